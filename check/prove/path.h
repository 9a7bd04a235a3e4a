// A symbolic run under way: its paths, where each has got to, and what has been found so far.
//
// A path stands for the tapes that meet its condition, and no tape is on two. The one that is
// furthest behind goes first, so that the two sides of a branch meet where they rejoin, and merge.
#ifndef CV_PROVE_PATH_H
#define CV_PROVE_PATH_H

#include "check/prove/algebra.h"
#include "check/prove/memory.h"
#include "vm/analysis/flow.h"
#include "vm/ir/claims.h"
#include "vm/run/layout.h"

// A conjunction. NULL is true.
typedef struct CvCondition {
    const struct CvCondition *outer;
    CvSym last, whole;
    uint32_t length;
} CvCondition;

typedef struct CvOpenCall {
    const struct CvOpenCall *outer; // NULL for one that main has made
    uint32_t pc, depth;
    uint64_t first_slot, bits_below; // of the callee's frame
} CvOpenCall;

enum { CV_MOST_CASES = 16, CV_MOST_FIXED_BITS = 8 };

// In a proof by cases: the values that some bits of the tape start with, on all a path's tapes.
typedef struct {
    uint64_t number; // greater for a later case, and 0 if no bit is fixed
    uint32_t count, values;
    uint64_t places[CV_MOST_FIXED_BITS];
} CvCase;

typedef struct {
    uint32_t pc;
    uint32_t rank; // how far on it is within its procedure
    const CvOpenCall *call;
    const CvCondition *condition;
    CvCase fixed;
    CvMemory registers, tape, output;
    uint64_t owner, steps, output_count, drawn;

    // Paths that are not to be merged get different tracks, which are followed one after another.
    uint64_t track;

    // The values that the indices of the next instruction have on this path.
    uint32_t case_count;
    struct {
        const CvFormula *term;
        uint64_t value;
    } cases[CV_MOST_CASES];
} CvPath;

// Something that must never happen, and when it does.
typedef struct {
    CvSym when;
    uint32_t pc;
    const char *wanted;   // completes "it is not shown that ..."
    const CvClaim *claim; // that is broken if it happens, or NULL
    const CvOpenCall *call;
} CvGoal;

typedef struct {
    CvSym when, value;
} CvGuarded;

typedef struct {
    CvPath path;
    CvSym result;
} CvEnding;

// The tape is cut into cells, which are the fields of views that do not overlap, or single bits.
typedef struct {
    uint64_t first, end;
    unsigned width;
} CvTapeRegion;

// Runs whose terms meet must share one cut, so that each bit of the tape is in one unknown.
typedef CV_VEC(CvTapeRegion) CvTapeCut;

typedef struct {
    CvTerms *terms;
    const CvImage *image;
    const CvClaimBuild *build; // if the image is of a build with claims
    const CvClaims *claims;
    const CvTapeCut *cut;
    bool borrows_zeros; // only the `inout` bits are unknown
    const CvLayout *layout;
    CvBits input; // with no words if it is unknown
    uint64_t max_steps;
    CvLoops loops;
    uint64_t owners;
    CV_VEC(CvPath) waiting;
    uint32_t pc;            // of the instruction in hand
    const CvOpenCall *call; // in which that is

    CV_VEC(CvGoal) goals;
    CV_VEC(CvEnding) endings;
    CV_VEC(CvGuarded) peaks; // those above `sure_peak`
    uint64_t sure_peak;

    struct CvSummaries *summaries; // NULL if every call is followed
    bool makes_summary;            // it is of one call, and its endings are returns
} CvSymRun;

// Of a path that has arrived at `pc` forwards. Odd ranks are left for those that jump back.
static inline uint32_t cv_rank(const CvSymRun *run, uint32_t pc) {
    return 2 * run->loops.number[pc];
}

// execute.c. It follows every path to its end, or unwinds to the terms' escape.
void cv_run_symbolically(CvSymRun *run);
void cv_follow_paths(CvSymRun *run, CvPath path); // the same, from there on

// claims.c
const CvClaim *cv_claim_in_hand(const CvSymRun *run); // for which the instruction runs, or NULL
bool cv_leads_to_broken_claim(const CvSymRun *run, uint32_t pc);

// Narrows the terms' assumption to the tapes on which this run of the assumptions meets no goal.
void cv_assume_no_goal(const CvSymRun *run);

// path.c
CvSym cv_condition_bit(const CvCondition *condition);
CvSym cv_given(CvSymRun *run, const CvPath *path, CvSym bit); // the bit, or its value on this path

// A copy for the tapes on which the bit is 1. Both get new owners.
CvPath cv_fork(CvSymRun *run, CvPath *path, CvSym bit);
void cv_move_to(const CvSymRun *run, CvPath *path, uint32_t pc);
void cv_park(CvSymRun *run, const CvPath *path);

// The path that is furthest behind, with those at the same place merged into it.
// False if none is left.
bool cv_next_path(CvSymRun *run, CvPath *path);
bool cv_is_behind_all(const CvSymRun *run, const CvPath *path);

// cells.c
CvTapeCut cv_cut_tape(CvContext *ctx, const CvImage *image, const CvImage *also); // or NULL
void cv_cut_input(CvContext *ctx, CvTapeCut *cut, const CvImage *image);          // or NULL
CvSym cv_read_input(CvSymRun *run, uint64_t first, unsigned width);
CvSym cv_initial_cell(CvSymRun *run, uint64_t first);
CvSym cv_read_tape(CvSymRun *run, const CvPath *path, uint64_t first, unsigned width);
void cv_write_tape(CvSymRun *run, CvPath *path, uint64_t first, unsigned width, CvSym value);

#endif
