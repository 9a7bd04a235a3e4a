#include "vm/ir/spell.h"

#include <inttypes.h>

enum { LONGEST_IN_A_MESSAGE = 100 };

static void spell_within(const CvSpeller *speller, CvExprId id, unsigned precedence) {
    if (speller->expr_names && speller->expr_names[id]) {
        cv_puts(speller->out, speller->expr_names[id]);
    } else if (speller->stop_at && speller->out->length > speller->stop_at) {
        cv_puts(speller->out, "...");
    } else {
        bool looser = cv_expr_ops[speller->program->exprs.items[id].op].precedence < precedence;
        cv_puts(speller->out, looser ? "(" : "");
        cv_spell_definition(speller, id);
        cv_puts(speller->out, looser ? ")" : "");
    }
}

void cv_spell_expr(const CvSpeller *speller, CvExprId expr) {
    spell_within(speller, expr, 0);
}

void cv_spell_definition(const CvSpeller *speller, CvExprId id) {
    const CvExpr *expr = &speller->program->exprs.items[id];
    const CvExprInfo *info = &cv_expr_ops[expr->op];
    CvText *out = speller->out;
    if (expr->op == CV_X_NUMBER) {
        cv_printf(out, expr->value >> 32 ? "0x%" PRIX64 : "%" PRIu64, expr->value);
    } else if (expr->op == CV_X_SYMBOL) {
        cv_puts(out, speller->program->symbols.items[expr->value].name);
    } else if (expr->op >= CV_X_FIRST_FUNCTION) {
        cv_puts(out, info->spelling);
        for (unsigned i = 0; i < info->arity; i++) {
            cv_puts(out, i ? ", " : "(");
            spell_within(speller, expr->parts[i], 0);
        }
        cv_puts(out, ")");
    } else if (info->arity < 2) {
        cv_puts(out, info->spelling);
        if (info->arity)
            spell_within(speller, expr->parts[0], info->precedence);
    } else {
        spell_within(speller, expr->parts[0], info->precedence + (expr->op == CV_X_CHOOSE));
        cv_printf(out, " %s ", info->spelling);
        spell_within(speller, expr->parts[1], info->precedence + 1);
        if (expr->op == CV_X_CHOOSE) {
            cv_puts(out, " : ");
            spell_within(speller, expr->parts[2], info->precedence);
        }
    }
}

// Writes the sign that joins `expr` to a sum, and returns what is left of it.
static CvExprId spell_sign(const CvSpeller *speller, CvExprId expr, bool first) {
    const CvExpr *whole = &speller->program->exprs.items[expr];
    // The assembler would fold `- -K` and `- 0` into other expressions.
    bool negative = whole->op == CV_X_NEG &&
                    speller->program->exprs.items[whole->parts[0]].op != CV_X_NEG &&
                    !cv_is_number(speller->program, whole->parts[0], 0);
    cv_puts(speller->out, first ? (negative ? "-" : "") : (negative ? " - " : " + "));
    return negative ? whole->parts[0] : expr;
}

static void spell_index(const CvSpeller *speller, const CvIndex *index) {
    unsigned tight = cv_expr_ops[CV_X_MUL].precedence + 1;
    for (uint32_t i = 0; i < index->term_count; i++) {
        CvExprId factor = spell_sign(speller, index->terms[i].factor, i == 0);
        cv_spell_operand(speller, index->terms[i].operand);
        if (!cv_is_number(speller->program, factor, 1)) {
            cv_puts(speller->out, "*");
            spell_within(speller, factor, tight);
        }
    }
    if (index->term_count == 0)
        cv_spell_expr(speller, index->offset);
    else if (!cv_is_number(speller->program, index->offset, 0))
        spell_within(speller, spell_sign(speller, index->offset, false), tight - 1);
}

void cv_spell_operand(const CvSpeller *speller, CvOperand operand) {
    if (operand.kind == CV_SIZE)
        cv_spell_expr(speller, operand.id);
    else if (operand.kind == CV_REGISTER && speller->register_names)
        cv_puts(speller->out, speller->register_names[operand.id]);
    else
        cv_puts(speller->out, cv_name_of(speller->program, operand));
    if (operand.index) {
        cv_puts(speller->out, "[");
        spell_index(speller, operand.index);
        cv_puts(speller->out, "]");
    }
}

const char *cv_expr_text(CvContext *ctx, const CvProgram *program, CvExprId expr) {
    CvText text = {.ctx = ctx};
    CvSpeller speller = {.out = &text, .program = program, .stop_at = LONGEST_IN_A_MESSAGE};
    cv_spell_operand(&speller, cv_size_operand(expr));
    return cv_string(&text);
}
