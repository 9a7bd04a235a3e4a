#include "check/tally.h"

#include <string.h>

static uint64_t cv_sum(uint64_t a, uint64_t b) {
    return a + b;
}

static uint64_t cv_either(uint64_t a, uint64_t b) {
    return a | b;
}

CvTally cv_empty_tally(void) {
    return (CvTally){.least_result = UINT64_MAX, .least_answer = UINT64_MAX};
}

static CvDyadic *weight_of(CvContext *ctx, CvTally *tally, uint64_t errors) {
    uint32_t low = 0, high = tally->histogram.count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (tally->histogram.items[middle].errors == errors)
            return &tally->histogram.items[middle].weight;
        if (tally->histogram.items[middle].errors < errors)
            low = middle + 1;
        else
            high = middle;
    }
    CV_PUSH(ctx, tally->histogram, {0});
    CvBin *bin = &tally->histogram.items[low];
    memmove(bin + 1, bin, (tally->histogram.count - 1 - low) * sizeof *bin);
    *bin = (CvBin){.errors = errors};
    return &bin->weight;
}

void cv_widen_odds(CvContext *ctx, CvTally *tally, CvDyadic least, CvDyadic most) {
    if (!tally->has_odds || cv_dyadic_compare(least, tally->least_accepting) < 0)
        cv_dyadic_set(ctx, &tally->least_accepting, least);
    if (cv_dyadic_compare(most, tally->most_accepting) > 0)
        cv_dyadic_set(ctx, &tally->most_accepting, most);
    tally->has_odds = true;
}

static void raise_to(CvContext *ctx, CvDyadic *worst, CvDyadic x) {
    if (cv_dyadic_compare(x, *worst) > 0)
        cv_dyadic_set(ctx, worst, x);
}

static void tally_odds(CvContext *ctx, CvTally *tally, const CvTapeResult *result) {
    cv_widen_odds(ctx, tally, result->accepting, result->accepting);
    if (!result->errors)
        return;
    uint64_t one = 1;
    raise_to(ctx, &tally->worst_expected_errors, result->expected_errors);
    raise_to(ctx, &tally->worst_loss,
             result->drew ? result->loss : (CvDyadic){.items = &one, .count = 1});
}

void cv_tally_tape(CvContext *ctx, CvTally *tally, const CvTapeResult *result, uint64_t depth) {
    tally->tapes++;
    tally->admitted = true;
    tally->steps += result->steps;
    tally->violating += result->violation != CV_NO_VIOLATION;
    tally->undecided += result->doubts != 0;
    tally->doubts |= result->doubts;
    tally->peak = cv_max(tally->peak, result->peak);
    if (result->has_answer) {
        tally->least_answer = cv_min(tally->least_answer, result->answer);
        tally->most_answer = cv_max(tally->most_answer, result->answer);
    }
    if (result->halted) {
        tally->errors = cv_max(tally->errors, result->errors);
        tally->least_result = cv_min(tally->least_result, result->least_result);
        tally->most_result = cv_max(tally->most_result, result->most_result);
    }
    if (result->has_odds)
        tally_odds(ctx, tally, result);
    if (result->halted && depth != CV_UNWEIGHTED)
        cv_dyadic_add(ctx, weight_of(ctx, tally, result->errors), 1, depth);
    if (result->has_odds && depth != CV_UNWEIGHTED) {
        cv_dyadic_add_scaled(ctx, &tally->expected_errors, result->expected_errors, 1, depth);
        cv_dyadic_add(ctx, &tally->odds_weight, 1, depth);
    }
}

void cv_tally_unchecked(CvContext *ctx, CvTally *tally, CvOrigin claim, const char *why) {
    tally->doubts |= CV_DOUBT_CLAIMS;
    cv_remarks_add(ctx, &tally->unchecked, cv_remark(ctx, claim, why));
}

static void merge_remarks(CvContext *ctx, CvTally *into, const CvTally *other) {
    CV_EACH (claim, other->unchecked)
        cv_remarks_add(ctx, &into->unchecked, *claim);
    if (!other->knows_unreached)
        return;
    if (into->knows_unreached)
        cv_remarks_intersect(&into->unreached, other->unreached);
    else
        CV_EACH (statement, other->unreached)
            cv_remarks_add(ctx, &into->unreached, *statement);
    into->knows_unreached = true;
}

void cv_tally_merge(CvContext *ctx, CvTally *into, const CvTally *other) {
    if (other->has_odds)
        cv_widen_odds(ctx, into, other->least_accepting, other->most_accepting);
#define X(name, combine) into->name = combine(into->name, other->name);
    CV_FIGURES(X)
    CV_DETAIL_FIGURES(X)
#undef X
    merge_remarks(ctx, into, other);
    raise_to(ctx, &into->worst_expected_errors, other->worst_expected_errors);
    raise_to(ctx, &into->worst_loss, other->worst_loss);
    CV_EACH (bin, other->histogram)
        cv_dyadic_add_scaled(ctx, weight_of(ctx, into, bin->errors), bin->weight, 1, 0);
    cv_dyadic_add_scaled(ctx, &into->expected_errors, other->expected_errors, 1, 0);
    cv_dyadic_add_scaled(ctx, &into->odds_weight, other->odds_weight, 1, 0);
}

CvDyadic cv_tally_weight(CvContext *ctx, const CvTally *tally) {
    CvDyadic total = {0};
    CV_EACH (bin, tally->histogram)
        cv_dyadic_add_scaled(ctx, &total, bin->weight, 1, 0);
    return total;
}

// Both sums are scaled down, so that no sum of errors can pass 64 bits.
static void sum_histogram(CvContext *ctx, const CvTally *tally, CvDyadic *errors,
                          CvDyadic *weight) {
    CV_EACH (bin, tally->histogram) {
        cv_dyadic_add_scaled(ctx, errors, bin->weight, bin->errors, 64);
        cv_dyadic_add_scaled(ctx, weight, bin->weight, 1, 64);
    }
}

double cv_mean_errors(CvContext *ctx, const CvTally *tally) {
    CvDyadic errors = {0}, weight = {0};
    sum_histogram(ctx, tally, &errors, &weight);
    return cv_dyadic_ratio(errors, weight);
}

CvFraction cv_exact_mean_errors(CvContext *ctx, const CvTally *tally) {
    CvDyadic errors = {0}, weight = {0};
    sum_histogram(ctx, tally, &errors, &weight);
    return cv_fraction(ctx, errors, weight);
}

const char *const cv_violation_names[] = {"",
                                          "not-restored",
                                          "clean-overflow",
                                          "cat-bounds",
                                          "fault",
                                          "no-answer",
                                          "answers-differ",
                                          "differs-from-plain",
                                          "claim-failed",
                                          "depends-on-borrowed",
                                          "errors-in-the-mean",
                                          "errors-in-expectation",
                                          "loss-too-likely",
                                          "phase",
                                          "superposition"};
