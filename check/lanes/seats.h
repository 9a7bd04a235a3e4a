// Putting the tapes of units into lanes. Each unit gets a *seat* of neighbouring lanes.
//
// In an enumeration, a unit is all tapes that agree on the first few bits that a run touches. Here
// a tape is a *number*, whose bit i is the i-th of the model's enumerated bits. So a unit is some
// fixed bits of the number, and its lanes count through the free ones. In a sample, a unit is one
// tape, in one lane.
#ifndef CV_CHECK_LANES_SEATS_H
#define CV_CHECK_LANES_SEATS_H

#include "check/judge.h"
#include "check/lanes/model.h"
#include "vm/run/lanes/block.h"

typedef struct {
    uint64_t number, free_bits; // the number is 0 in its free bits
} CvTapeSet;

typedef struct {
    const CvExplorer *explorer; // whose input, and in a sample whose tape, is put in
    const CvPlan *plan;
    const CvLaneModel *model;
    CvLaneBlock block;
    unsigned order; // a seat has 2^order lanes
    uint32_t count;
    bool holds_whole_unit;

    CV_VEC(struct CvCountedField) counted_fields; // of the kernel: those in the number,
    CV_VEC(CvRowStart) copied_fields;             // and the others
    CV_VEC(struct CvSlicedWord) sliced_words; // of the tape, in place of its fields, in a sample
    uint32_t present_row;
    uint64_t *given;
    CvTapeSet *held; // by seat

    // The last order in which bits were touched, and the same bits as masks of the number.
    uint64_t touched[CV_MOST_ENUMERATED_BITS], touched_masks[CV_MOST_ENUMERATED_BITS];
} CvSeats;

CvSeats cv_seats_new(const CvExplorer *explorer, const CvLaneModel *model, const CvPlan *plan,
                     unsigned vector_bytes);

// For the seats that are filled from now on. False if no lane could give that answer.
bool cv_expect_answer(CvSeats *seats, const CvAnswer *answer);

// The tapes of a unit whose runs first touch these bits. False if one is not in the number.
bool cv_tapes_of_unit(CvSeats *seats, uint64_t unit, const uint64_t *touched, CvTapeSet *tapes);

// The lanes count through the lowest free bits, as far as they go.
void cv_fill_seat(CvSeats *seats, uint32_t seat, CvTapeSet tapes);
// Before a run, when only the first so many have been filled.
void cv_close_seats(CvSeats *seats, uint32_t filled);
void cv_empty_seat(CvSeats *seats, uint32_t seat);

static inline CvLaneRange cv_lanes_of_seat(const CvSeats *seats, uint32_t seat) {
    return (CvLaneRange){seat << seats->order, seats->order};
}

#endif
