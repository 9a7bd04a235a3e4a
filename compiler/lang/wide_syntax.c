// What the parser and the checker know of wide integers: their literals, and which declarations
// are wide.
#include "compiler/lang/wide_syntax.h"

#include <string.h>

#include "vm/base/natural.h"

enum { LONGEST_LITERAL = 1 << 16, MOST_FOLDED = 2000 };

CvTree *cv_scan_wide_number(CvScan *scan, CvSpan span) {
    const char *text = scan->source->text + span.start;
    uint32_t length = span.end - span.start;
    uint64_t digit;
    if (length > LONGEST_LITERAL || cv_parse_number(text, length, &digit) != CV_NUMBER_TOO_LARGE)
        return NULL;
    unsigned base = text[0] != '0'          ? 10
                    : strchr("xX", text[1]) ? 16
                    : strchr("bB", text[1]) ? 2
                                            : 10;
    CvNatural words = {0};
    for (uint32_t i = base == 10 ? 0 : 2; i < length; i++) {
        if (text[i] == '_')
            continue;
        if (cv_parse_number((char[]){'0', 'x', text[i]}, 3, &digit) != CV_NUMBER_OK ||
            digit >= base)
            return NULL;
        cv_multiply_and_add(scan->ctx, &words, base, digit);
    }
    CvTrees parts = {0};
    CV_EACH (word, words)
        CV_PUSH(scan->ctx, parts,
                cv_new_tree(scan, span, (CvTree){CV_E_NUMBER, .number = *word}, NULL, 0));
    return cv_new_tree(scan, span, (CvTree){.kind = CV_E_WORDS}, parts.items, parts.count);
}

// `: wide (n - 1) * k` is parsed as if it began with a call, which no width can hold.
static bool take_keyword(CvTree *width) {
    while (width->kind == CV_E_APPLY && width->count > 1)
        width = width->parts[0];
    if (width->kind != CV_E_CALL || width->count != 1 || strcmp(width->name, "wide") != 0)
        return false;
    *width = *width->parts[0];
    return true;
}

// False if the size depends on a parameter, or has no value.
static bool fold(const CvProgram *program, CvExprId size, CvWide *value, int *budget) {
    const CvExpr *expr = &program->exprs.items[size];
    unsigned arity = cv_expr_ops[expr->op].arity;
    CvWide parts[2] = {0};
    *value = expr->value;
    if (--*budget < 0)
        return false;
    if (expr->op == CV_X_SYMBOL) {
        const CvSymbol *symbol = &program->symbols.items[expr->value];
        return symbol->kind == CV_CONST && fold(program, symbol->value, value, budget);
    }
    if (arity == 0)
        return expr->op == CV_X_NUMBER;
    if (!fold(program, expr->parts[0], &parts[0], budget))
        return false;
    if (expr->op == CV_X_CHOOSE)
        return fold(program, expr->parts[parts[0] ? 1 : 2], value, budget);
    return (arity == 1 || fold(program, expr->parts[1], &parts[1], budget)) &&
           !cv_apply(expr->op, parts[0], parts[1], value);
}

CvExprId cv_check_width(CvChecker *checker, CvDecl *decl) {
    decl->is_wide |= take_keyword(decl->width);
    CvExprId width = cv_check_size(checker, decl->width);
    CvWide bits;
    decl->is_wide |=
        fold(checker->builder->program, width, &bits, &(int){MOST_FOLDED}) && bits > 64;
    if (decl->is_wide && decl->kind == CV_D_PARAM)
        cv_error(checker->ctx, decl->origin,
                 "a parameter holds at most 64 bits; pass a wide integer as 'ref %s'", decl->name);
    return width;
}

const CvTree *cv_wide_number_in(const CvTree *tree) {
    const CvTree *found = tree->kind == CV_E_WORDS ? tree : NULL;
    for (uint32_t i = 0; !found && tree->kind == CV_E_APPLY && i < tree->count; i++)
        found = cv_wide_number_in(tree->parts[i]);
    return found;
}
