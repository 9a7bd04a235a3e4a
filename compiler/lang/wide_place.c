// Where the words and bits of a wide integer are.
#include "compiler/lang/wide_parts.h"
#include "vm/ir/index.h"
#include "vm/ir/wide.h"

void cv_refuse(CvLowering *lowering, const CvTree *tree, const char *message) {
    cv_at(lowering, tree->origin);
    cv_error(lowering->ctx, lowering->builder->origin, "%s", message);
    cv_give_up(lowering->builder);
}

static CvExprId known_or_same(CvBuilder *builder, CvExprId size) {
    uint64_t number;
    return cv_known_number(builder, size, &number) ? cv_number(builder, number) : size;
}

CvExprId cv_full_words(CvLowering *lowering, CvExprId width) {
    CvBuilder *builder = lowering->builder;
    CvExprId words = cv_wide_words(builder, known_or_same(builder, width));
    return cv_fold(builder, CV_X_SUB, words, cv_number(builder, 1));
}

static CvExprId full_bits(CvLowering *lowering, CvExprId width) {
    CvExprId words = cv_full_words(lowering, width);
    return cv_fold(lowering->builder, CV_X_MUL, words, cv_number(lowering->builder, 64));
}

CvExprId cv_top_bits(CvLowering *lowering, CvExprId width) {
    return cv_fold(lowering->builder, CV_X_SUB, width, full_bits(lowering, width));
}

CvPlace cv_allocate_wide(CvLowering *lowering, const char *name, CvOrigin origin, CvExprId width,
                         uint32_t rank, const CvExprId *dimensions) {
    CvBuilder *builder = lowering->builder;
    CvExprId values = CV_NONE, words = cv_full_words(lowering, width);
    for (uint32_t i = 0; i < rank; i++)
        values = i ? cv_fold(builder, CV_X_MUL, values, dimensions[i]) : dimensions[i];
    if (rank)
        words = cv_fold(builder, CV_X_MUL, values, words);
    CvShape lows = cv_array(words, cv_wide_word_width(builder, known_or_same(builder, width)));
    CvOperand low = cv_allocate(lowering, name, origin, lows);
    CvShape tops = {.width = cv_top_bits(lowering, width),
                    .length = values,
                    .rank = rank > 1 ? rank : 0,
                    .dimensions = dimensions};
    CvPlace place = cv_whole(lowering, cv_allocate(lowering, name, origin, tops), &tops);
    place.is_wide = true;
    place.width = width;
    place.low = low;
    return place;
}

CvOperand cv_wide_scratch(CvLowering *lowering, CvExprId width) {
    return cv_allocate(lowering, "temporary", lowering->builder->origin, cv_scalar(width));
}

CvOperand cv_wide_flag(CvLowering *lowering) {
    return cv_wide_scratch(lowering, cv_number(lowering->builder, 1));
}

CvTree *cv_wide_tree(CvLowering *lowering, const CvTree *like, CvPlace place) {
    assert(place.is_wide && place.rank == 0);
    CvTree tree = {.kind = CV_E_WIDE_OPERAND,
                   .origin = like->origin,
                   .place = cv_copy(lowering->ctx, &place, 1, sizeof place)};
    return cv_copy(lowering->ctx, &tree, 1, sizeof tree);
}

CvPlace cv_locate_integer(CvLowering *lowering, const CvTree *tree, CvAccesses later) {
    CvBuilder *builder = lowering->builder;
    CvPlace x = tree->kind == CV_E_WIDE_OPERAND ? *tree->place : cv_capture(lowering, tree, later);
    if (x.rank) {
        cv_at(lowering, tree->origin);
        cv_report_rank(lowering->ctx, builder->origin, tree->name, x.rank + tree->count,
                       tree->count);
        cv_give_up(builder);
    }
    if (x.is_wide && x.index.term_count == CV_MAX_INDEX_TERMS) {
        // The number of a word needs a term. One more of no bits has the others summed now.
        CvOperand nothing = cv_wide_scratch(lowering, cv_number(builder, 0));
        cv_add_to_index(lowering, tree, &x, cv_index_of(builder, nothing));
    }
    return x;
}

CvPlace cv_narrow_integer(CvLowering *lowering, CvField field) {
    CvPlace x = {.base = field.operand, .in_array = field.operand.index, .width = field.width};
    x.index =
        x.in_array ? *field.operand.index : (CvIndex){.offset = cv_number(lowering->builder, 0)};
    x.base.index = NULL;
    return x;
}

CvOperand cv_full_word(CvLowering *lowering, const CvPlace *x, CvOperand number) {
    CvBuilder *builder = lowering->builder;
    bool is_view = x->base.kind == CV_VIEW;
    CvExprId stride = is_view ? cv_wide_words(builder, known_or_same(builder, x->width))
                              : cv_full_words(lowering, x->width);
    CvIndex index = x->in_array ? cv_index_scale(builder, x->index, stride) : x->index;
    CvIndex word = cv_index_of(builder, number);
    bool fits = cv_index_add(builder, &index, CV_X_ADD, &word);
    assert(fits);
    return cv_element(builder, is_view ? x->base : x->low, index);
}

CvOperand cv_top_word(CvLowering *lowering, const CvPlace *x) {
    if (x->is_wide && x->base.kind == CV_VIEW)
        return cv_full_word(lowering, x, cv_size_operand(cv_full_words(lowering, x->width)));
    return x->in_array ? cv_element(lowering->builder, x->base, x->index) : x->base;
}

CvPlace cv_top_of(CvLowering *lowering, const CvPlace *x) {
    CvOperand top = cv_top_word(lowering, x);
    return cv_narrow_integer(lowering, (CvField){top, cv_term_width(lowering, top)});
}

CvExprId cv_has_no_spare_bits(CvLowering *lowering, const CvPlace *x) {
    CvBuilder *builder = lowering->builder;
    if (!x->is_wide || x->base.kind != CV_VIEW)
        return cv_number(builder, 1);
    CvExprId word = cv_wide_word_width(builder, known_or_same(builder, x->width));
    return cv_size_test(builder, CV_X_EQ, cv_top_bits(lowering, x->width), word);
}

// What is done to a bit: with a label, a jump there if it is set; without, a flip.
static void use_bit(CvBuilder *builder, CvOperand word, CvOperand k, CvLabel set) {
    if (set == CV_NONE)
        CV_EMIT(builder, CV_FLIP, word, k);
    else
        CV_EMIT_JUMP(builder, CV_JBIT, set, word, k);
}

// The same for bit `k` of the integer, which lies in the word of this number. Working in `k` itself
// saves a register for the position within the word.
static void use_bit_of_word(CvLowering *lowering, CvOperand word, CvOperand number, CvOperand k,
                            CvLabel set, CvLabel done) {
    CvBuilder *builder = lowering->builder;
    CvOperand word_bits = cv_constant(builder, 64);
    if (k.kind == CV_SIZE) {
        use_bit(builder, word, cv_size_operand(cv_fold(builder, CV_X_MOD, k.id, word_bits.id)),
                set);
        cv_emit_jmp(builder, done);
        return;
    }
    CvLabel found = set == CV_NONE ? CV_NONE : cv_new_label(builder, NULL);
    CV_EMIT(builder, CV_MSUB, k, number, word_bits);
    use_bit(builder, word, k, found);
    CV_EMIT(builder, CV_MAC, k, number, word_bits);
    cv_emit_jmp(builder, done);
    if (found == CV_NONE)
        return;
    cv_place_label(builder, found);
    CV_EMIT(builder, CV_MAC, k, number, word_bits);
    cv_emit_jmp(builder, set);
}

static void use_wide_bit(CvLowering *lowering, const CvPlace *x, CvOperand k, CvLabel set) {
    CvBuilder *builder = lowering->builder;
    CvLabel done = cv_new_label(builder, NULL), in_top = cv_new_label(builder, NULL);
    CvExprId full = cv_full_words(lowering, x->width);
    bool is_view = x->base.kind == CV_VIEW;
    uint32_t mark = lowering->live.count;
    assert(k.kind == CV_SIZE || (k.kind == CV_REGISTER && !k.index));
    CV_EMIT_JUMP(builder, CV_JGE, done, k, cv_size_operand(x->width));
    if (!is_view)
        CV_EMIT_JUMP(builder, CV_JGE, in_top, k, cv_size_operand(full_bits(lowering, x->width)));
    CvOperand number, word_bits = cv_constant(builder, 64);
    if (k.kind == CV_SIZE) {
        number = cv_size_operand(cv_fold(builder, CV_X_DIV, k.id, word_bits.id));
    } else {
        number =
            cv_wide_scratch(lowering, cv_fold(builder, is_view ? CV_X_BITS : CV_X_CLOG2, full, 0));
        CV_EMIT(builder, CV_SHR, number, k, cv_constant(builder, 6));
    }
    use_bit_of_word(lowering, cv_full_word(lowering, x, number), number, k, set, done);
    cv_free_since(lowering, mark);
    cv_place_label(builder, in_top);
    if (!is_view)
        use_bit_of_word(lowering, cv_top_word(lowering, x), cv_size_operand(full), k, set, done);
    cv_place_label(builder, done);
}

void cv_jump_on_bit(CvLowering *lowering, const CvPlace *x, CvOperand k, bool truth,
                    CvLabel target) {
    CvBuilder *builder = lowering->builder;
    CvLabel set = truth ? target : cv_new_label(builder, NULL);
    if (x->is_wide)
        use_wide_bit(lowering, x, k, set);
    else
        use_bit(builder, cv_top_word(lowering, x), k, set);
    if (!truth) {
        cv_emit_jmp(builder, target);
        cv_place_label(builder, set);
    }
}

void cv_flip_bit(CvLowering *lowering, const CvPlace *x, CvOperand k) {
    if (x->is_wide)
        use_wide_bit(lowering, x, k, CV_NONE);
    else
        use_bit(lowering->builder, cv_top_word(lowering, x), k, CV_NONE);
}

// Where a view starts on the tape.
static CvExprId start_of(CvBuilder *builder, uint32_t view) {
    CvExprId start = builder->program->symbols.items[view].value;
    if (start != CV_NONE)
        return start;
    start = cv_number(builder, 0);
    for (uint32_t id = 0; id < view; id++) {
        CvSymbol before = builder->program->symbols.items[id];
        if (before.kind != CV_CAT || before.value != CV_NONE)
            continue;
        CvExprId bits = before.shape.width;
        if (before.shape.length != CV_NONE)
            bits = cv_fold(builder, CV_X_MUL, bits, before.shape.length);
        start = cv_fold(builder, CV_X_ADD, start, bits);
    }
    return start;
}

void cv_need_aligned(CvLowering *lowering, const CvPlace *x, const CvPlace *y) {
    CvBuilder *builder = lowering->builder;
    if (!x->is_wide || !y->is_wide || x->base.id == y->base.id ||
        !cv_operand_reads(lowering, y->base, NULL, x->base))
        return;
    const CvPlace *views[] = {x, y};
    CvExprId starts[2], ends[2];
    for (int i = 0; i < 2; i++) {
        CvShape shape = *cv_shape_of(builder->program, views[i]->base);
        starts[i] = start_of(builder, views[i]->base.id);
        ends[i] = cv_fold(builder, CV_X_ADD, starts[i],
                          cv_fold(builder, CV_X_MUL, shape.length, shape.width));
    }
    CvExprId fine = cv_fold(builder, CV_X_EQ, starts[0], starts[1]);
    fine = cv_fold(builder, CV_X_AND, fine, cv_fold(builder, CV_X_EQ, x->width, y->width));
    for (int i = 0; i < 2; i++)
        fine = cv_fold(builder, CV_X_OR, fine, cv_fold(builder, CV_X_LE, ends[i], starts[!i]));
    cv_require(builder, fine,
               "this changes a wide view and reads another that lies over it, so the two must have "
               "one start and one width");
}
