#include "check/lanes/convoy.h"

#include <assert.h>
#include <string.h>

#include "check/lanes/seats.h"
#include "check/lanes/trial.h"

enum { LONGEST_PAUSE = 256, RUNS_BETWEEN_POLLS = 128 };

// A unit on board.
typedef struct {
    uint64_t unit;
    CvTapeSet tapes;
    CvLaneCharge excess; // what its lanes count, and the engines would not
    uint64_t touched;    // the most bits of any run, if the kernel does not keep that
    bool is_lost;
} Passenger;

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
    CvSeats seats;
    uint64_t runs; // of the kernel

    Passenger *passengers; // by seat
    uint32_t boarded;
    CvUnits left;
    uint64_t pause, units_to_skip; // after runs that took no unit

    Totals trip, all; // the first, for the units on board
    CvLaneCharge excess;
    uint64_t taken;
};

CvConvoy *cv_convoy_new(CvExplorer *explorer, const CvLanes *lanes, const CvPlan *plan) {
    CvContext *ctx = explorer->ctx;
    const CvLaneModel *model = lanes->model;
    CvConvoy *convoy = CV_NEW(ctx, CvConvoy, 1);
    *convoy = (CvConvoy){.explorer = explorer, .plan = plan, .lanes = lanes, .model = model};
    convoy->seats = cv_seats_new(explorer, model, plan, lanes->vector_bytes);
    convoy->passengers = CV_NEW(ctx, Passenger, convoy->seats.count);
    convoy->trip.counts = CV_NEW(ctx, uint64_t, model->kernel->counts);
    convoy->all.counts = CV_NEW(ctx, uint64_t, model->kernel->counts);
    return convoy;
}

bool cv_is_full(const CvConvoy *convoy) {
    return convoy->boarded == convoy->seats.count;
}

typedef struct {
    CvConvoy *convoy;
    Passenger *passenger;
    const CvAnswer *answer;
    bool has_begun, fits;
} FirstRuns;

// Where the plan `touches_all`, the engines count a unit's cases until one touches every bit, and
// from there on its tapes. Lanes count only tapes, so they count those first cases too often.
static bool note_first_run(void *data, CvExplorer *explorer, uint64_t depth) {
    FirstRuns *runs = data;
    CvConvoy *convoy = runs->convoy;
    const CvTapeResult *result = &explorer->result;
    Passenger *passenger = runs->passenger;
    unsigned bits = convoy->model->enumerated.count;
    runs->fits = depth >= convoy->plan->split_bits && depth <= bits && !result->doubts;
    if (runs->fits && !runs->has_begun)
        runs->fits = cv_tapes_of_unit(&convoy->seats, passenger->unit, explorer->watch.order,
                                      &passenger->tapes);
    runs->has_begun = true;
    if (!runs->fits || !convoy->plan->touches_all)
        return false;
    uint64_t repeats = cv_mask(bits - (unsigned)depth);
    *(explorer->excluded ? &passenger->excess.excluded : &passenger->excess.tapes) += repeats;
    const CvAnswer *plain = explorer->shared->check->plain ? runs->answer : NULL;
    passenger->excess.violating += cv_judge(explorer, plain, runs->answer) ? repeats : 0;
    passenger->excess.steps += repeats * result->steps;
    passenger->excess.work += repeats * result->work;
    passenger->touched = cv_max(passenger->touched, depth);
    return depth < bits;
}

static bool find_enumerated_tapes(CvConvoy *convoy, Passenger *passenger, const CvAnswer *answer) {
    uint64_t unit = passenger->unit % convoy->plan->units_per_input;
    const CvLaneModel *model = convoy->model;
    passenger->touched = model->touches_alike ? model->enumerated.count : 0;
    if (!cv_needs_first_run(model, convoy->plan))
        return cv_tapes_of_unit(&convoy->seats, unit, model->first_touched.items,
                                &passenger->tapes);
    FirstRuns runs = {convoy, passenger, answer, false, false};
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
    return plan->coverage == CV_COVER_EXHAUSTIVE ||
           (unit >= plan->extreme_tapes && unit < plan->extreme_tapes + plan->random_tapes);
}

bool cv_board(CvConvoy *convoy, uint64_t unit, const CvAnswer *answer) {
    assert(!cv_is_full(convoy));
    const CvPlan *plan = convoy->plan;
    Passenger *passenger = &convoy->passengers[convoy->boarded];
    *passenger = (Passenger){.unit = unit};
    if (answer && !cv_expect_answer(&convoy->seats, answer))
        return false;
    if (plan->coverage == CV_COVER_SAMPLED)
        cv_set_random_tape(convoy->explorer, unit % plan->units_per_input - plan->extreme_tapes);
    else if (!find_enumerated_tapes(convoy, passenger, answer))
        return false;
    cv_fill_seat(&convoy->seats, convoy->boarded++, passenger->tapes);
    return true;
}

// False, and nothing is counted, if any lane is lost.
static bool run_kernel(CvConvoy *convoy) {
    const CvKernel *kernel = convoy->model->kernel;
    CvLaneBlock *block = &convoy->seats.block;
    if (!block->entry && convoy->runs++ % RUNS_BETWEEN_POLLS == 0)
        block->entry = cv_lanes_entry(convoy->lanes);
    cv_run_block(block);
    cv_is_cancelled(&convoy->explorer->shared->cancel, CV_COST_OF_A_ROW * kernel->ops.count);
    if (cv_greatest_kept(block, CV_KEPT_LOST))
        return false;
    for (uint32_t i = 0; i < kernel->counts; i++)
        convoy->trip.counts[i] += block->counts[i];
    uint64_t *greatest = convoy->trip.greatest;
    for (uint32_t kept = CV_KEPT_RESULT; kept <= CV_KEPT_TOUCHED; kept++)
        if (greatest[kept] < cv_mask(kernel->kept.items[kept].count))
            greatest[kept] = cv_max(greatest[kept], cv_greatest_kept(block, kept));
    return true;
}

// Seats with a lost lane are emptied, and the others run again.
static void run_short_units(CvConvoy *convoy) {
    CvSeats *seats = &convoy->seats;
    cv_close_seats(seats, convoy->boarded);
    for (uint32_t sound = convoy->boarded; sound && !run_kernel(convoy);) {
        for (uint32_t seat = 0; seat < convoy->boarded; seat++) {
            if (!cv_holds_in_range(&seats->block, CV_KEPT_LOST, cv_lanes_of_seat(seats, seat)))
                continue;
            convoy->passengers[seat].is_lost = true;
            cv_empty_seat(seats, seat);
            sound--;
        }
    }
}

// If the check is cancelled, the tapes so far count, with no excess.
static void run_long_unit(CvConvoy *convoy) {
    CvTapeSet tapes = convoy->passengers[0].tapes;
    uint64_t high_bits = tapes.free_bits, high_values = 0;
    for (unsigned bit = 0; bit < convoy->seats.order; bit++)
        high_bits &= high_bits - 1;
    while (run_kernel(convoy)) {
        high_values = (high_values - high_bits) & high_bits; // the next subset of those bits
        if (!high_values)
            return;
        if (convoy->explorer->shared->cancel.requested) {
            convoy->passengers[0].excess = (CvLaneCharge){0};
            return;
        }
        cv_fill_seat(&convoy->seats, 0, (CvTapeSet){tapes.number | high_values, tapes.free_bits});
    }
    convoy->passengers[0].is_lost = true;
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
    for (uint32_t seat = 0; seat < convoy->boarded; seat++) {
        const Passenger *passenger = &convoy->passengers[seat];
        if (passenger->is_lost)
            continue;
        convoy->taken++;
        convoy->excess.tapes += passenger->excess.tapes;
        convoy->excess.violating += passenger->excess.violating;
        convoy->excess.excluded += passenger->excess.excluded;
        convoy->excess.steps += passenger->excess.steps;
        work -= passenger->excess.work;
        *touched = cv_max(*touched, passenger->touched);
    }
    return work;
}

CvUnits cv_run_convoy(CvConvoy *convoy, uint64_t *work) {
    convoy->left.count = 0;
    if (!convoy->boarded)
        return convoy->left;
    memset(convoy->trip.counts, 0, convoy->model->kernel->counts * sizeof *convoy->trip.counts);
    memcpy(convoy->trip.greatest, convoy->all.greatest, sizeof convoy->all.greatest);
    if (convoy->seats.holds_whole_unit)
        run_short_units(convoy);
    else
        run_long_unit(convoy);
    for (uint32_t seat = 0; seat < convoy->boarded; seat++)
        if (convoy->passengers[seat].is_lost)
            CV_PUSH(convoy->explorer->ctx, convoy->left, convoy->passengers[seat].unit);
    if (convoy->left.count < convoy->boarded) {
        *work += count_trip(convoy);
        convoy->pause = 0;
    } else {
        convoy->units_to_skip = convoy->pause * convoy->seats.count;
        convoy->pause = cv_min(2 * convoy->pause + 1, LONGEST_PAUSE);
    }
    convoy->boarded = 0;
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
        own.violating += counts[i] * charge->violating;
        own.excluded_cases += counts[i] * charge->excluded;
        own.steps += counts[i] * charge->steps;
        own.peak = cv_max(own.peak, counts[i] ? charge->peak : 0);
    }
    own.tapes -= convoy->excess.tapes;
    own.violating -= convoy->excess.violating;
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
