// The host's threads, from POSIX threads. vm/base/host.h describes these.
#ifndef CV_SYSTEM_THREADS_H
#define CV_SYSTEM_THREADS_H

#include "vm/base/host.h"

unsigned cv_system_usable_cores(void);
unsigned cv_system_run_threads(CvThreadWork work, unsigned count);

#endif
