#include "check/prove/residues.h"

#include "check/prove/ranges.h"
#include "check/prove/rules.h"

// A field of `width` bits after `modmac field, amount, 1, modulus`.
typedef struct {
    CvSym field, amount;
    uint64_t modulus; // 0 if the value is no such thing
    unsigned width;
} Turn;

static Turn turn_of(const CvTerms *terms, CvSym a) {
    if (!cv_is_operation(a, CV_MODMAC) || !cv_is(cv_argument(terms, a.term, 2), 1))
        return (Turn){.field = a};
    Turn turn = {cv_argument(terms, a.term, 0), cv_argument(terms, a.term, 1),
                 cv_argument(terms, a.term, 3).number, (unsigned)a.term->ring.modulus};
    return turn.modulus && turn.modulus - 1 <= cv_mask(turn.width) ? turn : (Turn){.field = a};
}

static uint64_t end_of_whole_runs(Turn turn) {
    CvUWide values = (CvUWide)1 << turn.width;
    return (uint64_t)(values - values % turn.modulus - 1);
}

static CvSym congruent(CvTerms *terms, const CvCondition *condition, CvSym a, uint64_t modulus) {
    Turn turn = turn_of(terms, a);
    if (turn.modulus != modulus ||
        !cv_is_at_most(terms, condition, turn.field, end_of_whole_runs(turn)))
        return a;
    cv_note_rule(terms, CV_RULE_WHOLE_RUN, true);
    return cv_sum_add(terms, (CvRing){CV_RESIDUES, modulus}, turn.field, 1, turn.amount);
}

static bool is_monomial(CvSym a) {
    return a.term && (a.term->kind != CV_T_SUM || a.term->count == 1);
}

void cv_reduce_operands(CvTerms *terms, const CvCondition *condition, CvOpcode op,
                        CvSym operands[4]) {
    uint64_t modulus = operands[op == CV_MOD ? 2 : 3].number;
    if ((op != CV_MOD && op != CV_MODMAC && op != CV_MODMSUB) || modulus < 2)
        return;
    CvSym a = congruent(terms, condition, operands[1], modulus);
    CvSym b = op == CV_MOD ? operands[2] : congruent(terms, condition, operands[2], modulus);
    bool is_reduced = !cv_same(a, operands[1]) || !cv_same(b, operands[2]);
    // A product with one monomial is no longer than its other factor, so it is always written out.
    if (op != CV_MOD && is_reduced && (is_monomial(a) || is_monomial(b))) {
        a = cv_sum_expand(terms, (CvRing){CV_RESIDUES, modulus}, a, b);
        b = cv_known(1);
    }
    operands[1] = a;
    operands[2] = b;
}

// Whether the last thing that `path` found out is that a cell of the tape is not among its highest
// values, and on `other` that holds too, for the same cell with another number added.
static bool has_just_passed(CvSymRun *run, const CvPath *path, const CvPath *other) {
    CvTerms *terms = run->terms;
    if (!path->condition || !cv_is_operation(path->condition->last, CV_JLT))
        return false;
    CvSym tested = cv_argument(terms, path->condition->last.term, 1);
    uint64_t limit = cv_argument(terms, path->condition->last.term, 2).number;
    if (!tested.term || limit <= cv_most(tested) / 2)
        return false;
    const CvFormula *cell = cv_without_offset(terms, tested.term);
    uint64_t first = cell->ring.modulus;
    if (cell->kind != CV_T_UNKNOWN || first + cell->detail > run->image->tape_length ||
        !cv_same(cv_read_tape(run, path, first, cell->detail), tested))
        return false;
    CvSym shifted = cv_read_tape(run, other, first, cell->detail);
    return shifted.term && shifted.term != tested.term &&
           cv_without_offset(terms, shifted.term) == cell &&
           cv_is_at_most(terms, other->condition, shifted, limit - 1);
}

bool cv_have_different_shifts(CvSymRun *run, const CvPath *a, const CvPath *b) {
    return cv_note_rule(run->terms, CV_RULE_SHIFTS_APART,
                        has_just_passed(run, a, b) || has_just_passed(run, b, a));
}

static CvSym choose_in(CvTerms *terms, CvRing ring, CvSym bit, CvSym if_one, CvSym if_zero) {
    cv_note_rule(terms, CV_RULE_CHOSEN_RESIDUE, true);
    CvSym change = cv_sum_add(terms, ring, if_one, cv_ring_minus_one(ring), if_zero);
    return cv_sum_add(terms, ring, if_zero, 1, cv_sum_expand(terms, ring, bit, change));
}

// A field that has not been turned has been turned by 0.
static bool choose_turn(CvTerms *terms, CvSym bit, CvSym if_one, CvSym if_zero, CvSym *chosen) {
    Turn one = turn_of(terms, if_one), zero = turn_of(terms, if_zero);
    Turn either = one.modulus ? one : zero;
    if (!either.modulus || !cv_same(one.field, zero.field) ||
        cv_most(either.field) > cv_mask(either.width) ||
        (zero.modulus && (zero.modulus != either.modulus || zero.width != either.width)))
        return false;
    CvRing ring = {CV_RESIDUES, either.modulus};
    CvSym operands[4] = {either.field, choose_in(terms, ring, bit, one.amount, zero.amount),
                         cv_known(1), cv_known(either.modulus)};
    *chosen = cv_sym_compute(terms, CV_MODMAC, operands, either.width);
    return true;
}

bool cv_choose_residue(CvTerms *terms, CvSym bit, CvSym if_one, CvSym if_zero, CvSym *chosen) {
    CvSym sum = cv_is_sum(if_one, CV_RESIDUES) ? if_one : if_zero;
    if (!cv_is_sum(sum, CV_RESIDUES) ||
        cv_max(cv_most(if_one), cv_most(if_zero)) >= sum.term->ring.modulus)
        return choose_turn(terms, bit, if_one, if_zero, chosen);
    *chosen = choose_in(terms, sum.term->ring, bit, if_one, if_zero);
    return true;
}
