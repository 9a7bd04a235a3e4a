// What can be learnt by running the same run again. The first time, it pays nothing for this.
#ifndef CV_RUN_REPLAY_H
#define CV_RUN_REPLAY_H

#include "vm/run/engine.h"

typedef struct {
    const CvState *run; // as it ended
    const CvFill *initial_tape;
    CvEngineKind engine;
    bool (*progress)(void *data, double done); // false interrupts; it may be NULL
    void *data;
} CvReplay;

// A state at the start of the run. It must be freed, also if it has ended for lack of memory.
void cv_start_replay(const CvReplay *replay, CvState *state);

// Runs on until so many steps are done. False if it does not get there.
bool cv_replay_until(const CvReplay *replay, CvEngine *engine, CvState *state, uint64_t steps);

// Which borrowed bits of one word of the tape are wrong at the end.
uint64_t cv_wrong_in_word(const CvReplay *replay, uint64_t word);

enum { CV_MOST_BLAMED = 100 };

typedef struct {
    uint64_t bit;
    const CvInstr *changer; // the last; NULL if the replay was cut short
} CvWrongBit;

typedef CV_VEC(CvWrongBit) CvBlame;

// The first wrong bits.
CvBlame cv_blame(CvContext *ctx, const CvReplay *replay);

enum { CV_MOST_MOMENTS = 300, CV_MOST_REGIONS = 4096 };

// The extremes over a range of steps, before and after each.
typedef struct {
    uint64_t least_clean, most_clean, least_wrong, most_wrong;
} CvMoment;

typedef struct {
    uint64_t changes, wrong; // flips during the run, and bits at its end
} CvRegion;

typedef struct {
    uint64_t steps_per_moment, moment_count, bits_per_region, region_count;
    CvMoment moments[CV_MOST_MOMENTS];
    CvRegion regions[CV_MOST_REGIONS];
    uint64_t *steps; // by instruction
} CvProfile;

// NULL if the replay was cut short.
const CvProfile *cv_profile(CvContext *ctx, const CvReplay *replay);

#endif
