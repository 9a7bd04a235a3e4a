// Running generated code on a state.
#ifndef CV_NATIVE_ACTIVATION_H
#define CV_NATIVE_ACTIVATION_H

#include "vm/run/native/abi.h"
#include "vm/run/native/plan.h"

// Runs an unpacked state for at most `budget` steps. It stops sooner at the end of the run, and at
// anything that it leaves to the other engines.
// False if it cannot start here, or with so few steps.
bool cv_activate(const CvNativePlan *plan, CvNativeEntry *entry, CvState *state, uint64_t budget);

#endif
