// A text with claims is compiled more than once: see vm/ir/claims.h. The audited program comes from
// a copy of the tree that never had them, so they cannot sway any choice that is made for it.
#include "compiler/lang/compile.h"

#include "compiler/lang/share.h"
#include "compiler/lang/syntax.h"
#include "vm/base/map.h"

typedef struct {
    CvUnit whole;
    bool has_claims;
    CvClaims *claims;
    const CvExprId *full_widths; // of the audited program
} Compilation;

// Each phase needs the ones before it to have found nothing wrong.
static void end_phase(CvBuilder *builder) {
    if (builder->ctx->errors != builder->errors_before)
        cv_give_up(builder);
}

static void analyze(CvUnit *unit) {
    cv_check_cat(unit);
    end_phase(unit->builder);
    cv_summarize(unit); // its errors are of a kind that the next phase can work past
    cv_check_undoing(unit);
    end_phase(unit->builder);
}

// With the ghosts left out, real code that uses one would only be told that there is no such name.
static void check_names_with_claims(const CvUnit *whole) {
    CvUnit trial = cv_copy_unit(whole, true);
    trial.builder = cv_builder_new(whole->ctx);
    trial.builder->origin = whole->builder->origin;
    trial.builder->escape = whole->builder->escape;
    cv_check_cat(&trial);
}

static void emit_audited(void *state) {
    Compilation *self = state;
    CvBuilder *builder = self->whole.builder;
    cv_parse_cat(&self->whole, builder->origin.source);
    end_phase(builder);
    self->has_claims = cv_find_claims(&self->whole);
    if (self->has_claims)
        check_names_with_claims(&self->whole);
    end_phase(builder);
    CvUnit audited = self->has_claims ? cv_copy_unit(&self->whole, false) : self->whole;
    analyze(&audited);
    cv_lower_cat(&audited);
    self->full_widths = audited.full_widths.items;
    end_phase(builder);
}

// Claims know their instructions and registers by number, so linking must have moved none.
static void build_claims(Compilation *self, CvClaimBuild *build, void (*emit)(void *state)) {
    CvBuilder *builder = self->whole.builder;
    build->program = cv_build(builder, emit, self);
    if (!build->program) {
        build->code.count = 0;
        return;
    }
    assert(build->program->code.count == builder->program->code.count);
    assert(build->program->registers.count == builder->program->registers.count);
}

static void emit_assumed(void *state) {
    Compilation *self = state;
    cv_lower_claims(&self->whole, &self->claims->assumed, true);
}

static void build_assumed(Compilation *self) {
    CvUnit *unit = &self->whole;
    bool assumes = false;
    CV_EACH (claim, unit->claims)
        assumes |= (*claim)->kind == CV_CLAIM_ASSUME;
    if (!assumes)
        return;
    CvBuilder *checked = unit->builder;
    unit->builder = cv_builder_like(unit->ctx, checked->program); // with the tree's sizes
    build_claims(self, &self->claims->assumed, emit_assumed);
    checked->past_limit = unit->builder->past_limit;
    unit->builder = checked;
}

static void emit_checked(void *state) {
    Compilation *self = state;
    CvUnit *unit = &self->whole;
    analyze(unit);
    cv_check_ghosts(unit);
    end_phase(unit->builder);
    cv_summarize_with_claims(unit);
    end_phase(unit->builder);
    build_assumed(self);
    end_phase(unit->builder);
    cv_lower_claims(unit, &self->claims->checked, false);
    end_phase(unit->builder);
}

static const char *meaning_of_failure(CvContext *ctx, const CvClaimTree *claim) {
    if (claim->kind == CV_CLAIM_GHOST)
        return "ghost code faults";
    const char *subject =
        cv_text_at(ctx, claim->update ? claim->update->origin : claim->subject->origin);
    switch (claim->kind) {
    case CV_CLAIM_ENSURE:
        return cv_format(ctx, "'%s' does not hold when its block is left", subject);
    case CV_CLAIM_RESTORES: return cv_format(ctx, "'%s' is not restored", subject);
    case CV_CLAIM_ASSUME: return cv_format(ctx, "the assumption '%s' does not hold", subject);
    case CV_CLAIM_DEPTH:
        return cv_format(ctx, "calls of '%s' go deeper than %s", claim->function->name, subject);
    default: return cv_format(ctx, "'%s' does not hold", subject);
    }
}

static CvClaim describe(CvContext *ctx, const CvClaimTree *tree, const CvProgram *audited,
                        bool has_sizes) {
    CvClaim claim = {.kind = tree->kind,
                     .origin = tree->origin,
                     .message = meaning_of_failure(ctx, tree),
                     .most_calls = CV_NONE};
    if (tree->text)
        claim.message = cv_format(ctx, "%s: %s", tree->text, claim.message);
    if (tree->kind != CV_CLAIM_DEPTH)
        return claim;
    claim.procedure = tree->function->name;
    claim.most_calls = has_sizes ? tree->subject->size : CV_NONE;
    for (uint32_t id = 0; id < audited->procs.count; id++) {
        CvOrigin origin = audited->procs.items[id].origin, own = tree->function->origin;
        if (origin.source == own.source && origin.offset == own.offset)
            CV_PUSH(ctx, claim.copies, id);
    }
    return claim;
}

// Takes back the diagnostics from `first` on, and gives the last error among them.
static const char *withdraw_errors(CvContext *ctx, uint32_t first, uint32_t errors_before) {
    const char *reason = NULL;
    for (uint32_t i = first; i < ctx->diags.count; i++)
        if (ctx->diags.items[i].severity == CV_ERROR)
            reason = ctx->diags.items[i].message;
    assert(reason);
    ctx->diags.count = first;
    ctx->errors = errors_before;
    return cv_format(ctx, "with the claims, %s", reason);
}

// Each build warns of the real code again. One warning of each place is kept, with its notes.
static void drop_repeated_warnings(CvContext *ctx, uint32_t first, uint32_t first_repeat) {
    CvMap seen = {0};
    uint32_t kept = first;
    bool repeated = false;
    for (uint32_t i = first; i < ctx->diags.count; i++) {
        CvDiag diag = ctx->diags.items[i];
        if (diag.severity == CV_WARNING) {
            uint64_t key[] = {(uintptr_t)diag.origin.source, diag.origin.offset};
            uint32_t *slot = cv_map_slot(ctx, &seen, key, sizeof key);
            repeated = *slot != CV_NONE && i >= first_repeat;
            *slot = i;
        } else if (diag.severity == CV_ERROR) {
            repeated = false;
        }
        if (!repeated)
            ctx->diags.items[kept++] = diag;
    }
    ctx->diags.count = kept;
}

// False if a claim is wrongly written. Claims that only pass a limit are left unchecked.
static bool add_claims(Compilation *self, CvProgram *audited) {
    CvContext *ctx = self->whole.ctx;
    CvClaims *claims = self->claims = CV_NEW(ctx, CvClaims, 1);
    CvBuilder *builder = self->whole.builder = cv_builder_like(ctx, audited);
    uint32_t first_diag = ctx->diags.count;
    self->whole.has_symbols = true;
    build_claims(self, &claims->checked, emit_checked);
    if (!claims->checked.program && !builder->past_limit)
        return false;
    if (!claims->checked.program)
        claims->unchecked = withdraw_errors(ctx, first_diag, builder->errors_before);
    CV_EACH (claim, self->whole.claims)
        CV_PUSH(ctx, claims->list, describe(ctx, *claim, audited, !claims->unchecked));
    if (claims->unchecked || claims->checked.code.count) // not if main leads to none of them
        audited->claims = claims;
    return true;
}

CvProgram *cv_compile(CvContext *ctx, const CvSource *source, CvFolders folders) {
    uint32_t first_diag = ctx->diags.count;
    CvBuilder *builder = cv_builder_new(ctx);
    builder->origin = (CvOrigin){.source = source};
    Compilation self = {.whole = {.ctx = ctx,
                                  .builder = builder,
                                  .includes = cv_includes_new(builder, source, folders)}};
    CvProgram *program = cv_build(builder, emit_audited, &self);
    if (program)
        program = cv_share_parameters(builder, program, self.full_widths);
    if (program && self.has_claims) {
        uint32_t first_repeat = ctx->diags.count;
        program = add_claims(&self, program) ? program : NULL;
        drop_repeated_warnings(ctx, first_diag, first_repeat);
    }
    cv_sort_diags(ctx, first_diag);
    return program;
}
