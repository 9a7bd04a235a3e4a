// The members of cv_system_host, which vm/base/host.h describes.
#ifndef CV_SYSTEM_MEMBERS_H
#define CV_SYSTEM_MEMBERS_H

#include "vm/base/host.h"

bool cv_system_find_file(const char *path, CvFileStatus *status);
int cv_system_read_file(const char *path, uint64_t most, CvText *bytes);
unsigned cv_system_usable_cores(void);
unsigned cv_system_run_threads(CvThreadWork work, unsigned count);
int cv_system_run_solver(CvSolverRun *run);
extern const struct CvSatLibrary cv_system_sat;
extern const struct CvNativeEngine cv_system_native;
const char *cv_system_decode_json_token(CvText *token);

#endif
