#include "check/reach.h"

#include <string.h>

#include "check/guide.h"

static size_t size_of_visits(const CvReach *reach) {
    return reach->image->program->code.count * sizeof(uint64_t);
}

CvReach cv_reach_new(CvContext *ctx, const CvImage *image) {
    CvReach reach = {.image = image, .lines = cv_lines_of(ctx, image->program)};
    reach.tried = CV_NEW(ctx, uint64_t, image->program->code.count);
    reach.covered = CV_NEW(ctx, uint64_t, image->program->code.count);
    return reach;
}

CvEngine *cv_reach_engine(CvContext *ctx, const CvReach *reach, CvEngineKind kind, bool guides) {
    CvCounted counted = {.usually = cv_telling_instructions(ctx, reach->lines, reach->tried)};
    if (guides)
        counted.exactly = cv_guiding_instructions(ctx, reach->image->program, counted.usually);
    return cv_counting_engine_new(ctx, reach->image, kind, counted);
}

void cv_settle_trials(CvReach *reach, const CvPlan *plan, CvEstimate estimate) {
    bool repeated = plan->every_input && (plan->coverage == CV_COVER_EXHAUSTIVE ||
                                          plan->random_tapes >= estimate.trials);
    if (!repeated)
        memset(reach->tried, 0, size_of_visits(reach));
}

void cv_start_cover(CvReach *reach) {
    memcpy(reach->covered, reach->tried, size_of_visits(reach));
}

void cv_add_visits(const CvReach *reach, uint64_t *into, const uint64_t *visits) {
    for (uint32_t pc = 0; visits && pc < reach->image->program->code.count; pc++)
        into[pc] |= visits[pc];
}

void cv_tally_unreached(CvContext *ctx, const CvReach *reach, CvTally *tally) {
    tally->unreached = cv_unreached_lines(ctx, reach->lines, reach->covered);
    tally->knows_unreached = true;
}
