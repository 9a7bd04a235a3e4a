// The targets for the two readers of circuits.
#ifndef CV_FUZZ_CIRCUITS_H
#define CV_FUZZ_CIRCUITS_H

#include "tools/dev/fuzz/targets.h"

FuzzTarget fuzz_qasm, fuzz_kickmix;

#endif
