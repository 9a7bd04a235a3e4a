// In an enumeration, a unit is all tapes that agree on the first few bits that a run touches. Here
// a tape is a *number*, whose bit i is the i-th of the model's enumerated bits. So a unit is some
// fixed bits of the number, and its lanes count through the free ones. In a sample, a unit is one
// tape, in one lane.
#include "check/lanes/convoy.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "check/lanes/trial.h"
#include "vm/run/lanes/block.h"

enum { LONGEST_PAUSE = 256, RUNS_BETWEEN_POLLS = 128, WORK_OF_A_ROW = 10 };

typedef struct {
    uint64_t unit;
    uint64_t fixed_values, free_bits; // of the number
    CvLaneCharge excess;              // what its lanes count, and the engines would not
    uint64_t touched;                 // the most bits of any run, if the kernel does not keep that
    bool is_lost;
} Seat;

// What some runs of the kernel have found.
typedef struct {
    uint64_t *counts;
    uint64_t greatest[CV_KEPT_TOUCHED + 1];
} Totals;

struct CvConvoy {
    CvExplorer *explorer;
    const CvPlan *plan;
    const CvLanes *lanes;
    const CvLaneModel *model;
    CvLaneBlock block;
    uint64_t runs; // of the kernel
    bool enumerates;
    unsigned free_count, seat_order; // a unit has 2^free_count tapes, and a seat 2^seat_order lanes
    unsigned *places;                // by field of the kernel: where in the number it starts
    uint32_t present_row;
    uint64_t *given;

    Seat *seats;
    uint64_t *filled_for; // by seat: the free bits that its lanes count through
    uint32_t seat_count, boarded;
    CvUnits left;
    uint64_t pause, units_to_skip; // after runs that took no unit

    Totals trip, all; // the first, for the units on board
    CvLaneCharge excess;
    uint64_t taken;
};

// The enumerated bits before this one of the tape.
static unsigned place_of(const CvLaneModel *model, uint64_t tape_bit) {
    unsigned place = 0;
    while (place < model->enumerated.count && model->enumerated.items[place] < tape_bit)
        place++;
    return place;
}

CvConvoy *cv_convoy_new(CvExplorer *explorer, const CvLanes *lanes, const CvPlan *plan) {
    CvContext *ctx = explorer->ctx;
    const CvLaneModel *model = lanes->model;
    const CvKernel *kernel = model->kernel;
    CvConvoy *convoy = CV_NEW(ctx, CvConvoy, 1);
    *convoy = (CvConvoy){.explorer = explorer,
                         .plan = plan,
                         .lanes = lanes,
                         .model = model,
                         .block = cv_lane_block_new(ctx, kernel, lanes->vector_bytes),
                         .enumerates = plan->coverage == CV_COVER_EXHAUSTIVE};
    convoy->free_count = convoy->enumerates ? model->enumerated.count - plan->split_bits : 0;
    convoy->seat_order = (unsigned)cv_min(convoy->free_count, cv_clog2(cv_lane_count(kernel)));
    convoy->seat_count = cv_lane_count(kernel) >> convoy->seat_order;
    convoy->seats = CV_NEW(ctx, Seat, convoy->seat_count);
    convoy->filled_for = CV_NEW(ctx, uint64_t, convoy->seat_count);
    convoy->given = CV_NEW(ctx, uint64_t, model->given_widths.count + 1);
    convoy->given[CV_GIVEN_PRESENT] = 1;
    convoy->trip.counts = CV_NEW(ctx, uint64_t, kernel->counts);
    convoy->all.counts = CV_NEW(ctx, uint64_t, kernel->counts);
    convoy->places = CV_NEW(ctx, unsigned, kernel->fields.count);
    for (uint32_t i = 0; i < kernel->fields.count; i++) {
        const CvRowStart *field = &kernel->fields.items[i];
        convoy->places[i] = place_of(model, field->number);
        if (field->source == CV_FROM_CALLER && field->number / 64 == CV_GIVEN_PRESENT)
            convoy->present_row = field->row;
    }
    assert(convoy->present_row);
    return convoy;
}

bool cv_is_full(const CvConvoy *convoy) {
    return convoy->boarded == convoy->seat_count;
}

// False if no lane could give it.
static bool expect_answer(CvConvoy *convoy, const CvAnswer *answer) {
    uint32_t words = convoy->model->given_widths.count;
    if (CV_GIVEN_OUTPUTS + answer->output.count > words)
        return false;
    convoy->given[CV_GIVEN_RESULT] = answer->result;
    convoy->given[CV_GIVEN_OUTPUT_COUNT] = answer->output.count;
    for (uint32_t i = 0; CV_GIVEN_OUTPUTS + i < words; i++)
        convoy->given[CV_GIVEN_OUTPUTS + i] =
            i < answer->output.count ? answer->output.items[i] : 0;
    for (uint32_t word = 0; word < words; word++)
        if (convoy->given[word] > cv_mask(convoy->model->given_widths.items[word]))
            return false;
    return true;
}

// False if the unit fixes a bit that is not in the number.
static bool fix_bits(const CvConvoy *convoy, Seat *seat, const uint64_t *first_touched) {
    const CvLaneModel *model = convoy->model;
    seat->free_bits = cv_mask(model->enumerated.count);
    for (unsigned i = 0; i < convoy->plan->split_bits; i++) {
        unsigned place = place_of(model, first_touched[i]);
        if (place == model->enumerated.count || model->enumerated.items[place] != first_touched[i])
            return false;
        seat->free_bits ^= (uint64_t)1 << place;
        seat->fixed_values |= (seat->unit >> i & 1) << place;
    }
    return true;
}

typedef struct {
    const CvConvoy *convoy;
    Seat *seat;
    bool has_begun, fits;
} FirstRuns;

// Where the plan `touches_all`, the engines count a unit's cases until one touches every bit, and
// from there on its tapes. Lanes count only tapes, so they count those first cases too often.
static bool note_first_run(void *data, CvExplorer *explorer, uint64_t depth) {
    FirstRuns *runs = data;
    const CvConvoy *convoy = runs->convoy;
    const CvTapeResult *result = &explorer->result;
    Seat *seat = runs->seat;
    unsigned bits = convoy->model->enumerated.count;
    runs->fits = depth >= convoy->plan->split_bits && depth <= bits && !result->doubts &&
                 !result->violation &&
                 (runs->has_begun || fix_bits(convoy, seat, explorer->watch.order));
    runs->has_begun = true;
    if (!runs->fits || !convoy->plan->touches_all)
        return false;
    uint64_t repeats = cv_mask(bits - (unsigned)depth);
    *(explorer->excluded ? &seat->excess.excluded : &seat->excess.tapes) += repeats;
    seat->excess.steps += repeats * result->steps;
    seat->excess.work += repeats * result->work;
    seat->touched = cv_max(seat->touched, depth);
    return depth < bits;
}

static bool find_enumerated_tapes(CvConvoy *convoy, Seat *seat, uint64_t unit) {
    const CvLaneModel *model = convoy->model;
    seat->touched = model->touches_alike ? model->enumerated.count : 0;
    if (!cv_needs_first_run(model, convoy->plan))
        return fix_bits(convoy, seat, model->first_touched.items);
    FirstRuns runs = {convoy, seat, false, false};
    cv_visit_unit(convoy->explorer, convoy->plan, unit, note_first_run, &runs);
    return runs.fits;
}

// Extreme and guided tapes are in no mean, and are left to the engines.
bool cv_may_board(CvConvoy *convoy, uint64_t unit) {
    const CvPlan *plan = convoy->plan;
    if (convoy->units_to_skip) {
        convoy->units_to_skip--;
        return false;
    }
    return convoy->enumerates ||
           (unit >= plan->extreme_tapes && unit < plan->extreme_tapes + plan->random_tapes);
}

static CvLaneRange range_of(const CvConvoy *convoy, uint32_t seat) {
    return (CvLaneRange){seat << convoy->seat_order, convoy->seat_order};
}

// The seat gets those of its unit's tapes whose number is `first_number` but for its lowest free
// bits. Most fields are as they were for the last unit, and are left alone.
static void fill_seat(CvConvoy *convoy, uint32_t place, uint64_t first_number) {
    const CvKernel *kernel = convoy->model->kernel;
    const uint64_t *sources[] = {[CV_FROM_TAPE] = convoy->explorer->tape.words,
                                 [CV_FROM_INPUT] = convoy->explorer->input.words,
                                 [CV_FROM_CALLER] = convoy->given};
    uint64_t free_bits = convoy->seats[place].free_bits;
    bool counts_as_before = convoy->filled_for[place] == free_bits;
    convoy->filled_for[place] = free_bits;
    CvLaneRange range = range_of(convoy, place);
    for (uint32_t i = 0; i < kernel->fields.count; i++) {
        const CvRowStart *field = &kernel->fields.items[i];
        bool is_counted = convoy->enumerates && field->source == CV_FROM_TAPE;
        uint64_t mask = cv_mask(field->width);
        uint64_t base = is_counted
                            ? first_number >> convoy->places[i] & mask
                            : cv_field_get(sources[field->source], field->number, field->width);
        if (range.order && counts_as_before &&
            cv_lane_value(&convoy->block, field->row, range.first) == base)
            continue;
        uint64_t patterns[CV_MOST_LANE_ORDER], rest = is_counted ? free_bits : 0;
        for (unsigned bit = 0; bit < range.order; bit++, rest &= rest - 1)
            patterns[bit] = (rest & -rest) >> convoy->places[i] & mask;
        cv_fill_lanes(&convoy->block, field->row, range, base, patterns);
    }
}

bool cv_board(CvConvoy *convoy, uint64_t unit, const CvAnswer *answer) {
    assert(!cv_is_full(convoy));
    Seat *seat = &convoy->seats[convoy->boarded];
    *seat = (Seat){.unit = unit};
    uint64_t of_input = unit % convoy->plan->units_per_input;
    if (answer && !expect_answer(convoy, answer))
        return false;
    if (!convoy->enumerates)
        cv_set_random_tape(convoy->explorer, of_input - convoy->plan->extreme_tapes);
    else if (!find_enumerated_tapes(convoy, seat, of_input))
        return false;
    fill_seat(convoy, convoy->boarded++, seat->fixed_values);
    return true;
}

static void empty_seat(CvConvoy *convoy, uint32_t place) {
    static const uint64_t no_patterns[CV_MOST_LANE_ORDER];
    cv_fill_lanes(&convoy->block, convoy->present_row, range_of(convoy, place), 0, no_patterns);
}

// False if any lane is lost.
static bool run_kernel(CvConvoy *convoy) {
    if (!convoy->block.entry && convoy->runs++ % RUNS_BETWEEN_POLLS == 0)
        convoy->block.entry = cv_lanes_entry(convoy->lanes);
    cv_run_block(&convoy->block);
    if (cv_greatest_kept(&convoy->block, CV_KEPT_LOST))
        return false;
    Totals *trip = &convoy->trip;
    for (uint32_t i = 0; i < convoy->model->kernel->counts; i++)
        trip->counts[i] += convoy->block.counts[i];
    for (uint32_t kept = CV_KEPT_RESULT; kept <= CV_KEPT_TOUCHED; kept++)
        if (trip->greatest[kept] < cv_mask(convoy->model->kernel->kept.items[kept].count))
            trip->greatest[kept] =
                cv_max(trip->greatest[kept], cv_greatest_kept(&convoy->block, kept));
    return true;
}

// Seats with a lost lane are emptied, and the others run again.
static void run_short_units(CvConvoy *convoy) {
    for (uint32_t place = convoy->boarded; place < convoy->seat_count; place++)
        empty_seat(convoy, place);
    if (run_kernel(convoy))
        return;
    uint32_t sound = 0;
    for (uint32_t place = 0; place < convoy->boarded; place++) {
        Seat *seat = &convoy->seats[place];
        seat->is_lost = cv_holds_in_range(&convoy->block, CV_KEPT_LOST, range_of(convoy, place));
        if (seat->is_lost)
            empty_seat(convoy, place);
        else
            sound++;
    }
    if (sound && !run_kernel(convoy))
        abort(); // lanes do not affect each other
}

// False if the check is cancelled.
static bool run_long_unit(CvConvoy *convoy) {
    Seat *seat = convoy->seats;
    uint64_t high_bits = seat->free_bits, high_values = 0;
    for (unsigned bit = 0; bit < convoy->seat_order; bit++)
        high_bits &= high_bits - 1;
    uint64_t work = (uint64_t)WORK_OF_A_ROW * convoy->model->kernel->ops.count;
    while (run_kernel(convoy)) {
        high_values = (high_values - high_bits) & high_bits; // the next subset of those bits
        if (!high_values)
            return true;
        if (cv_is_cancelled(&convoy->explorer->shared->cancel, work))
            return false;
        fill_seat(convoy, 0, seat->fixed_values | high_values);
    }
    seat->is_lost = true;
    return true;
}

// Gives the work.
static uint64_t count_trip(CvConvoy *convoy) {
    uint64_t work = 0;
    for (uint32_t i = 0; i < convoy->model->kernel->counts; i++) {
        convoy->all.counts[i] += convoy->trip.counts[i];
        work += convoy->trip.counts[i] * convoy->model->charges.items[i].work;
    }
    memcpy(convoy->all.greatest, convoy->trip.greatest, sizeof convoy->all.greatest);
    uint64_t *touched = &convoy->all.greatest[CV_KEPT_TOUCHED];
    for (const Seat *seat = convoy->seats; seat < convoy->seats + convoy->boarded; seat++) {
        if (seat->is_lost)
            continue;
        convoy->taken++;
        convoy->excess.tapes += seat->excess.tapes;
        convoy->excess.excluded += seat->excess.excluded;
        convoy->excess.steps += seat->excess.steps;
        work -= seat->excess.work;
        *touched = cv_max(*touched, seat->touched);
    }
    return work;
}

CvUnits cv_run_convoy(CvConvoy *convoy, uint64_t *work) {
    convoy->left.count = 0;
    if (!convoy->boarded)
        return convoy->left;
    const CvKernel *kernel = convoy->model->kernel;
    memset(convoy->trip.counts, 0, kernel->counts * sizeof *convoy->trip.counts);
    memcpy(convoy->trip.greatest, convoy->all.greatest, sizeof convoy->all.greatest);
    if (convoy->free_count == convoy->seat_order)
        run_short_units(convoy);
    else if (!run_long_unit(convoy))
        convoy->boarded = 0;
    for (uint32_t place = 0; place < convoy->boarded; place++)
        if (convoy->seats[place].is_lost)
            CV_PUSH(convoy->explorer->ctx, convoy->left, convoy->seats[place].unit);
    if (convoy->left.count < convoy->boarded) {
        *work += count_trip(convoy);
        convoy->pause = 0;
    } else {
        convoy->units_to_skip = convoy->pause * convoy->seat_count;
        convoy->pause = cv_min(2 * convoy->pause + 1, LONGEST_PAUSE);
    }
    convoy->boarded = 0;
    cv_is_cancelled(&convoy->explorer->shared->cancel, (uint64_t)WORK_OF_A_ROW * kernel->ops.count);
    return convoy->left;
}

static void tally_halting_tapes(const CvConvoy *convoy, CvTally *tally) {
    CvContext *ctx = convoy->explorer->ctx;
    const CvLaneModel *model = convoy->model;
    const uint64_t *greatest = convoy->all.greatest;
    tally->least_answer = tally->least_result =
        greatest[CV_KEPT_INVERTED_RESULT] ^ model->result_ones;
    tally->most_answer = tally->most_result = greatest[CV_KEPT_RESULT];
    CV_EACH (bin, model->bins) {
        uint64_t lanes = convoy->all.counts[bin->count];
        if (!lanes)
            continue;
        tally->errors = bin->errors;
        CV_PUSH(ctx, tally->histogram, {.errors = bin->errors});
        cv_dyadic_add(ctx, &CV_LAST(tally->histogram).weight, lanes, model->enumerated.count);
    }
}

void cv_tally_convoy(CvConvoy *convoy, CvTally *tally) {
    const CvLaneModel *model = convoy->model;
    const CvCheck *check = convoy->explorer->shared->check;
    const uint64_t *counts = convoy->all.counts;
    CvTally own = cv_empty_tally();
    for (uint32_t i = 0; i < model->charges.count; i++) {
        const CvLaneCharge *charge = &model->charges.items[i];
        own.tapes += counts[i] * charge->tapes;
        own.excluded_cases += counts[i] * charge->excluded;
        own.steps += counts[i] * charge->steps;
        own.peak = cv_max(own.peak, counts[i] ? charge->peak : 0);
    }
    own.tapes -= convoy->excess.tapes;
    own.excluded_cases -= convoy->excess.excluded;
    own.steps -= convoy->excess.steps;
    own.admitted = own.tapes > 0;
    own.touched = convoy->all.greatest[CV_KEPT_TOUCHED];
    if (own.tapes && !check->audited)
        tally_halting_tapes(convoy, &own);
    cv_tally_merge(convoy->explorer->ctx, tally, &own);
    CV_EACH (visit, model->visits)
        convoy->explorer->state.visits[visit->pc] |= counts[visit->count] > 0;
    if (check->lane_trial)
        check->lane_trial->taken += convoy->taken;
}
