#include "api/system/system.h"

#include "api/system/threads.h"

const CvHost cv_system_host = {
    .usable_cores = cv_system_usable_cores,
    .run_threads = cv_system_run_threads,
};
