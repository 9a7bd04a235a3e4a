// Running one tape down all its paths.
#ifndef CV_CHECK_EXPLORE_H
#define CV_CHECK_EXPLORE_H

#include "check/check.h"
#include "vm/base/cancel.h"

// What the threads of a check share.
typedef struct {
    const CvCheck *check;
    CvEngine *engine, *plain_engine;
    bool random, guesses;
    uint64_t first_word, end_word; // the part of the tape that views reach
    uint64_t reachable_bits;       // in views; too many if they overlap
    CvCancel cancel;               // of the stage in hand
    atomic_bool interrupted;       // the user has asked for the report
    atomic_bool starved;           // the host refused memory, which it might give to fewer threads
} CvShared;

typedef struct {
    uint64_t word, flipped;
} CvChange;

// Between explorations, the state's tape equals `tape`.
typedef struct {
    CvContext *ctx;
    CvShared *shared;
    CvState state;
    CvBits tape, input;
    CvWatch watch;
    CvTapeResult result;
    CV_VEC(CvChange) changes;
    CV_VEC(uint64_t) path_words; // the draws that lead to the result's violation
    uint64_t path_length;
} CvExplorer;

// It starts on a zero tape and the check's input. It must be freed even if this unwinds.
void cv_explorer_init(CvExplorer *explorer, CvContext *ctx, CvShared *shared);
void cv_explorer_free(CvExplorer *explorer);
void cv_explorer_set_tape(CvExplorer *explorer, CvBits tape);

// Fills `result`. If no path draws, the output is the state's.
void cv_explore(CvExplorer *explorer);

// Runs a state to its end or next draw. Returns the doubt that stopped it sooner, or 0.
unsigned cv_advance(CvShared *shared, CvEngine *engine, CvState *state);

// For paths.c. The first lists how the state's tape differs from `tape`, and undoes that. The
// second enters a path that has ended into the result, and is true if it is the first violation.
uint64_t cv_take_changes(CvExplorer *explorer);
bool cv_note_ending(CvExplorer *explorer, uint64_t errors);
void cv_explore_paths(CvExplorer *explorer);

#endif
