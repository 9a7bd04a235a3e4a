// Finding the gate at which a circuit's run goes wrong. Both start from the end of the run.
#ifndef CV_API_CIRCUIT_CAUSE_H
#define CV_API_CIRCUIT_CAUSE_H

#include "api/step.h"

// For a broken claim: to the last change of the wire that it blames. With none, it stays.
bool cv_seek_wrong_wire(CvContext *ctx, CvStepper *stepper, uint32_t wire);

// To the gate from which on a data wire depends on the dirty ones. False if none does.
bool cv_seek_dependence(CvStepper *stepper);

#endif
