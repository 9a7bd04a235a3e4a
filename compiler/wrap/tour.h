// Errors into space by reversal: walk round the tree of configurations that lead to the same halt,
// counting its starts, and walk back until the count runs out.
#ifndef CV_WRAP_TOUR_H
#define CV_WRAP_TOUR_H

#include "vm/load/image.h"

typedef struct {
    const CvImage *image; // NULL after a report
    uint64_t counter_bits;
    double steps;                // a rough ceiling
    uint32_t first_own_instance; // registers from here on are the tour's, and not the program's
} CvTour;

// False, after a report, if the program draws coins or a witness.
bool cv_can_tour(CvContext *ctx, const CvImage *image);

// `image` comes from cv_simplify. With `retraced`, each write to one of the program's registers is
// matched by another between the same two values, and the program keeps its `.errors`.
CvTour cv_wrap_tour(CvContext *ctx, const CvImage *image, bool retraced);

#endif
