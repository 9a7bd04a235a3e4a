#include "api/system/system.h"

#include "api/system/members.h"
#include "api/system/write.h"

const CvHost cv_system_host = {
    .find_file = cv_system_find_file,
    .read_file = cv_system_read_file,
    .save_file = cv_write_file_durably,
    .usable_cores = cv_system_usable_cores,
    .run_threads = cv_system_run_threads,
    .run_solver = cv_system_run_solver,
#ifdef CV_HAS_CADICAL
    .sat = &cv_system_sat,
#endif
    .native = &cv_system_native,
    .decode_json_token = cv_system_decode_json_token,
};
