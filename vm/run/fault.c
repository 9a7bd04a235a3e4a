// Faults in words.
#include <inttypes.h>
#include <string.h>

#include "vm/base/terms.h"
#include "vm/ir/semantics.h"
#include "vm/ir/spell.h"
#include "vm/load/values.h"
#include "vm/run/audit.h"
#include "vm/run/names.h"
#include "vm/run/reference.h"
#include "vm/run/shown.h"

enum { CALLS_SHOWN = 5, MOST_VALUES = 8 };

static const CvInstr *current(const CvState *state) {
    return &state->image->program->code.items[state->pc];
}

static const char *past_the_end(CvContext *ctx, const CvState *state, const char *what,
                                uint64_t length) {
    const CvExtent *extent = cv_extent(state->image, state->culprit);
    const char *name = cv_element_name(ctx, state->image, state->culprit, state->culprit_index);
    if (state->culprit_index > INT64_MAX || extent->place > CV_MAX_TAPE_BITS)
        return cv_format(ctx, "'%s' lies far past the %s of %" PRIu64 " bits", name, what, length);
    CvWide end = extent->place + (state->culprit_index + 1) * extent->width;
    return cv_format(ctx, "'%s' needs %s bits of %s, but there are %" PRIu64, name,
                     cv_decimal(ctx, end), what, length);
}

static const char *bad_index(CvContext *ctx, const CvState *state) {
    const CvImage *image = state->image;
    CvOperand array = state->culprit;
    CvWideVariable wide;
    if (cv_find_wide_variable(image, array, &wide))
        array.id = wide.top;
    bool of_words = !cv_holds_many(cv_shape_of(image->program, array)); // of one wide value
    CvWide index = of_words ? state->culprit_index
                            : cv_value_holding(image, state->culprit, state->culprit_index);
    CvValueLayout layout = cv_value_layout(image, array);
    uint64_t count = of_words ? layout.fields : layout.count;
    return cv_format(ctx, "index %s is outside '%s', which has %" PRIu64 " %s%s",
                     cv_decimal(ctx, index), cv_name_of(image->program, array), count,
                     of_words ? "word" : "element", cv_plural(count));
}

static const char *out_of_clean(CvContext *ctx, const CvState *state) {
    const CvImage *image = state->image;
    const CvInstr *instr = current(state);
    bool call = instr->op == CV_CALL;
    uint64_t bits =
        call ? cv_call_bits(image, instr) : cv_register_bits(image, instr->operands[0].id);
    return cv_format(
        ctx,
        "%s'%s' needs %" PRIu64 " clean bit%s, with %" PRIu64 " free of the %" PRIu64 " allowed",
        call ? "calling " : "",
        call ? image->program->procs.items[instr->target].name
             : cv_name_of(image->program, instr->operands[0]),
        bits, cv_plural(bits), image->clean_limit - state->clean.length, image->clean_limit);
}

static const char *stream_used_up(CvContext *ctx, const CvState *state) {
    bool coins = current(state)->op == CV_RAND;
    const CvStream *stream = coins ? &state->coins : &state->witness;
    unsigned width = cv_operand_width(state->image, current(state)->operands[0]);
    if (!coins && stream->length == 0)
        return cv_in_terms(
            ctx, "this needs a witness; give it with --witness, or try them all with catcheck");
    return cv_format(ctx, "this draws %u bit%s, but %s has %" PRIu64 " left of %" PRIu64, width,
                     cv_plural(width), cv_in_terms(ctx, coins ? "--coins" : "--witness"),
                     stream->length - stream->used, stream->length);
}

static const char *fault_in_terms(CvContext *ctx, const CvState *state) {
    const CvImage *image = state->image;
    const CvInstr *instr = current(state);
    switch (state->end) {
    case CV_OUT_OF_CLEAN: return out_of_clean(ctx, state);
    case CV_PAST_TAPE: return past_the_end(ctx, state, "tape", image->tape_length);
    case CV_PAST_INPUT:
        return cv_format(ctx, "%s%s", past_the_end(ctx, state, "input", image->input_length),
                         image->input_length
                             ? ""
                             : cv_in_terms(ctx, "; give it with --data, --graph or --input"));
    case CV_BAD_INDEX: return bad_index(ctx, state);
    case CV_ZERO_DIVISOR:
        return cv_divisor_position(instr->op) == 2 ? "division by zero" : "the modulus is zero";
    case CV_NARROW_COUNTER:
        return cv_format(ctx, "the counter '%s' is too narrow for the next round: its width is %u",
                         cv_name_of(image->program, instr->operands[0]),
                         cv_operand_width(image, instr->operands[0]));
    case CV_STREAM_USED_UP: return stream_used_up(ctx, state);
    case CV_FAILED: return instr->text;
    default:
        if (state->output_count == CV_MAX_OUTPUT_VALUES)
            return "the output is past the limit of 2^28 values, which spares the host's memory";
        return state->tape.words ? "the host has no more memory for this run"
                                 : "the host has too little memory for the tape";
    }
}

// This text is stored in reports, which read the same whatever face asked for them.
const char *cv_fault_text(CvContext *ctx, const CvState *state) {
    const CvFaceTerm *terms = ctx->terms;
    ctx->terms = NULL;
    const char *text = fault_in_terms(ctx, state);
    ctx->terms = terms;
    return text;
}

typedef struct {
    const CvState *state;
    CvText text;
    CvOperand shown[MOST_VALUES];
    unsigned count;
    bool local_names;
} Values;

static void add_value(void *data, CvOperand operand) {
    Values *values = data;
    const CvImage *image = values->state->image;
    CvContext *ctx = values->text.ctx;
    uint64_t value;
    CvWide index;
    for (unsigned i = 0; i < values->count; i++)
        if (cv_same_operand(values->shown[i], operand))
            return;
    if (values->count == MOST_VALUES || !cv_peek(values->state, operand, &value, &index) ||
        (operand.kind == CV_SIZE && image->program->exprs.items[operand.id].op == CV_X_NUMBER))
        return;
    const char *name = values->local_names
                           ? cv_local_name(ctx, values->state, operand, index)
                           : cv_parameter_name(image->program, values->state->pc, operand);
    if (!name)
        name = operand.kind == CV_SIZE ? cv_expr_text(ctx, image->program, operand.id)
                                       : cv_element_name(ctx, image, operand, index);
    // "0 < M = 1" would be hard to read.
    bool bracketed = values->local_names && strchr(name, ' ');
    CvShown shown = cv_show_element(ctx, values->state, operand, index, value, CV_WIDEST_IN_A_STEP);
    cv_printf(&values->text, "%s%s%s%s%s = %s", values->count ? ", " : "", shown.part,
              bracketed ? "(" : "", name, bracketed ? ")" : "", shown.digits);
    values->shown[values->count++] = operand;
}

static const char *values_text(CvContext *ctx, const CvState *state, bool local_names) {
    Values values = {.state = state, .text = {.ctx = ctx}, .local_names = local_names};
    const CvInstr *instr = current(state);
    for (uint32_t i = 0; i < instr->operand_count && state->tape.words; i++) {
        const CvIndex *index = instr->operands[i].index;
        if (cv_role(instr, i) != CV_DECLARED && cv_role(instr, i) != CV_DESTINATION)
            add_value(&values, instr->operands[i]);
        for (uint32_t term = 0; index && term < index->term_count; term++)
            cv_visit_operand(index->terms[term].operand, add_value, &values);
    }
    return cv_string(&values.text);
}

const char *cv_values_text(CvContext *ctx, const CvState *state) {
    return values_text(ctx, state, false);
}

const char *cv_local_values_text(CvContext *ctx, const CvState *state) {
    return values_text(ctx, state, true);
}

void cv_report_fault(CvContext *ctx, const CvState *state) {
    const CvProgram *program = state->image->program;
    cv_error(ctx, state->tape.words ? current(state)->origin : CV_NOWHERE, "%s",
             fault_in_terms(ctx, state));
    const char *values = cv_values_text(ctx, state);
    if (*values)
        cv_note(ctx, CV_NOWHERE, "here %s", values);
    for (uint64_t left = state->depth; left > 0; left--) {
        if (state->depth - left == CALLS_SHOWN - 1 && left > 2) {
            cv_note(ctx, CV_NOWHERE, "and so on, through %" PRIu64 " more calls", left - 1);
            left = 1;
        }
        const CvInstr *call = &program->code.items[state->calls[left - 1]];
        cv_note(ctx, call->origin, "in '%s', called from '%s'",
                program->procs.items[call->target].name, program->procs.items[call->proc].name);
    }
}
