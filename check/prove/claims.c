#include "check/prove/claims.h"

enum { WORK_OF_NAMING = 32 };

typedef struct {
    CvSymRun *run;
    CvSym when;
    CV_VEC(CvSym) wrong; // bits
    CvGoal first;        // about the first cell that may be wrong
} Audit;

static void add_goal(CvSymRun *run, CvSym when, CvSym bit, uint32_t pc, const char *claim) {
    cv_spend(run->terms, 1);
    CvSym both = cv_both(run->terms, when, bit);
    if (!cv_is(both, 0))
        CV_PUSH(run->terms->ctx, run->goals, {both, pc, claim});
}

static void audit_cell(void *data, uint64_t address, CvCell cell, CvCell unwritten) {
    (void)unwritten;
    Audit *audit = data;
    CvSymRun *run = audit->run;
    CvTerms *terms = run->terms;
    CvSym initial = cv_initial_cell(run, address);
    uint32_t before = audit->wrong.count;
    for (unsigned i = 0; !cv_same(cell.value, initial) && i < cv_sym_width(initial); i++) {
        CvSym right = cv_bit(terms, initial, i);
        CvSym wrong = cv_bit_xor(terms, cv_bit(terms, cell.value, i), right);
        if (!cv_is(wrong, 0))
            CV_PUSH(terms->ctx, audit->wrong, wrong);
    }
    if (audit->wrong.count == before)
        return;
    cv_spend(terms, WORK_OF_NAMING + run->image->program->symbols.count / 4);
    const char *name = cv_tape_field_at(terms->ctx, run->image, address).name;
    if (before == 0)
        audit->first =
            (CvGoal){.pc = cell.writer - 1,
                     .claim = cv_format(
                         terms->ctx, "the errors are few enough; %s is last written here", name)};
    if (run->image->allowed_errors == 0)
        add_goal(run, audit->when, cv_bit_not(terms, cv_equal(terms, cell.value, initial)),
                 cell.writer - 1,
                 cv_format(terms->ctx, "%s is restored; it is last written here", name));
}

// Each bit is an atom as it stands, so no coefficient is negative and the bound is their number.
static CvSym count_ones(CvTerms *terms, const CvSym *bits, uint32_t count) {
    uint32_t top = terms->stack_top;
    CvPoly sum = {cv_word_ring(64), cv_push_entries(terms, count), count};
    for (uint32_t i = 0; i < count; i++)
        sum.entries[i] =
            (CvEntry){bits[i].term ? cv_monomial(terms, &(CvEntry){bits[i].term->id, 1}, 1) : 0, 1};
    CvSym total = cv_poly_value(terms, cv_tidy_poly(terms, sum));
    terms->stack_top = top;
    return total;
}

static void claim_answer(CvSymRun *run, const CvEnding *ending, CvSym when,
                         const CvAnswer *answer) {
    CvTerms *terms = run->terms;
    const CvPath *path = &ending->path;
    add_goal(run, when,
             cv_bit_not(terms, cv_equal(terms, ending->result, cv_known(answer->result))), path->pc,
             "the result is the same on every tape");
    const char *claim = "the output is the same on every tape";
    add_goal(run, when, cv_known(path->output_count != answer->output.count), path->pc, claim);
    for (uint32_t i = 0; i < cv_min(path->output_count, answer->output.count); i++) {
        CvCell cell = cv_memory_get(&path->output, i);
        add_goal(run, when,
                 cv_bit_not(terms, cv_equal(terms, cell.value, cv_known(answer->output.items[i]))),
                 cell.writer - 1, claim);
    }
}

const CvGuarded *cv_claim_promise(CvSymRun *run, const CvAnswer *answer) {
    CvTerms *terms = run->terms;
    CvGuarded *errors = CV_NEW(terms->ctx, CvGuarded, run->endings.count);
    Audit audit = {.run = run};
    for (uint32_t i = 0; i < run->endings.count; i++) {
        const CvEnding *ending = &run->endings.items[i];
        run->pc = ending->path.pc;
        audit.when = cv_condition_bit(ending->path.condition);
        audit.wrong.count = 0;
        cv_memory_compare(terms, &ending->path.tape, &(CvMemory){0}, audit_cell, &audit);
        errors[i] =
            (CvGuarded){audit.when, count_ones(terms, audit.wrong.items, audit.wrong.count)};
        if (run->image->allowed_errors)
            add_goal(run, audit.when,
                     cv_less(terms, cv_known(run->image->allowed_errors), errors[i].value),
                     audit.first.pc, audit.first.claim);
        if (answer)
            claim_answer(run, ending, audit.when, answer);
    }
    return errors;
}

static bool is_on_tape(CvSym a) {
    return a.term && a.term->on_tape;
}

const CvEnding *cv_odds_may_vary(const CvSymRun *run) {
    CV_EACH (ending, run->endings) {
        bool varies =
            is_on_tape(ending->result) || is_on_tape(cv_condition_bit(ending->path.condition));
        cv_spend(run->terms, ending->path.drawn ? 0 : ending->path.output_count);
        for (uint64_t i = 0; !ending->path.drawn && i < ending->path.output_count; i++)
            varies |= is_on_tape(cv_memory_get(&ending->path.output, i).value);
        if (varies)
            return ending;
    }
    return NULL;
}

// A binary search that tries the bound first, since that is so often reached.
bool cv_maximize(CvDecider *decider, CvTerms *terms, const CvGuarded *values, uint32_t count,
                 uint64_t *reached) {
    uint64_t bound = *reached;
    for (uint32_t i = 0; i < count; i++)
        bound = cv_max(bound, cv_most(values[i].value));
    for (uint64_t tried = bound; *reached < bound; tried = bound - (bound - *reached) / 2) {
        CvSym any = cv_known(0);
        cv_spend(terms, count);
        for (uint32_t i = 0; i < count; i++)
            any = cv_one_of(terms, any,
                            cv_both(terms, values[i].when,
                                    cv_less(terms, cv_known(tried - 1), values[i].value)));
        CvFinding finding = cv_decide(decider, terms, any);
        if (finding == CV_UNDECIDED) {
            *reached = bound;
            return false;
        }
        if (finding == CV_NEVER)
            bound = tried - 1;
        else
            *reached = tried;
    }
    return true;
}
