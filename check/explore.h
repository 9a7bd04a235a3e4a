// Running one tape down all its paths.
#ifndef CV_CHECK_EXPLORE_H
#define CV_CHECK_EXPLORE_H

#include "check/check.h"
#include "check/outcomes.h"
#include "vm/base/cancel.h"

enum { CV_COST_OF_A_RUN = 30 }; // in steps, beyond its own

// Once the user has asked for the report, no engine may begin to wait for a compiler.
static inline CvEngineKind cv_engine_for_now(const CvCheck *check) {
    if (check->engine != CV_ENGINE_NATIVE || !check->progress)
        return check->engine;
    return check->progress(check->progress_data, NULL, 0) ? CV_ENGINE_NATIVE : CV_ENGINE_INTERP;
}

// What the threads of a check share.
typedef struct {
    const CvCheck *check;
    CvEngine *engine, *plain_engine;
    CvEngine *assumed_engine, *audited_engine; // for claims.c, or NULL
    bool random, guesses;
    bool assumes_of_tape;          // an `assume` reads an inout view
    bool has_twins;                // tapes are compared with their twins
    uint64_t first_word, end_word; // the part of the tape that views reach
    uint64_t reachable_bits;       // in views; too many if they overlap
    CvCancel cancel;               // of the stage in hand
    atomic_bool interrupted;       // the user has asked for the report
    atomic_bool starved;           // the host refused memory, which it might give to fewer threads
} CvShared;

typedef struct {
    uint64_t word, flipped;
} CvChange;

// What the `assume`s say of a case. It is unsettled if they need more steps or memory than there
// is.
typedef enum { CV_NOT_ASKED, CV_ADMITTED, CV_EXCLUDED, CV_UNSETTLED } CvAdmission;

// For twin.c. The masks are as long as the tape.
typedef struct {
    uint64_t *borrowed;
    uint64_t *set_aside, *seen; // the tape's borrowed bits and the watch's, while the twin runs
    bool is_running;
    CvOutcomes outcomes;
    CvOutcome outcome, expected; // the tape's and its twin's
} CvTwin;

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
    uint64_t max_steps; // of one path of this tape

    bool excluded;               // by an `assume`, so the tape was not run and has an empty result
    CvAdmission input_admission; // whoever changes `input` sets it back to CV_NOT_ASKED
    CvState assumed, audited;    // for claims.c
    CvTwin twin;
} CvExplorer;

// It starts on a zero tape and the check's input. It must be freed even if this unwinds.
void cv_explorer_init(CvExplorer *explorer, CvContext *ctx, CvShared *shared);
void cv_explorer_free(CvExplorer *explorer);
void cv_explorer_set_tape(CvExplorer *explorer, CvBits tape);

// Fills `excluded` and `result`. If no path draws, the output is the state's.
void cv_explore(CvExplorer *explorer);

// Its last part, with no regard to `assume` or the twin. The result must have been cleared.
void cv_run_tape(CvExplorer *explorer);
void cv_clear_result(CvTapeResult *result);

// Runs a state to its end or next draw. Returns the doubt that stopped it sooner, or 0.
unsigned cv_advance(CvShared *shared, CvEngine *engine, CvState *state, uint64_t limit);

// For paths.c. The first lists how the state's tape differs from `tape`, and undoes that. The
// second enters a path that has ended into the result, and is true if it is the first violation.
uint64_t cv_take_changes(CvExplorer *explorer);
bool cv_note_ending(CvExplorer *explorer, uint64_t errors);
void cv_sort_changes(CvExplorer *explorer);
void cv_explore_paths(CvExplorer *explorer);

#endif
