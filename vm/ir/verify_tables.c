// What a .cbc keeps beside a program: its claims and its structure. The compiler makes them right,
// but a file may hold anything, and those who read them follow their references unchecked.
#include "vm/ir/claims.h"
#include "vm/ir/structure.h"
#include "vm/ir/verify.h"

// Whether its registers are live is known only in a run, so cv_peek asks that.
static bool can_be_read(CvContext *ctx, const CvProgram *program, CvOperand operand) {
    return cv_is_operand(program, operand) && !cv_operand_problem(ctx, program, CV_SOURCE, operand);
}

typedef struct {
    const CvProgram *audited, *build;
    CvExprId *twins; // by expression of `audited`: 0, or its equal in `build` plus 1
} Comparison;

static bool same_size(Comparison *both, CvExprId left, CvExprId right) {
    if (left == CV_NONE || right == CV_NONE)
        return left == right;
    if (both->twins[left]) // expressions are interned, so it has no other equal
        return both->twins[left] == right + 1;
    const CvExpr *a = &both->audited->exprs.items[left], *b = &both->build->exprs.items[right];
    if (a->op != b->op || a->value != b->value)
        return false;
    for (unsigned i = 0; i < cv_expr_ops[a->op].arity; i++)
        if (!same_size(both, a->parts[i], b->parts[i]))
            return false;
    both->twins[left] = right + 1;
    return true;
}

static bool same_symbol(Comparison *both, const CvSymbol *a, const CvSymbol *b) {
    if (a->kind != b->kind || a->name != b->name || a->is_inout != b->is_inout ||
        !same_size(both, a->value, b->value))
        return false;
    if (!cv_is_view(a))
        return true;
    return same_size(both, a->shape.width, b->shape.width) &&
           same_size(both, a->shape.length, b->shape.length) &&
           a->shape.is_wide == b->shape.is_wide &&
           (!a->shape.is_wide || same_size(both, a->shape.value_width, b->shape.value_width));
}

static bool has_audited_symbols(CvContext *ctx, const CvProgram *audited, const CvProgram *build) {
    Comparison both = {audited, build, CV_NEW(ctx, CvExprId, audited->exprs.count)};
    for (uint32_t id = 0; id < build->symbols.count; id++) {
        const CvSymbol *symbol = &build->symbols.items[id];
        if (id < audited->symbols.count ? !same_symbol(&both, &audited->symbols.items[id], symbol)
                                        : symbol->kind != CV_CONST)
            return false;
    }
    return build->symbols.count >= audited->symbols.count;
}

static const char *build_problem(CvContext *ctx, const CvProgram *audited,
                                 const CvClaimBuild *build) {
    if (!has_audited_symbols(ctx, audited, build->program))
        return "its claims have other sizes or views than its program";
    uint32_t end = 0;
    CV_EACH (code, build->code) {
        if (code->first < end || code->end < code->first ||
            code->end > build->program->code.count || code->claim >= audited->claims->list.count)
            return "the code of a claim is out of place";
        end = code->end;
        CV_EACH (shown, code->shown)
            if (!can_be_read(ctx, build->program, shown->operand))
                return "a claim shows a value that cannot be read";
    }
    return NULL;
}

static bool reads_only_callers_data(CvContext *ctx, const CvProgram *program) {
    const bool *used = cv_views_used(ctx, program);
    for (uint32_t id = 0; id < program->symbols.count; id++)
        if (used[id] && program->symbols.items[id].kind == CV_CAT &&
            !program->symbols.items[id].is_inout)
            return false;
    CV_EACH (instr, program->code)
        for (uint32_t i = 0; i < instr->operand_count; i++)
            if (cv_role(instr, i) != CV_SOURCE && instr->operands[i].kind == CV_VIEW)
                return false;
    return !cv_first_draw(program);
}

static bool has_sound_depths(const CvProgram *audited) {
    const CvProgram *checked = audited->claims->checked.program;
    CV_EACH (claim, audited->claims->list) {
        if (claim->kind != CV_CLAIM_DEPTH)
            continue;
        if (checked ? claim->most_calls >= checked->exprs.count : claim->most_calls != CV_NONE)
            return false;
        CV_EACH (copy, claim->copies)
            if (*copy >= audited->procs.count)
                return false;
    }
    return true;
}

const char *cv_claims_problem(CvContext *ctx, const CvProgram *program) {
    const CvClaims *claims = program->claims;
    if (!claims)
        return NULL;
    if (!has_sound_depths(program))
        return "a 'depth' claim names a procedure or a size that is not there";
    const char *problem = claims->unchecked ? NULL : build_problem(ctx, program, &claims->checked);
    if (problem || !claims->assumed.program)
        return problem;
    if (!reads_only_callers_data(ctx, claims->assumed.program))
        return "its assumptions do more than read the input and inout views";
    return build_problem(ctx, program, &claims->assumed);
}

static bool may_lie_in(CvCodeRegionKind kind, CvCodeRegionKind parent) {
    switch (kind) {
    case CV_REGION_PROCEDURE: return false;
    case CV_REGION_LOOP_BODY: return parent == CV_REGION_LOOP;
    case CV_REGION_FIRST_BLOCK:
    case CV_REGION_SECOND_BLOCK:
    case CV_REGION_INVERSE_BLOCK: return parent == CV_REGION_WITHIN;
    default: return true;
    }
}

// `open` is the innermost earlier region that holds its first instruction, or NULL.
static bool is_in_place(const CvProgram *program, const CvCodeRegion *region,
                        const CvCodeRegion *open) {
    if (region->first >= region->end || region->end > program->code.count)
        return false;
    if (open)
        return region->parent == (uint32_t)(open - program->structure->regions.items) &&
               region->end <= open->end && may_lie_in(region->kind, open->kind);
    const CvProc *proc = &program->procs.items[program->code.items[region->first].proc];
    return region->parent == CV_NONE && region->kind == CV_REGION_PROCEDURE &&
           region->first == proc->first && region->end == proc->end;
}

static bool has_sound_names(CvContext *ctx, const CvProgram *program, const CvCodeRegion *region) {
    CV_EACH (binding, region->bindings) {
        if (!cv_is_name(binding->name) || !can_be_read(ctx, program, binding->operand) ||
            (binding->rank && !binding->operand.index))
            return false;
        for (uint32_t i = 0; i < binding->rank; i++)
            if (binding->dimensions[i] >= program->exprs.count)
                return false;
    }
    bool is_call = region->kind == CV_REGION_PROCEDURE || region->kind == CV_REGION_INLINED_CALL;
    return region->name ? cv_is_name(region->name) : !is_call;
}

const char *cv_structure_problem(CvContext *ctx, const CvProgram *program) {
    if (!program->structure)
        return NULL;
    const CvCodeRegion *open = NULL;
    CV_EACH (region, program->structure->regions) {
        if (open && region->first < open->first)
            return "its regions are out of order";
        while (open && open->end <= region->first)
            open = cv_parent_region(program, open);
        if (!is_in_place(program, region, open) || !has_sound_names(ctx, program, region))
            return "a region of its structure is not sound";
        open = region;
    }
    return NULL;
}
