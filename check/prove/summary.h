// Summaries of procedures. A procedure is run once, by itself, for each value of the clean state
// that it touches, and what it did is used at every such call, as a paper uses a lemma.
//
// In that run, each cell of the tape is a fresh unknown, and so is each argument or global that is
// no plain number. The summary has the new values of the cells and globals, the result, the goals,
// the peaks and the steps, all in terms of those unknowns. A call puts its own values for them.
//
// Why that is sound:
//
// - A call's course depends only on the tape, the input, its arguments and the globals that it
//   touches. Procedures that may draw, print or halt get no summary. Every global that an operand
//   names, even to write it, is noted by the run itself, and a call must agree on all of them.
// - The run starts with no condition, and no assumption mentions its unknowns. So what it finds
//   holds for all their values, and in particular for any caller's.
// - Each tape either meets one of the summary's goals or comes to its one ending. The caller takes
//   over the goals, so it may go on as if all tapes came to the ending.
#ifndef CV_PROVE_SUMMARY_H
#define CV_PROVE_SUMMARY_H

#include "check/prove/decide.h"
#include "check/prove/path.h"
#include "check/prove/substitute.h"

// Where a summary's unknowns are numbered from: by a cell's first bit, a slot, or a parameter.
#define CV_FIRST_CALLER_BIT ((uint64_t)1 << 56)
#define CV_FIRST_CALLER_SLOT ((uint64_t)2 << 56)
#define CV_FIRST_CALLER_ARGUMENT ((uint64_t)3 << 56)

// In a summary's run, a path that has returned waits for the others with its result in this slot.
enum { CV_RESULT_SLOT = CV_DISCARD_WORD };

extern const char cv_too_many_steps[]; // a reason for losing track

typedef struct CvSummaries CvSummaries;

// For one run, whose goals `decider` may settle.
CvSummaries *cv_new_summaries(CvTerms *terms, const CvProgram *program, CvDecider *decider);
uint64_t cv_summaries_used(const CvSummaries *summaries);

typedef enum { CV_NOT_SUMMARISED, CV_CALL_RETURNS, CV_CALL_NEVER_RETURNS } CvCallOutcome;

// For a path that has just entered a procedure: does all of the call but its `ret`.
CvCallOutcome cv_use_summary(CvSymRun *run, CvPath *path, CvSym *result);

// In a summary's run, for each slot of a global that an operand names.
void cv_note_global(CvSymRun *run, uint32_t slot);

// lemma.c. Both speak of all values of a summary's unknowns.
//
// True only if the bit is never 1.
bool cv_is_ruled_out(CvDecider *decider, CvSubstitution *substitution, CvSym bit);

// A value that equals `after`: if it can be shown to be `before` plus a constant, that sum.
CvSym cv_plainest_update(CvDecider *decider, CvSubstitution *substitution, CvSym before,
                         CvSym after);

#endif
