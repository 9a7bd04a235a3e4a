// Replays a run, pairs each undo with the forward run that it answers, and tells of those that do
// not put everything back. An undo is the inverse block of a `within`, or a hand-written `inverse`,
// which answers the latest call with the same arguments that has no answer yet.
#ifndef CV_RUN_UNDOING_H
#define CV_RUN_UNDOING_H

#include "vm/ir/structure.h"
#include "vm/run/footprint.h"
#include "vm/run/replay.h"

typedef struct {
    CvCellId id;
    uint64_t bits; // 0 if there is no such cell
} CvCellBits;

// A statement wrote an element that it had read under another name.
typedef struct {
    const CvInstr *writer; // NULL if none did
    CvOperand written, read;
    CvWide element;
} CvClash;

typedef struct {
    const CvCodeRegion *region; // the `within`, or the procedure's inverse
    uint64_t step;              // at which it ended
    CvCellBits field;           // one that it did not put back, and if possible a lasting one
    bool lasting;               // it is on the tape, and wrong at the end of the real run
    CvCellBits disturbed;       // the forward run touched this, and it changed before the undo
    bool rewritten;             // the forward run had written that, and it is on the tape
    CvClash clash;
    CvName twins[2]; // refs of the inverse that stood for the same data, or NULL
} CvFailedUndo;

// A replay can change the run, to see what would have happened.
typedef enum {
    CV_AS_IT_WAS,
    CV_UNDISTURBED, // each undo starts from just what its forward run left
    CV_MENDED,      // after each undo, what it missed is put back, unless that was `rewritten`
    CV_ALL_MENDED,  // even then
} CvExperiment;

typedef struct {
    const CvReplay *replay;
    CvExperiment experiment;
    CvOrigin subject; // the undo that the experiment is on
    uint64_t most_steps;
    uint64_t *work_left; // in steps and cells; the replay ends when it is used up
    bool (*failed)(void *data, const CvFailedUndo *undo); // false ends the replay; it may be NULL
    void *data;
} CvUndoWatch;

bool cv_has_undos(const CvProgram *program);

static inline bool cv_same_place(CvOrigin a, CvOrigin b) {
    return a.source == b.source && a.offset == b.offset;
}

// Runs a state that cv_start_replay has made. An interruption, or a lack of memory, uses up the
// work.
void cv_watch_undos(const CvUndoWatch *watch, CvState *state);

#endif
