// Which tapes and inputs a unit of work stands for.
#ifndef CV_CHECK_TAPES_H
#define CV_CHECK_TAPES_H

#include "check/explore.h"

// Called once the explorer has its result for a tape whose weight is 2^-depth. False stops.
typedef bool CvTapeVisitor(void *data, CvExplorer *explorer, uint64_t depth);

// Explores each tape of one of an input's units. False if the visitor stopped it.
bool cv_visit_unit(CvExplorer *explorer, const CvPlan *plan, uint64_t unit, CvTapeVisitor *visit,
                   void *data);

void cv_set_input(CvExplorer *explorer, const CvPlan *plan, uint64_t number);

// sample.c. The likeliest extreme tapes come first, so any first few are a good choice.
uint64_t cv_extreme_tape_count(const CvImage *image);
void cv_set_extreme_tape(CvExplorer *explorer, uint64_t number);
void cv_set_random_tape(CvExplorer *explorer, uint64_t number);

// plan.c. It runs a few tapes to learn what they cost.
typedef struct {
    double run_work, tree_work, leaves; // for one input
    bool touches_all;
    unsigned trials; // they ran the first so many random tapes
} CvEstimate;

// What a check may cost if the user has not said how to cover the tapes.
#define CV_WORK_OF_SECONDS 2e9

CvEstimate cv_estimate(CvExplorer *explorer);
CvPlan cv_plan(const CvShared *shared, CvEstimate estimate, CvCoverage coverage);

#endif
