// What a run tells its profile. The reference engine does so through an observer, and the
// interpreter directly, from operations that only its recording code has.
#ifndef CV_RUN_RECORDER_H
#define CV_RUN_RECORDER_H

#include "vm/run/replay.h"

typedef struct CvRecorder {
    CvProfile *profile;
    CvFill initial_tape;
    unsigned region_shift;
    CvMoment moment; // the one in hand
    uint64_t wrong;  // tape bits, now
} CvRecorder;

// These two must be called between steps, at least wherever their figure turns.
static inline void cv_note_clean(CvRecorder *recorder, uint64_t bits) {
    if (bits < recorder->moment.least_clean)
        recorder->moment.least_clean = bits;
    if (bits > recorder->moment.most_clean)
        recorder->moment.most_clean = bits;
}

static inline void cv_note_wrong(CvRecorder *recorder) {
    if (recorder->wrong < recorder->moment.least_wrong)
        recorder->moment.least_wrong = recorder->wrong;
    if (recorder->wrong > recorder->moment.most_wrong)
        recorder->moment.most_wrong = recorder->wrong;
}

// Writes a field of the tape, and notes which bits that flips.
void cv_store_and_note(CvState *state, uint64_t first, unsigned width, uint64_t value);

#endif
