// Deciding what can be covered, and cutting it into units.
#include <math.h>

#include "check/guide.h"
#include "check/rare.h"

#define WORK_OF_PROBING 5e7
#define WORK_OF_A_UNIT 1e5
#define WORK_OF_A_YEAR (CV_NOMINAL_STEPS_PER_SECOND * 31557600)

enum {
    MOST_PROBES = 32,
    MOST_EXCLUDED_PROBES = 4096,
    MOST_SPLIT_BITS = 20,
    MOST_INPUT_BITS = 40,
    LARGEST_EXPONENT = 900, // a double holds it with room to spare
    INPUTS_PICKED = 64,
    MOST_DEFAULT_SAMPLES = 100000,
    FEWEST_GUIDED_TAPES = 100,
    MOST_GUIDED_TAPES = 200000,
};

// Runs the next random case that no `assume` excludes. If those are rare, zeros may still be one.
static void probe(CvExplorer *explorer, unsigned *trials, double *wasted_work) {
    while (*trials < MOST_EXCLUDED_PROBES && *wasted_work < WORK_OF_PROBING) {
        cv_set_input(explorer, &(CvPlan){0}, *trials + 2);
        cv_set_random_tape(explorer, (*trials)++);
        cv_explore(explorer);
        if (!explorer->excluded)
            return;
        *wasted_work += (double)(explorer->assumed.steps + cv_words_for(explorer->tape.length));
        cv_watch_forget(&explorer->watch, 0);
    }
    cv_set_input(explorer, &(CvPlan){0}, 0);
    cv_set_extreme_tape(explorer, 0);
    cv_explore(explorer);
}

// A random tape on which a run touches d bits estimates the tree at 2^d leaves (Knuth, 1975).
CvEstimate cv_estimate(CvExplorer *explorer) {
    CvEstimate sum = {.touches_all = true};
    CvWatch *watch = explorer->state.watch = &explorer->watch;
    unsigned probes = 0, trials = 0;
    double wasted_work = 0;
    for (; probes < MOST_PROBES && sum.run_work < WORK_OF_PROBING; probes++) {
        probe(explorer, &trials, &wasted_work);
        double leaves = ldexp(1, (int)cv_min(watch->count, LARGEST_EXPONENT));
        sum.run_work += (double)explorer->result.work;
        sum.tree_work += (double)explorer->result.work * leaves;
        sum.leaves += leaves;
        sum.touches_all &= watch->count == explorer->shared->reachable_bits;
        cv_watch_forget(watch, 0);
    }
    explorer->state.watch = NULL;
    // Laying a fresh tape is part of a sampled run.
    double laying = (double)(explorer->shared->end_word - explorer->shared->first_word) * 4;
    return (CvEstimate){sum.run_work / probes + laying, sum.tree_work / probes, sum.leaves / probes,
                        sum.touches_all, trials};
}

static void plan_exhaustive(CvPlan *plan, const CvCheck *check, CvEstimate estimate) {
    double unit_work = check->work_of_a_unit ? (double)check->work_of_a_unit : WORK_OF_A_UNIT;
    double units = fmin(estimate.leaves, estimate.tree_work / unit_work);
    plan->coverage = CV_COVER_EXHAUSTIVE;
    if (!cv_bounds_each_inputs_mean(check, plan))
        plan->split_bits = (unsigned)fmax(0, fmin(MOST_SPLIT_BITS, log2(units)));
    plan->units_per_input = (uint64_t)1 << plan->split_bits;
    plan->touches_all = estimate.touches_all;
    plan->work = estimate.tree_work;
}

static void plan_sampled(CvPlan *plan, const CvImage *image, CvEstimate estimate,
                         uint64_t samples) {
    double affordable = CV_WORK_OF_SECONDS / 2 / estimate.run_work / (double)plan->inputs;
    plan->coverage = CV_COVER_SAMPLED;
    plan->random_tapes =
        samples ? samples : (uint64_t)fmax(1, fmin(MOST_DEFAULT_SAMPLES, affordable));
    uint64_t extreme_affordable = cv_max(cv_max(2, (uint64_t)affordable), plan->random_tapes);
    plan->extreme_tapes = cv_min(cv_extreme_tape_count(image), extreme_affordable);
    plan->units_per_input = plan->extreme_tapes + plan->random_tapes;
    plan->work = (double)plan->units_per_input * estimate.run_work;
}

// The search comes last, so a sample's first counterexample is the same with it and without.
static void plan_guided(CvPlan *plan, CvEstimate estimate) {
    double affordable = CV_WORK_OF_GUIDANCE / estimate.run_work / (double)plan->inputs;
    if (affordable < FEWEST_GUIDED_TAPES)
        return;
    plan->guided_tapes = MOST_GUIDED_TAPES;
    plan->units_per_input++;
    plan->work += fmin(affordable, MOST_GUIDED_TAPES) * estimate.run_work;
}

CvPlan cv_plan(const CvShared *shared, CvEstimate estimate, CvCoverage coverage) {
    const CvCheck *check = shared->check;
    uint64_t input_bits = check->all_inputs ? check->input.length : 0;
    double inputs = ldexp(1, (int)cv_min(input_bits, LARGEST_EXPONENT));
    CvPlan plan = {.inputs = (uint64_t)1 << cv_min(input_bits, MOST_INPUT_BITS),
                   .every_input = true};
    if (coverage == CV_COVER_BEST) {
        bool costs_no_more = estimate.leaves <= 4; // than the least sample
        coverage = costs_no_more || estimate.tree_work * inputs <= CV_WORK_OF_SECONDS
                       ? CV_COVER_EXHAUSTIVE
                       : CV_COVER_SAMPLED;
    }
    if (coverage == CV_COVER_EXHAUSTIVE)
        plan_exhaustive(&plan, check, estimate);
    else
        plan_sampled(&plan, check->image, estimate, check->samples);
    if (coverage == CV_COVER_SAMPLED && check->coverage == CV_COVER_BEST && shared->reachable_bits)
        plan_guided(&plan, estimate);
    plan.work *= inputs;
    bool countable =
        input_bits <= MOST_INPUT_BITS && (CvUWide)plan.inputs * plan.units_per_input <= INT64_MAX;
    if (countable && (plan.work < WORK_OF_A_YEAR || check->force))
        return plan;

    // Too much was asked for. A sample may still find a counterexample.
    CvPlan instead = {.every_input = inputs <= INPUTS_PICKED,
                      .inputs = cv_min(plan.inputs, INPUTS_PICKED),
                      .refused_work = plan.work,
                      .uncountable = !countable};
    estimate.run_work *= 10; // so that the refusal comes at once
    plan_sampled(&instead, check->image, estimate, 0);
    instead.work *= (double)instead.inputs;
    return instead;
}
