#include "compiler/lang/compile.h"

#include "compiler/lang/syntax.h"

// Each phase needs the ones before it to have found nothing wrong.
static void end_phase(CvBuilder *builder) {
    if (builder->ctx->errors != builder->errors_before)
        cv_give_up(builder);
}

static void run_phases(void *state) {
    CvUnit *unit = state;
    CvBuilder *builder = unit->builder;
    cv_parse_cat(unit, builder->origin.source);
    end_phase(builder);
    cv_check_cat(unit);
    end_phase(builder);
    cv_summarize(unit); // its errors are of a kind that the next phase can work past
    cv_check_undoing(unit);
    end_phase(builder);
    cv_lower_cat(unit);
    end_phase(builder);
}

CvProgram *cv_compile(CvContext *ctx, const CvSource *source, CvFolders folders) {
    uint32_t first_diag = ctx->diags.count;
    CvBuilder *builder = cv_builder_new(ctx);
    builder->origin = (CvOrigin){.source = source};
    CvUnit unit = {
        .ctx = ctx, .builder = builder, .includes = cv_includes_new(builder, source, folders)};
    CvProgram *program = cv_build(builder, run_phases, &unit);
    cv_sort_diags(ctx, first_diag);
    return program;
}
