// Registers, the places that names and indices lead to, and which of those can overlap.
#include "compiler/lang/lower.h"
#include "compiler/lang/range.h"
#include "compiler/lang/wide_parts.h"
#include "vm/base/map.h"
#include "vm/ir/index.h"

void cv_at(CvLowering *lowering, CvOrigin origin) {
    origin.use = lowering->frame->use;
    lowering->builder->origin = origin;
}

CvOperand cv_allocate(CvLowering *lowering, const char *name, CvOrigin origin, CvShape shape) {
    CvBuilder *builder = lowering->builder;
    CvOrigin before = builder->origin;
    cv_at(lowering, origin);
    CvOperand reg =
        cv_emit_alloc(builder, cv_intern(lowering->ctx, name), cv_new_instance(builder), shape);
    builder->origin = before;
    CV_PUSH(lowering->ctx, lowering->live, reg);
    return reg;
}

CvField cv_scratch_for(CvLowering *lowering, const CvTree *tree, CvExprId width) {
    return (CvField){cv_allocate(lowering, "temporary", tree->origin, cv_scalar(width)), width};
}

void cv_free_range(CvLowering *lowering, uint32_t from, uint32_t to) {
    assert(from <= to && to <= lowering->live.count);
    if (from == to)
        return;
    CvOperand *live = lowering->live.items;
    cv_emit(lowering->builder,
            (CvInstr){.op = CV_FREE, .operands = live + from, .operand_count = to - from});
    while (to < lowering->live.count)
        live[from++] = live[to++];
    lowering->live.count = from;
}

void cv_free_since(CvLowering *lowering, uint32_t mark) {
    cv_free_range(lowering, mark, lowering->live.count);
}

CvPlace cv_whole(CvLowering *lowering, CvOperand base, const CvShape *shape) {
    bool is_array = shape->is_wide ? shape->rank > 0 : shape->length != CV_NONE;
    return (CvPlace){.base = base,
                     .in_array = is_array,
                     .index.offset = cv_number(lowering->builder, 0),
                     .width = shape->is_wide ? shape->value_width : shape->width,
                     .is_wide = shape->is_wide,
                     .rank = shape->rank ? shape->rank : is_array,
                     .dimensions = shape->dimensions};
}

CvPlace *cv_binding(CvLowering *lowering, const CvDecl *decl) {
    bool global = decl->kind == CV_D_VIEW || decl->kind == CV_D_GLOBAL;
    return &(global ? lowering->globals : lowering->frame->places)[decl->slot];
}

void cv_describe_binding(CvLowering *lowering, CvCodeRegion *region, const CvDecl *decl) {
    const CvPlace *place = cv_binding(lowering, decl);
    CvOperand operand = place->base;
    if (place->is_wide)
        operand = cv_top_word(lowering, place);
    else if (place->in_array)
        operand.index = cv_copy(lowering->ctx, &place->index, 1, sizeof place->index);
    CV_PUSH(lowering->ctx, region->bindings,
            {decl->name, decl->kind == CV_D_REF, operand, place->rank, place->dimensions});
}

CvExprId cv_term_width(CvLowering *lowering, CvOperand term) {
    return term.kind == CV_SIZE ? cv_size_width(lowering->builder, CV_X_BITS, term.id)
                                : cv_shape_of(lowering->builder->program, term)->width;
}

CvOperand cv_snapshot(CvLowering *lowering, const CvTree *tree, CvOperand operand) {
    CvField copy = cv_scratch_for(lowering, tree, cv_term_width(lowering, operand));
    cv_trim_copy(lowering, copy.operand, operand);
    CV_EMIT(lowering->builder, CV_MOV, copy.operand, operand);
    return copy.operand;
}

static bool can_be_term(const CvProgram *program, CvOperand operand) {
    if (!cv_is_on(program, operand, CV_INPUT))
        return operand.kind != CV_VIEW && !operand.index;
    for (uint32_t i = 0; operand.index && i < operand.index->term_count; i++)
        if (operand.index->terms[i].operand.kind != CV_REGISTER)
            return false;
    return true;
}

static CvIndex term_of(CvLowering *lowering, const CvTree *tree, CvOperand operand) {
    bool fits = can_be_term(lowering->builder->program, operand);
    return cv_index_of(lowering->builder, fits ? operand : cv_snapshot(lowering, tree, operand));
}

// Sums the terms in one register. Its top bit is a sign, so that an index below 0 is still a fault.
static void collapse(CvLowering *lowering, const CvTree *tree, const CvPlace *place, CvIndex *a,
                     const CvIndex *b) {
    CvBuilder *builder = lowering->builder;
    const CvIndex *parts[] = {a, b};
    CvExprId length = cv_shape_of(builder->program, place->base)->length;
    CvExprId width = cv_size_width(builder, CV_X_BITS, length);
    for (const CvIndex **part = parts; part < parts + 2; part++) {
        for (uint32_t i = 0; i <= (*part)->term_count; i++) {
            const CvTerm *term = i < (*part)->term_count ? &(*part)->terms[i] : NULL;
            CvExprId size = term ? term->factor : (*part)->offset;
            size = cv_fold(builder, CV_X_MAX, size, cv_fold(builder, CV_X_NEG, size, 0));
            CvExprId bits = cv_fold(builder, term ? CV_X_CLOG2 : CV_X_BITS, size, 0);
            width = cv_wider(
                builder, width,
                term ? cv_width_sum(builder, bits, cv_term_width(lowering, term->operand)) : bits);
        }
    }
    CvExprId carries = cv_number(builder, cv_clog2(a->term_count + b->term_count + 2) + 1);
    CvOperand sum = cv_scratch_for(lowering, tree, cv_width_sum(builder, width, carries)).operand;
    cv_trim_index(lowering, sum, a, b);
    CV_EMIT(builder, CV_ADD, sum, cv_size_operand(a->offset), cv_size_operand(b->offset));
    for (const CvIndex **part = parts; part < parts + 2; part++)
        for (uint32_t i = 0; i < (*part)->term_count; i++)
            CV_EMIT(builder, CV_MAC, sum, (*part)->terms[i].operand,
                    cv_size_operand((*part)->terms[i].factor));
    *a = cv_index_of(builder, sum);
}

// Whether the machine's indices can do the operator at the top of this tree.
static bool is_linear(const CvTree *tree) {
    if (tree->kind != CV_E_APPLY || tree->is_size)
        return false;
    if (tree->op == CV_X_MUL)
        return tree->parts[0]->is_size || tree->parts[1]->is_size;
    return tree->op == CV_X_ADD || tree->op == CV_X_SUB || tree->op == CV_X_NEG;
}

static uint32_t count_terms(const CvTree *tree) {
    uint32_t count = !tree->is_size && !is_linear(tree);
    for (uint32_t i = 0; is_linear(tree) && i < tree->count; i++)
        count += count_terms(tree->parts[i]);
    return count;
}

// For a tree of no more terms than an index has.
static CvIndex linear_form(CvLowering *lowering, const CvTree *tree) {
    CvBuilder *builder = lowering->builder;
    if (!is_linear(tree))
        return term_of(lowering, tree, cv_value(lowering, tree, CV_NONE));
    if (tree->op == CV_X_MUL) {
        bool size_first = tree->parts[0]->is_size;
        return cv_index_scale(builder, linear_form(lowering, tree->parts[size_first]),
                              tree->parts[!size_first]->size);
    }
    CvIndex sum = linear_form(lowering, tree->parts[0]);
    if (tree->op == CV_X_NEG)
        return cv_index_negate(builder, sum);
    CvIndex other = linear_form(lowering, tree->parts[1]);
    cv_index_add(builder, &sum, tree->op, &other);
    return sum;
}

static CvIndex one_index(CvLowering *lowering, const CvTree *place, uint32_t position) {
    const CvTree *tree = place->parts[position];
    if (!cv_call_with_effects(place) && count_terms(tree) <= CV_MAX_INDEX_TERMS)
        return linear_form(lowering, tree);
    CvOperand value = cv_value(lowering, tree, CV_NONE);
    for (uint32_t later = position + 1; later < place->count; later++)
        if (cv_tree_changes(lowering, place->parts[later], value))
            value = cv_snapshot(lowering, tree, value);
    return term_of(lowering, tree, value);
}

void cv_add_to_index(CvLowering *lowering, const CvTree *tree, CvPlace *place, CvIndex fields) {
    CvIndex sum = place->index;
    if (cv_index_add(lowering->builder, &sum, CV_X_ADD, &fields))
        place->index = sum;
    else
        collapse(lowering, tree, place, &place->index, &fields);
}

static CvPlace locate(CvLowering *lowering, const CvTree *tree) {
    CvBuilder *builder = lowering->builder;
    CvPlace place = *cv_binding(lowering, tree->decl);
    if (cv_is_bit(lowering, tree))
        cv_refuse(lowering, tree,
                  "this is a single bit, and a whole variable, field or array is needed here");
    if (tree->count > place.rank) {
        cv_at(lowering, tree->origin);
        cv_report_rank(lowering->ctx, builder->origin, tree->name, place.rank, tree->count);
        cv_give_up(builder);
    }
    const CvPlace start = place;
    for (uint32_t i = 0; i < tree->count; i++) {
        cv_check_row_index(lowering, &place, tree->parts[i]);
        CvIndex index = one_index(lowering, tree, i);
        place.dimensions++;
        place.rank--;
        for (uint32_t later = 0; later < place.rank; later++)
            index = cv_index_scale(builder, index, place.dimensions[later]);
        uint32_t live = lowering->live.count;
        cv_add_to_index(lowering, tree, &place, index);
        if (lowering->live.count > live) // the terms have been summed in a register
            cv_trim_flat_index(lowering, CV_LAST(lowering->live), &start, tree, i + 1);
    }
    return place;
}

CvPlace cv_capture(CvLowering *lowering, const CvTree *argument, CvAccesses later) {
    CvPlace place = locate(lowering, argument);
    for (uint32_t i = 0; i < place.index.term_count; i++) {
        CvOperand *term = &place.index.terms[i].operand;
        if (cv_changes(lowering, later, *term))
            *term = cv_snapshot(lowering, argument, *term);
    }
    return place;
}

CvField cv_locate_field(CvLowering *lowering, const CvTree *tree) {
    if (tree->kind == CV_E_OPERAND)
        return (CvField){tree->operand, tree->size};
    return cv_capture_field(lowering, tree, (CvAccesses){0});
}

CvField cv_capture_field(CvLowering *lowering, const CvTree *tree, CvAccesses later) {
    CvBuilder *builder = lowering->builder;
    CvPlace place = cv_capture(lowering, tree, later);
    if (place.rank) {
        cv_at(lowering, tree->origin);
        cv_report_rank(lowering->ctx, builder->origin, tree->name, place.rank + tree->count,
                       tree->count);
        cv_give_up(builder);
    }
    if (place.is_wide)
        cv_refuse(lowering, tree, "this is wide, and a field of at most 64 bits is needed here");
    return (CvField){place.in_array ? cv_element(builder, place.base, place.index) : place.base,
                     place.width};
}

// Any two elements of an array may be the same. Views of the tape overlap only through '@'.
static bool overlap(const CvProgram *program, CvOperand a, CvOperand b) {
    if (a.kind == CV_SIZE || a.kind != b.kind)
        return false;
    if (a.id == b.id || !cv_is_on(program, a, CV_CAT) || !cv_is_on(program, b, CV_CAT))
        return a.id == b.id;
    return program->symbols.items[a.id].value != CV_NONE ||
           program->symbols.items[b.id].value != CV_NONE;
}

bool cv_operand_reads(CvLowering *lowering, CvOperand base, const CvIndex *index,
                      CvOperand written) {
    for (uint32_t i = 0; index && i < index->term_count; i++) {
        CvOperand term = index->terms[i].operand;
        if (cv_operand_reads(lowering, term, term.index, written))
            return true;
    }
    return overlap(lowering->builder->program, base, written);
}

bool cv_changes(CvLowering *lowering, CvAccesses accesses, CvOperand operand) {
    CV_EACH (access, accesses)
        if (access->writes && cv_operand_reads(lowering, operand, operand.index,
                                               cv_binding(lowering, access->decl)->base))
            return true;
    return false;
}

bool cv_changes_reads(CvLowering *lowering, CvAccesses accesses, CvAccesses read) {
    CV_EACH (access, read)
        if (cv_changes(lowering, accesses, cv_binding(lowering, access->decl)->base))
            return true;
    return false;
}

static CvAccesses accesses_of(CvLowering *lowering, const CvTree *tree) {
    lowering->found.count = 0;
    cv_find_in_tree(lowering->ctx, tree, &lowering->found);
    return lowering->found;
}

bool cv_tree_changes(CvLowering *lowering, const CvTree *tree, CvOperand operand) {
    return cv_call_with_effects(tree) && cv_changes(lowering, accesses_of(lowering, tree), operand);
}

bool cv_touches(CvLowering *lowering, const CvTree *tree, CvOperand written) {
    CvAccesses accesses = accesses_of(lowering, tree);
    CV_EACH (access, accesses) {
        const CvPlace *place = cv_binding(lowering, access->decl);
        if (cv_operand_reads(lowering, place->base, &place->index, written))
            return true;
    }
    return cv_changes(lowering, accesses, written);
}
