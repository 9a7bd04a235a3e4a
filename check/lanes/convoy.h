// One worker's use of lanes. Units *board* a convoy, each in a seat (seats.h), and it runs when it
// is full. A unit with more tapes than there are lanes has it alone, for many runs.
#ifndef CV_CHECK_LANES_CONVOY_H
#define CV_CHECK_LANES_CONVOY_H

#include "check/judge.h"
#include "check/lanes/lanes.h"
#include "check/lanes/model.h"

typedef struct CvConvoy CvConvoy;
typedef CV_VEC(uint64_t) CvUnits;

// It lives in the explorer's context. The lanes must have a model.
CvConvoy *cv_convoy_new(CvExplorer *explorer, const CvLanes *lanes, const CvPlan *plan);

// A quick first test of an input's unit. It is false for a while after runs that took no unit.
bool cv_may_board(CvConvoy *convoy, uint64_t unit);

// False if the unit must be run tape by tape. The explorer must have the unit's input, and `answer`
// is what its tapes must give, if cv_has_answer_to_match. The convoy must not be full.
bool cv_board(CvConvoy *convoy, uint64_t unit, const CvAnswer *answer);
bool cv_is_full(const CvConvoy *convoy);

// Runs the units on board, and adds their work to `work`. Gives those that it has left to be run
// tape by tape, in their order. The list lasts until the next call.
CvUnits cv_run_convoy(CvConvoy *convoy, uint64_t *work);

// Adds all that it has run to the tally, and to the explorer's visits.
void cv_tally_convoy(CvConvoy *convoy, CvTally *tally);

#endif
