// What cv_explore and cv_judge do to one tape, as a kernel that does it to many. A *strict* one
// only finds that a tape keeps the promise. A *lenient* one also counts tapes that halt and break
// it, or that break a claim, though it cannot say how. Any other lane is *lost*.
//
// In an enumeration, the lanes go through all values of the bits that any run may touch. A report
// counts a case once, however many bits its run leaves alone, so of the lanes that differ only in
// such bits, the one where they are 0 *stands* for the case.
#ifndef CV_CHECK_LANES_MODEL_H
#define CV_CHECK_LANES_MODEL_H

#include "check/tapes.h"
#include "vm/run/lanes/kernel.h"

// A field that comes from the caller is the low bits of one of these words.
enum {
    CV_GIVEN_PRESENT, // 0 in a lane that holds no tape, and so counts in nothing
    CV_GIVEN_RESULT,  // the answer that every tape must have, if there is one
    CV_GIVEN_OUTPUT_COUNT,
    CV_GIVEN_OUTPUTS,
};

// The values that the kernel keeps. They are 0 in a lane that they do not apply to.
enum { CV_KEPT_LOST, CV_KEPT_RESULT, CV_KEPT_INVERTED_RESULT, CV_KEPT_TOUCHED };

// What each lane in one of the kernel's counts adds to the figures.
typedef struct {
    uint64_t tapes, violating, excluded, steps, work, peak;
} CvLaneCharge;

typedef struct {
    uint32_t count;
    uint64_t errors;
} CvLaneBin;

typedef struct {
    uint32_t count, pc;
} CvCountedVisit;

enum { CV_MOST_ENUMERATED_BITS = 63 };
enum { CV_COST_OF_A_ROW = 10 }; // in steps, for one operation of an interpreted kernel

typedef struct CvLaneModel {
    const CvKernel *kernel;
    CV_VEC(CvLaneCharge) charges; // by count
    CV_VEC(CvLaneBin) bins;
    CV_VEC(CvCountedVisit) visits;
    CV_VEC(unsigned) given_widths; // by word; an answer that does not fit is none of the lanes'
    uint64_t result_ones;          // what a result is inverted with
    bool knows_work;               // else its charges have only about the right work

    // For an enumeration. The lists are of tape bits.
    CV_VEC(uint64_t) enumerated;    // all that a run may touch, rising
    CV_VEC(uint64_t) first_touched; // what all runs touch first, in that order
    bool touches_alike;             // every run touches every bit of the first list
} CvLaneModel;

typedef struct {
    uint64_t effort;   // for the graph
    uint64_t patience; // see unroll.h
    CvSlicing slicing;
    bool is_lenient;
} CvModelChoices;

// It is made in `ctx`, with the working in `scratch`. NULL if no lane could be of use.
const CvLaneModel *cv_lane_model(CvContext *ctx, CvContext *scratch, const CvShared *shared,
                                 const CvPlan *plan, CvModelChoices choices);

static inline bool cv_has_answer_to_match(const CvCheck *check) {
    return check->plain || cv_answers_must_agree(check);
}

// Whether an engine must run a unit's first tape, to learn which bits the unit fixes, or which of
// its cases are counted once.
static inline bool cv_needs_first_run(const CvLaneModel *model, const CvPlan *plan) {
    return model->first_touched.count < plan->split_bits ||
           (plan->touches_all && !model->touches_alike);
}

#endif
