// Hands a cone to an SMT solver, as bit vectors in SMT-LIB. A model is evaluated here before it is
// believed, so only the answer "unsat" is taken on trust.
#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "check/prove/decide.h"

enum { LONGEST_PROBLEM = 4 << 20, WORK_OF_A_RUN = 1000000 };

typedef struct {
    const char *text;
    unsigned width;
} Vector;

typedef struct {
    CvContext *ctx;
    const CvTerms *terms;
    CvText out;
    uint32_t names;
} Writer;

static Vector literal(Writer *writer, uint64_t number, unsigned width) {
    return (Vector){cv_format(writer->ctx, "(_ bv%" PRIu64 " %u)", number & cv_mask(width), width),
                    width};
}

static Vector resized(Writer *writer, Vector a, unsigned width) {
    if (a.width < width)
        return (Vector){cv_format(writer->ctx, "((_ zero_extend %u) %s)", width - a.width, a.text),
                        width};
    return a.width == width
               ? a
               : (Vector){cv_format(writer->ctx, "((_ extract %u 0) %s)", width - 1, a.text),
                          width};
}

static Vector vector_of(Writer *writer, CvSym a, unsigned width) {
    if (!a.term)
        return literal(writer, a.number, width);
    return resized(writer, (Vector){cv_format(writer->ctx, "t%u", a.term->id), cv_sym_width(a)},
                   width);
}

// Not define-fun: z3 takes quadratic time over long chains of those.
static void define(Writer *writer, const char *name, unsigned width, const char *text) {
    if (writer->out.length < LONGEST_PROBLEM)
        cv_printf(&writer->out, "(declare-const %s (_ BitVec %u))(assert (= %s %s))\n", name, width,
                  name, text);
}

static Vector named(Writer *writer, unsigned width, const char *text) {
    const char *name = cv_format(writer->ctx, "n%u", writer->names++);
    define(writer, name, width, text);
    return (Vector){name, width};
}

static Vector apply(Writer *writer, const char *function, Vector a, Vector b) {
    return named(writer, a.width, cv_format(writer->ctx, "(%s %s %s)", function, a.text, b.text));
}

static Vector choice(Writer *writer, const char *test, Vector a, Vector b, Vector yes, Vector no) {
    return named(
        writer, yes.width,
        cv_format(writer->ctx, "(ite (%s %s %s) %s %s)", test, a.text, b.text, yes.text, no.text));
}

static Vector bit_of(Writer *writer, Vector a, unsigned position) {
    return (Vector){cv_format(writer->ctx, "((_ extract %u %u) %s)", position, position, a.text),
                    1};
}

static Vector xor_if(Writer *writer, Vector bit, Vector a, Vector b) {
    return apply(writer, "bvxor", a,
                 choice(writer, "=", bit, literal(writer, 1, 1), b, literal(writer, 0, b.width)));
}

// By Horner's rule over the bits of b, for an a that is already below p. Adding p lowers a value
// just when that has p's leading bit.
static Vector field_product(Writer *writer, Vector a, Vector b, Vector p) {
    Vector product = literal(writer, 0, p.width);
    a = resized(writer, a, p.width);
    for (unsigned i = b.width; i-- > 0;) {
        product = xor_if(writer, bit_of(writer, b, i),
                         apply(writer, "bvshl", product, literal(writer, 1, p.width)), a);
        Vector lowered = apply(writer, "bvxor", product, p);
        product = choice(writer, "bvult", lowered, product, lowered, product);
    }
    return product;
}

// Wide enough for the product of two of the ring's elements, before it is reduced.
static unsigned working_width(const CvFormula *sum) {
    switch (sum->ring.kind) {
    case CV_WORDS: return cv_bit_length(sum->most);
    case CV_RESIDUES: return 2 * cv_bit_length(sum->ring.modulus);
    case CV_FIELD:
    case CV_BOOLEANS: break;
    }
    return cv_bit_length(sum->most | sum->ring.modulus);
}

static Vector reduced(Writer *writer, CvRing ring, Vector a) {
    return ring.kind == CV_RESIDUES
               ? apply(writer, "bvurem", a, literal(writer, ring.modulus, a.width))
               : a;
}

static Vector ring_product(Writer *writer, CvRing ring, Vector a, Vector b) {
    if (!a.text)
        return b;
    if (ring.kind == CV_FIELD)
        return field_product(writer, a, b, literal(writer, ring.modulus, a.width));
    return reduced(writer, ring, apply(writer, ring.kind == CV_BOOLEANS ? "bvand" : "bvmul", a, b));
}

static Vector write_summand(Writer *writer, const CvSummands *summand, unsigned width) {
    CvRing ring = summand->sum->ring;
    CvMonomial monomial = writer->terms->monomials.items[summand->monomial];
    Vector product = {0};
    if (summand->coefficient != 1 || !monomial.count)
        product = literal(writer, summand->coefficient, width);
    for (uint32_t i = 0; i < monomial.count; i++) {
        CvSym atom = cv_term(writer->terms->all.items[monomial.factors[i].key]);
        unsigned whole =
            ring.kind == CV_RESIDUES ? (unsigned)cv_max(width, cv_sym_width(atom)) : width;
        Vector power =
            resized(writer, reduced(writer, ring, vector_of(writer, atom, whole)), width);
        for (uint64_t exponent = monomial.factors[i].value; exponent; exponent >>= 1) {
            if (exponent & 1)
                product = ring_product(writer, ring, product, power);
            if (exponent > 1)
                power = ring_product(writer, ring, power, power);
        }
    }
    return product;
}

static Vector write_sum(Writer *writer, const CvFormula *sum) {
    unsigned width = working_width(sum);
    bool adds = sum->ring.kind == CV_WORDS || sum->ring.kind == CV_RESIDUES;
    Vector total = literal(writer, 0, width);
    for (CvSummands each = {.sum = sum};
         cv_next_summand(&each) && writer->out.length < LONGEST_PROBLEM;)
        total = reduced(
            writer, sum->ring,
            apply(writer, adds ? "bvadd" : "bvxor", total, write_summand(writer, &each, width)));
    return total;
}

// As cv_modmac. The vectors are wide enough that nothing wraps.
static Vector write_modular_update(Writer *writer, const CvFormula *operation,
                                   const Vector operands[4]) {
    Vector d = operands[0], p = operands[3];
    Vector amount = apply(writer, "bvurem", apply(writer, "bvmul", operands[1], operands[2]), p);
    if (operation->detail == CV_MODMSUB)
        amount = apply(writer, "bvsub", p, amount);
    Vector rest = apply(writer, "bvurem", d, p), base = apply(writer, "bvsub", d, rest);
    Vector updated = apply(writer, "bvadd", base,
                           apply(writer, "bvurem", apply(writer, "bvadd", rest, amount), p));
    Vector last =
        apply(writer, "bvadd", base, apply(writer, "bvsub", p, literal(writer, 1, p.width)));
    return choice(writer, "bvugt", last,
                  literal(writer, cv_mask((unsigned)operation->ring.modulus), p.width), d, updated);
}

static Vector write_operation(Writer *writer, const CvFormula *operation) {
    static const char *const functions[CV_OPCODE_COUNT] = {
        [CV_DIV] = "bvudiv", [CV_MOD] = "bvurem", [CV_SHL] = "bvshl",
        [CV_SHR] = "bvlshr", [CV_AND] = "bvand",  [CV_OR] = "bvor",
        [CV_JEQ] = "=",      [CV_JLT] = "bvult",  [CV_XOR] = "bvxor"};
    CvOpcode op = (CvOpcode)operation->detail;
    bool modular = op == CV_MODMAC || op == CV_MODMSUB;
    unsigned width = cv_bit_length(operation->most);
    for (uint32_t i = 0; i < 4; i++)
        width = (unsigned)cv_max(width, cv_sym_width(cv_argument(writer->terms, operation, i)));
    width = modular ? 2 * width + 1 : width;
    Vector operands[4], zero = literal(writer, 0, width), one = literal(writer, 1, width);
    for (uint32_t i = 0; i < 4; i++)
        operands[i] = vector_of(writer, cv_argument(writer->terms, operation, i), width);
    Vector a = operands[1], b = operands[2], p = operands[3];
    if (cv_is_jump(op))
        return choice(writer, functions[op], a, b, one, zero);
    if (op == CV_GFMUL)
        return choice(writer, "bvule", p, one, zero,
                      field_product(writer, field_product(writer, one, a, p), b, p));
    if (modular)
        return choice(writer, "=", p, zero, zero,
                      write_modular_update(writer, operation, operands));
    assert(functions[op] && "algebra.c leaves no other operation opaque");
    Vector value = apply(writer, functions[op], a, b);
    return op == CV_DIV || op == CV_MOD ? choice(writer, "=", b, zero, zero, value) : value;
}

static Vector write_bits(Writer *writer, const CvFormula *vector) {
    Vector whole = vector_of(writer, cv_argument(writer->terms, vector, 0), 1);
    for (uint32_t i = 1; i < vector->count; i++)
        whole = (Vector){cv_format(writer->ctx, "(concat %s %s)",
                                   vector_of(writer, cv_argument(writer->terms, vector, i), 1).text,
                                   whole.text),
                         i + 1};
    return whole;
}

static CvText write_problem(CvCone *cone) {
    Writer writer = {.ctx = &cone->ctx, .terms = cone->terms, .out.ctx = &cone->ctx};
    cv_puts(&writer.out, "(set-logic QF_BV)\n");
    CV_EACH (each, cone->parts) {
        const CvFormula *part = *each;
        unsigned width = cv_bit_length(part->most);
        if (writer.out.length >= LONGEST_PROBLEM)
            break;
        if (part->kind == CV_T_UNKNOWN) {
            cv_printf(&writer.out, "(declare-const t%u (_ BitVec %u))\n", part->id, width);
            continue;
        }
        Vector value = part->kind == CV_T_SUM    ? write_sum(&writer, part)
                       : part->kind == CV_T_BITS ? write_bits(&writer, part)
                                                 : write_operation(&writer, part);
        define(&writer, cv_format(writer.ctx, "t%u", part->id), width,
               resized(&writer, value, width).text);
    }
    cv_printf(&writer.out, "(assert (= t%u #b1))\n(check-sat)\n(get-value (",
              CV_LAST(cone->parts)->id);
    CV_EACH (unknown, cone->unknowns)
        cv_printf(&writer.out, " t%u", (*unknown)->id);
    cv_puts(&writer.out, "))\n");
    return writer.out;
}

static bool take_model(CvCone *cone, const char *text) {
    CV_EACH (unknown, cone->unknowns) {
        char *end;
        text = strchr(text, '#');
        if (!text || !text[1])
            return false;
        cone->values[(*unknown)->id] =
            strtoull(text + 2, &end, text[1] == 'x' ? 16 : 2) & (*unknown)->most;
        text = end;
    }
    return cv_evaluate_cone(cone);
}

CvFinding cv_ask_solver(CvDecider *decider) {
    CvTerms *terms = decider->cone.terms;
    decider->solver_wanted = true;
    if (!decider->solver.program || decider->solver.error || !decider->solver_runs)
        return CV_UNDECIDED;
    if (!cv_solver_is_ready(&decider->solver) || terms->work_left < WORK_OF_A_RUN) {
        terms->budgets_spent |=
            terms->work_left < WORK_OF_A_RUN ? CV_BUDGET_OF_WORK : CV_BUDGET_OF_SOLVER;
        return CV_UNDECIDED;
    }
    cv_spend(terms, WORK_OF_A_RUN); // or every input of --all-inputs could start it for nothing
    CvText problem = write_problem(&decider->cone);
    cv_spend(terms, cv_min(problem.length, terms->work_left / 2));
    if (problem.length >= LONGEST_PROBLEM)
        return CV_UNDECIDED;
    const char *answer =
        cv_run_solver(&decider->cone.ctx, &decider->solver, problem, terms->cancel);
    cv_spend(terms, 0); // an interrupt is what cut it short, if there was one
    decider->solver_runs--;
    if (strncmp(answer, "unsat\n", strlen("unsat\n")) == 0) {
        decider->solver_trusted = true;
        return CV_NEVER;
    }
    bool satisfied = strncmp(answer, "sat\n", strlen("sat\n")) == 0;
    if (satisfied && take_model(&decider->cone, answer))
        return CV_SOMETIMES;
    decider->solver_erred |= satisfied || (answer[0] == '(' && !strstr(answer, "out of memory") &&
                                           !strstr(answer, "max. memory"));
    if (!decider->solver_erred && !decider->solver.error)
        terms->budgets_spent |= CV_BUDGET_OF_SOLVER;
    decider->solver_runs = 0; // one that is too hard is seldom alone
    return CV_UNDECIDED;
}
