// The promise of inout views. A tape's twin has the same inout bits, and 0 for every borrowed bit.
// Under each string of coins or witness, the two must give the same result, output and inout bits.
#ifndef CV_CHECK_TWIN_H
#define CV_CHECK_TWIN_H

#include "check/explore.h"

void cv_twin_init(CvExplorer *explorer);

// Explores the twin and then the tape, whose result it leaves. The twin adds its work and doubts.
void cv_explore_with_twin(CvExplorer *explorer);

// For paths.c, which finds the `outcome` of a tape that draws. The first adds what the state has
// printed to the output before it. The second is for a path that has ended, with its changes taken.
CvOutcome cv_output_so_far(CvExplorer *explorer, CvOutcome before);
CvOutcome cv_ending_outcome(CvExplorer *explorer, CvOutcome output);

CvBits cv_twin_of(const CvExplorer *explorer, CvBits tape);

// After a tape was found to depend on its borrowed bits: the start of a stream on which it parts
// from its twin, however the stream goes on.
CvBits cv_parting_path(CvExplorer *explorer);

#endif
