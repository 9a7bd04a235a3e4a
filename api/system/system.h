// The host of a Unix system. Nothing else in the library touches files, threads or processes.
#ifndef CV_SYSTEM_SYSTEM_H
#define CV_SYSTEM_SYSTEM_H

#include "vm/base/host.h"

extern const CvHost cv_system_host;

#endif
