// Guided sampling, as a fuzzer does it. A tape is kept if its run does something new, and each next
// tape is a kept one with a few fields changed. The search goes by its seed and by exact counts of
// branches, so it tries the same tapes on every engine, thread and shard.
#ifndef CV_CHECK_GUIDE_H
#define CV_CHECK_GUIDE_H

#include "check/tapes.h"

// What the searches of one check may cost in all. They run on the interpreter.
#define CV_WORK_OF_GUIDANCE 2e8

// By instruction: those that are `also` wanted, and those whose visits the search must know.
const bool *cv_guiding_instructions(CvContext *ctx, const CvProgram *program, const bool *also);

// Visits up to the plan's `guided_tapes`. It ends sooner at a violation, when its share of the work
// is spent, or when it has long seen nothing new. False if the visitor stopped it.
bool cv_visit_guided(CvExplorer *explorer, const CvPlan *plan, CvTapeVisitor *visit, void *data);

#endif
