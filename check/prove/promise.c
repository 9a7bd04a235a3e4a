#include "check/prove/promise.h"

#include "check/prove/rules.h"
#include "vm/load/inout.h"

enum { WORK_OF_NAMING = 32 };

typedef struct {
    CvSymRun *run;
    CvSym when;
    CV_VEC(CvSym) wrong; // bits
    CvGoal first;        // about the first cell that may be wrong
} Audit;

static void add_goal(CvSymRun *run, CvSym when, CvSym bit, uint32_t pc, const char *wanted) {
    cv_spend(run->terms, 1);
    CvSym both = cv_both(run->terms, when, bit);
    if (!cv_is(both, 0))
        CV_PUSH(run->terms->ctx, run->goals, {both, pc, wanted, NULL, NULL});
}

static void audit_cell(void *data, uint64_t address, CvCell cell, CvCell unwritten) {
    (void)unwritten;
    Audit *audit = data;
    CvSymRun *run = audit->run;
    CvTerms *terms = run->terms;
    if (cv_is_inout_bit(run->image, address))
        return;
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
                     .wanted = cv_format(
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

static void demand_answer(CvSymRun *run, const CvEnding *ending, CvSym when,
                          const CvAnswer *answer) {
    CvTerms *terms = run->terms;
    const CvPath *path = &ending->path;
    add_goal(run, when,
             cv_bit_not(terms, cv_equal(terms, ending->result, cv_known(answer->result))), path->pc,
             "the result is the same on every tape");
    const char *wanted = "the output is the same on every tape";
    add_goal(run, when, cv_known(path->output_count != answer->output.count), path->pc, wanted);
    for (uint32_t i = 0; i < cv_min(path->output_count, answer->output.count); i++) {
        CvCell cell = cv_memory_get(&path->output, i);
        add_goal(run, when,
                 cv_bit_not(terms, cv_equal(terms, cell.value, cv_known(answer->output.items[i]))),
                 cell.writer - 1, wanted);
    }
}

const CvGuarded *cv_demand_promise(CvSymRun *run, const CvAnswer *answer) {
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
                     audit.first.pc, audit.first.wanted);
        if (answer)
            demand_answer(run, ending, audit.when, answer);
    }
    return errors;
}

typedef struct {
    CvSymRun *run;
    unsigned sources;
} Trace;

static void trace_inout_cell(void *data, uint64_t address, CvCell cell, CvCell unwritten) {
    (void)unwritten;
    Trace *trace = data;
    if (cv_is_inout_bit(trace->run->image, address))
        trace->sources |= cv_sources(cell.value);
}

static unsigned sources_of_output(const CvSymRun *run, const CvPath *path) {
    unsigned sources = 0;
    cv_spend(run->terms, path->output_count);
    for (uint64_t i = 0; i < path->output_count; i++)
        sources |= cv_sources(cv_memory_get(&path->output, i).value);
    return sources;
}

unsigned cv_sources_of_answer(const CvSymRun *run, const CvEnding *ending) {
    const CvPath *path = &ending->path;
    return cv_sources(ending->result) | cv_sources(cv_condition_bit(path->condition)) |
           (path->drawn ? 0 : sources_of_output(run, path));
}

bool cv_endings_are_alike(const CvSymRun *run) {
    cv_spend_ticks(run->terms, run->endings.count);
    CV_EACH (ending, run->endings)
        if (!ending->path.drawn || ending->path.output_count ||
            !cv_same(ending->result, run->endings.items[0].result))
            return false;
    return cv_note_rule(run->terms, CV_RULE_ENDINGS_ALIKE, run->endings.count > 1);
}

bool cv_may_depend_on_borrowed(CvSymRun *run) {
    Trace trace = {run, 0};
    CV_EACH (ending, run->endings) {
        trace.sources |= cv_sources_of_answer(run, ending) | sources_of_output(run, &ending->path);
        cv_memory_compare(run->terms, &ending->path.tape, &(CvMemory){0}, trace_inout_cell, &trace);
    }
    return trace.sources & CV_FROM_BORROWED;
}

// An ending of the run and one of its twin, and the tapes that lead to both.
typedef struct {
    CvSymRun *run;
    CvSym when;
} Pair;

static void demand_equal(Pair *pair, CvSym a, CvSym b, uint32_t pc, const char *what) {
    CvTerms *terms = pair->run->terms;
    CvSym differ = cv_bit_not(terms, cv_equal(terms, a, b));
    if (cv_is(differ, 0))
        return;
    cv_count_memory(terms, 4 * sizeof(CvGoal));
    add_goal(pair->run, pair->when, differ, pc,
             cv_format(terms->ctx, "%s is the same whatever the borrowed bits hold", what));
}

static void compare_inout_cell(void *data, uint64_t address, CvCell own, CvCell twin) {
    Pair *pair = data;
    CvSymRun *run = pair->run;
    if (!cv_is_inout_bit(run->image, address))
        return;
    CvSym initial = cv_initial_cell(run, address);
    CvSym a = own.writer ? own.value : initial, b = twin.writer ? twin.value : initial;
    if (cv_same(a, b))
        return;
    cv_spend(run->terms, WORK_OF_NAMING + run->image->program->symbols.count / 4);
    demand_equal(pair, a, b, (own.writer ? own.writer : twin.writer) - 1,
                 cv_tape_field_at(run->terms->ctx, run->image, address).name);
}

static void compare_endings(CvSymRun *run, const CvEnding *own, const CvEnding *twin) {
    const CvPath *a = &own->path, *b = &twin->path;
    Pair pair = {
        run, cv_both(run->terms, cv_condition_bit(a->condition), cv_condition_bit(b->condition))};
    run->pc = a->pc;
    cv_spend(run->terms, 1 + a->output_count);
    demand_equal(&pair, own->result, twin->result, a->pc, "the result");
    demand_equal(&pair, cv_known(a->output_count), cv_known(b->output_count), a->pc, "the output");
    for (uint64_t i = 0; i < cv_min(a->output_count, b->output_count); i++) {
        CvCell cell = cv_memory_get(&a->output, i);
        demand_equal(&pair, cell.value, cv_memory_get(&b->output, i).value, cell.writer - 1,
                     "the output");
    }
    cv_memory_compare(run->terms, &a->tape, &b->tape, compare_inout_cell, &pair);
}

void cv_demand_independence(CvSymRun *run, const CvSymRun *twin) {
    CV_EACH (own, run->endings)
        CV_EACH (other, twin->endings)
            compare_endings(run, own, other);
}
