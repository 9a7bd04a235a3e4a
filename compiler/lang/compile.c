#include "compiler/lang/compile.h"

#include "compiler/lang/syntax.h"

CvProgram *cv_compile(CvContext *ctx, const CvSource *source, CvFolders folders) {
    uint32_t first_diag = ctx->diags.count, errors = ctx->errors;
    CvBuilder *builder = cv_builder_new(ctx);
    CvUnit unit = {.ctx = ctx, .includes = cv_includes_new(ctx, source, folders)};
    builder->origin = (CvOrigin){.source = source};
    cv_parse_cat(&unit, source);
    if (ctx->errors == errors)
        cv_check_cat(&unit, builder);
    if (ctx->errors == errors && cv_summarize(&unit))
        cv_check_undoing(&unit);
    if (ctx->errors == errors)
        cv_lower_cat(&unit, builder);
    CvProgram *program = ctx->errors == errors ? cv_finish(builder) : NULL;
    cv_sort_diags(ctx, first_diag);
    return program;
}
