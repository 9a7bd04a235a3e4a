// Small random changes to the fields of a tape, of the kinds that make a rare branch go the other
// way.
#ifndef CV_CHECK_MUTATE_H
#define CV_CHECK_MUTATE_H

#include "vm/load/image.h"

typedef struct {
    uint64_t seed, rolls;
    CV_VEC(CvExtent) views;     // of the tape, as far as they can be used; none is empty
    CV_VEC(uint64_t) constants; // that the program's branches compare with
} CvMutator;

// The image must have a field on the tape.
CvMutator cv_mutator(CvContext *ctx, const CvImage *image, uint64_t seed);

uint64_t cv_roll(CvMutator *mutator, uint64_t sides); // from 0
void cv_mutate(CvMutator *mutator, CvBits tape);

#endif
