#include "vm/analysis/formula/spell.h"

#include <assert.h>
#include <ctype.h>

#include "vm/analysis/formula/order.h"
#include "vm/base/map.h"

// Those of the size expressions. Other operators are always bracketed, to spare the reader.
typedef enum { LOOSE, SUM, PRODUCT, TIGHT } Binding;

typedef struct {
    const char *text;
    Binding binding;
} Phrase;

static Phrase spell(CvFormulaSpeller *speller, const CvFormula *formula);

const char *cv_latex_word(CvContext *ctx, const char *name) {
    CvText word = {.ctx = ctx};
    for (; *name; name++) {
        if (isalnum((uint8_t)*name))
            cv_append(&word, name, 1);
        else
            cv_puts(&word, "\\_");
    }
    return cv_string(&word);
}

bool cv_has_written(const CvFormulaSpeller *speller, CvName name) {
    return cv_name_get(&speller->written, name, 0) != CV_NONE;
}

static const char *within(const CvFormulaSpeller *speller, Phrase phrase, Binding binding) {
    return phrase.binding < binding ? cv_format(speller->algebra->ctx, "(%s)", phrase.text)
                                    : phrase.text;
}

static const char *part(CvFormulaSpeller *speller, const CvFormula *formula, Binding binding) {
    return within(speller, spell(speller, formula), binding);
}

static const char *latex_operator(CvExprOp op) {
    static const char *const spellings[CV_X_COUNT] = {
        [CV_X_MOD] = "\\bmod",  [CV_X_SHL] = "\\ll",     [CV_X_SHR] = "\\gg",
        [CV_X_LE] = "\\le",     [CV_X_GE] = "\\ge",      [CV_X_EQ] = "=",
        [CV_X_NE] = "\\ne",     [CV_X_XOR] = "\\oplus",  [CV_X_AND] = "\\mathbin{\\&}",
        [CV_X_BOTH] = "\\land", [CV_X_EITHER] = "\\lor", [CV_X_OR] = "\\mathbin{|}"};
    return spellings[op] ? spellings[op] : cv_expr_ops[op].spelling;
}

static bool is_comparison(CvExprOp op) {
    return op >= CV_X_LT && op <= CV_X_NE;
}

static Phrase latex_function(CvFormulaSpeller *speller, const CvAtom *atom) {
    CvAlgebra *algebra = speller->algebra;
    CvContext *ctx = algebra->ctx;
    Phrase argument = spell(speller, atom->parts[0]);
    const char *a = argument.text, *b = atom->parts[1] ? part(speller, atom->parts[1], LOOSE) : "";
    const char *text;
    if (atom->op == CV_X_BITS)
        text = cv_format(ctx, "\\lceil \\log_2 (%s + 1) \\rceil", within(speller, argument, SUM));
    else if (atom->op == CV_X_CLOG2)
        text = cv_format(ctx, "\\lceil \\log_2 %s \\rceil", within(speller, argument, TIGHT));
    else if (atom->op == CV_X_ISQRT)
        text = cv_format(ctx, "\\lfloor \\sqrt{%s} \\rfloor", a);
    else if (atom->op == CV_X_POW)
        text = cv_format(ctx, "{%s}^{%s}", within(speller, argument, TIGHT), b);
    else if (atom->op == CV_X_GFPOLY)
        text = cv_format(ctx, "\\mathrm{gfpoly}(%s)", a);
    else
        text = cv_format(ctx, "\\%s(%s, %s)", cv_expr_ops[atom->op].spelling, a, b);
    return (Phrase){text, TIGHT};
}

static Phrase spell_operator(CvFormulaSpeller *speller, const CvAtom *atom) {
    CvAlgebra *algebra = speller->algebra;
    CvContext *ctx = algebra->ctx;
    CvExprOp op = atom->op;
    bool divides = op == CV_X_DIV || op == CV_X_MOD;
    const char *a = part(speller, atom->parts[0],
                         divides             ? PRODUCT
                         : is_comparison(op) ? SUM
                                             : TIGHT);
    const char *b = part(speller, atom->parts[1], is_comparison(op) ? SUM : TIGHT);
    if (!speller->latex)
        return (Phrase){cv_format(ctx, "%s %s %s", a, cv_expr_ops[op].spelling, b), LOOSE};
    if (op == CV_X_DIV) { // which rounds towards 0
        bool rounds_down = cv_is_at_least_number(algebra, atom->parts[0], 0) &&
                           cv_is_at_least_number(algebra, atom->parts[1], 0);
        return (Phrase){
            cv_format(ctx, rounds_down ? "\\lfloor %s / %s \\rfloor" : "\\mathrm{trunc}(%s / %s)",
                      a, b),
            TIGHT};
    }
    const char *text = cv_format(ctx, "%s %s %s", a, latex_operator(op), b);
    bool is_truth = is_comparison(op) || op == CV_X_BOTH || op == CV_X_EITHER;
    return is_truth ? (Phrase){cv_format(ctx, "[%s]", text), TIGHT} : (Phrase){text, LOOSE};
}

static Phrase spell_choice(CvFormulaSpeller *speller, const CvAtom *atom) {
    CvContext *ctx = speller->algebra->ctx;
    const char *condition = part(speller, atom->parts[0], SUM);
    const char *yes = part(speller, atom->parts[1], SUM), *no = part(speller, atom->parts[2], SUM);
    return (Phrase){speller->latex
                        ? cv_format(ctx, "%s \\mbox{ if } %s \\mbox{ else } %s", yes, condition, no)
                        : cv_format(ctx, "%s ? %s : %s", condition, yes, no),
                    LOOSE};
}

static Phrase spell_atom(CvFormulaSpeller *speller, const CvAtom *atom) {
    CvContext *ctx = speller->algebra->ctx;
    if (atom->op == CV_X_SYMBOL) {
        *cv_name_slot(ctx, &speller->written, atom->name, 0) = 0;
        bool is_word = speller->latex && !(isalpha((uint8_t)atom->name[0]) && !atom->name[1]);
        return (Phrase){is_word ? cv_format(ctx, "\\mathit{%s}", cv_latex_word(ctx, atom->name))
                                : atom->name,
                        TIGHT};
    }
    if (atom->op == CV_X_CHOOSE)
        return spell_choice(speller, atom);
    if (atom->op == CV_X_NOT)
        return (Phrase){cv_format(ctx, speller->latex ? "[%s = 0]" : "!%s",
                                  part(speller, atom->parts[0], TIGHT)),
                        TIGHT};
    if (atom->op < CV_X_FIRST_FUNCTION)
        return spell_operator(speller, atom);
    if (speller->latex)
        return latex_function(speller, atom);
    CvText text = {.ctx = ctx};
    cv_puts(&text, cv_expr_ops[atom->op].spelling);
    for (unsigned i = 0; i < cv_expr_ops[atom->op].arity; i++)
        cv_printf(&text, "%s%s", i ? ", " : "(", part(speller, atom->parts[i], LOOSE));
    cv_puts(&text, ")");
    return (Phrase){cv_string(&text), TIGHT};
}

// The greatest multiple of `value` that lies within `formula`, by a factor that turns the first
// term of `value` into one like `term`. Its coefficient is 0 if there is none.
static CvMonomial multiple_within(CvAlgebra *algebra, const CvFormula *formula,
                                  const CvFormula *value, CvMonomial term) {
    CV_EACH_FACTOR(id, value->items)
    if (!cv_remove_factor(&term, *id))
        return (CvMonomial){0};
    CvWide sign = (term.coefficient < 0) == (value->items->coefficient < 0) ? 1 : -1;
    term.coefficient = sign;
    const CvFormula *once = cv_times(algebra, value, cv_formula_term(algebra, term));
    if (!once)
        return (CvMonomial){0};
    CvWide times = CV_UNLIMITED;
    CV_EACH (own, *once) {
        if (cv_degree(own) == 0 && once->count > 2) // a long value is worth a leftover number
            continue;
        CvWide fits = cv_coefficient(formula, own) / own->coefficient;
        times = fits < times ? fits : times;
    }
    term.coefficient = times > 0 ? sign * times : 0;
    return term;
}

static const CvFormula *with_name(CvAlgebra *algebra, const CvFormula *formula,
                                  CvDefinition constant) {
    const CvFormula *named = formula;
    CV_EACH (term, *formula) {
        CvMonomial factor = multiple_within(algebra, named, constant.value, *term);
        if (factor.coefficient == 0)
            continue;
        const CvFormula *zero =
            cv_minus(algebra, cv_formula_name(algebra, constant.name), constant.value);
        named = cv_plus(algebra, named, cv_times(algebra, zero, cv_formula_term(algebra, factor)));
        if (!named)
            return formula;
    }
    return named;
}

// The atom that most terms have, if two do; or 0. Of equals, the longest saves most.
static uint32_t commonest_factor(const CvAlgebra *algebra, const CvFormula *formula) {
    uint32_t best = 0, best_count = 1;
    CV_EACH (term, *formula) {
        CV_EACH_FACTOR(id, term) {
            uint32_t count = 0;
            CV_EACH (other, *formula) {
                CvMonomial copy = *other;
                count += cv_remove_factor(&copy, *id);
            }
            if (count > best_count ||
                (count == best_count && best &&
                 cv_atom(algebra, *id)->weight > cv_atom(algebra, best)->weight)) {
                best = *id;
                best_count = count;
            }
        }
    }
    return best;
}

// The greatest number that divides every coefficient, negative if they all are.
static CvWide content_of(const CvFormula *formula) {
    CvWide divisor = 0, sign = -1;
    CV_EACH (term, *formula) {
        sign = term->coefficient > 0 ? 1 : sign;
        for (CvWide other = term->coefficient < 0 ? -term->coefficient : term->coefficient;
             other;) {
            CvWide remainder = divisor % other;
            divisor = other;
            other = remainder;
        }
    }
    return sign * divisor;
}

// `outer` times two sums, each of which may be NULL for 1.
typedef struct {
    CvMonomial outer;
    const CvFormula *inner, *second;
} Summand;

// Moves all that the terms share out of the brackets.
static Summand factored(CvAlgebra *algebra, const CvFormula *terms) {
    Summand summand = {.outer = *terms->items, .inner = cv_formula_number(algebra, 0)};
    CV_EACH (term, *terms) {
        CvMonomial unshared = summand.outer;
        CV_EACH_FACTOR(id, term)
        cv_remove_factor(&unshared, *id);
        CV_EACH_FACTOR(id, &unshared)
        cv_remove_factor(&summand.outer, *id);
    }
    summand.outer.coefficient = content_of(terms);
    assert(summand.outer.coefficient != 0);
    CV_EACH (term, *terms) {
        CvMonomial rest = *term;
        CV_EACH_FACTOR(id, &summand.outer)
        cv_remove_factor(&rest, *id);
        rest.coefficient /= summand.outer.coefficient;
        summand.inner = cv_plus(algebra, summand.inner, cv_formula_term(algebra, rest));
    }
    return summand;
}

// Without its sign. Names come before the brackets, and functions after them.
static Phrase spell_summand(CvFormulaSpeller *speller, Summand summand) {
    CvContext *ctx = speller->algebra->ctx;
    CV_VEC(Phrase) factors = {0};
    CvWide number = summand.outer.coefficient * (summand.outer.coefficient < 0 ? -1 : 1);
    if (number != 1 || (cv_degree(&summand.outer) == 0 && !summand.inner))
        CV_PUSH(ctx, factors, {cv_decimal(ctx, number), TIGHT});
    for (int functions = 0; functions < 2; functions++) {
        if (functions && summand.inner)
            CV_PUSH(ctx, factors, spell(speller, summand.inner));
        if (functions && summand.second)
            CV_PUSH(ctx, factors, spell(speller, summand.second));
        CV_EACH_FACTOR(id, &summand.outer)
        if ((cv_atom(speller->algebra, *id)->op != CV_X_SYMBOL) == functions)
            CV_PUSH(ctx, factors, spell_atom(speller, cv_atom(speller->algebra, *id)));
    }
    if (factors.count == 1)
        return factors.items[0];
    CvText text = {.ctx = ctx};
    CV_EACH (factor, factors) {
        const char *sign = speller->latex ? " \\cdot " : " * ";
        cv_printf(&text, "%s%s", text.length ? sign : "", within(speller, *factor, PRODUCT));
    }
    return (Phrase){cv_string(&text), PRODUCT};
}

typedef CV_VEC(Summand) Summands;

// x * (a + b) + y * (a + b) is (a + b) * (x + y).
static void add_summand(CvAlgebra *algebra, Summands *summands, Summand summand) {
    CV_EACH (old, *summands) {
        if (old->inner != summand.inner)
            continue;
        const CvFormula *sum =
            cv_plus(algebra, old->second ? old->second : cv_formula_term(algebra, old->outer),
                    cv_formula_term(algebra, summand.outer));
        if (sum) {
            *old = (Summand){.outer.coefficient = 1, .inner = old->inner, .second = sum};
            return;
        }
    }
    CV_PUSH(algebra->ctx, *summands, summand);
}

// The order of a sum: products, names, functions, a `max`, the number, and then what is subtracted.
typedef enum { PRODUCTS, NAMES, FUNCTIONS, MAXIMA, NUMBER, SUBTRACTED, PLACE_COUNT } Place;

static Place place_of(const CvAlgebra *algebra, const Summand *summand) {
    if (summand->outer.coefficient < 0)
        return SUBTRACTED;
    if (summand->inner || cv_degree(&summand->outer) > 1)
        return PRODUCTS;
    if (cv_degree(&summand->outer) == 0)
        return NUMBER;
    CvExprOp op = cv_atom(algebra, summand->outer.atoms[0])->op;
    return op == CV_X_SYMBOL ? NAMES : op == CV_X_MAX ? MAXIMA : FUNCTIONS;
}

static Summands summands_of(CvAlgebra *algebra, const CvFormula *formula) {
    Summands summands = {0};
    for (uint32_t id; (id = commonest_factor(algebra, formula));) {
        const CvFormula *rest = cv_split(algebra, formula, id).rest;
        const CvFormula *terms = cv_minus(algebra, formula, rest);
        Summand summand = terms ? factored(algebra, terms) : (Summand){0};
        if (!rest || !summand.inner)
            break;
        add_summand(algebra, &summands, summand);
        formula = rest;
    }
    CV_EACH (term, *formula)
        CV_PUSH(algebra->ctx, summands, {.outer = *term});
    return summands;
}

static Phrase spell(CvFormulaSpeller *speller, const CvFormula *formula) {
    CvAlgebra *algebra = speller->algebra;
    for (uint32_t i = speller->constants.count; i-- > 0;)
        formula = with_name(algebra, formula, speller->constants.items[i]);
    Summands summands = summands_of(algebra, formula);
    if (summands.count == 0)
        return (Phrase){"0", TIGHT};
    if (summands.count == 1 && summands.items->outer.coefficient > 0)
        return spell_summand(speller, summands.items[0]);
    CvText text = {.ctx = algebra->ctx};
    for (Place place = PRODUCTS; place < PLACE_COUNT; place++) {
        bool negative = place == SUBTRACTED;
        CV_EACH (summand, summands) {
            if (place_of(algebra, summand) != place)
                continue;
            cv_puts(&text, text.length ? (negative ? " - " : " + ") : (negative ? "-" : ""));
            cv_puts(&text, within(speller, spell_summand(speller, *summand), PRODUCT));
        }
    }
    return (Phrase){cv_string(&text), SUM};
}

const char *cv_formula_text(CvFormulaSpeller *speller, const CvFormula *formula) {
    return formula ? spell(speller, formula).text : NULL;
}
