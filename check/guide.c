#include "check/guide.h"

#include <string.h>

#include "check/mutate.h"

enum {
    FIRST_TAPES = 16,    // zeros, ones, and then random ones
    PATIENCE = 30000,    // tapes in a row that do nothing new
    EXACT_COUNTS = 48,   // greater counts are told apart only by their order of magnitude
    LATEST_FAVOURED = 4, // half of all changes are made to so many of the tapes kept last
    MOST_KEPT_WORDS = 1 << 22,
};

// The counts that runs have had of one thing, as a bit for each class of count.
typedef uint64_t Classes;

typedef struct {
    uint32_t pc;
    uint64_t visits, visits_after; // to it and to the next instruction, before the run in hand
    Classes taken, not_taken;
} Branch;

typedef struct {
    CvContext ctx; // for this search only
    CvExplorer *explorer;
    const CvPlan *plan;
    CvTapeVisitor *visit;
    void *data;
    bool stopped;

    CvMutator mutator;
    CV_VEC(Branch) branches;
    uint64_t most_errors, most_peak;
    CV_VEC(uint64_t *) kept; // of each tape, the words that views reach
    uint64_t kept_ever;      // once memory is full, a new tape takes the place of the oldest
} Search;

static bool is_conditional(const CvInstr *instr) {
    return cv_is_jump(instr->op) && instr->op != CV_JMP;
}

const bool *cv_guiding_instructions(CvContext *ctx, const CvProgram *program, const bool *also) {
    bool *counted = cv_copy(ctx, also, program->code.count, sizeof *also);
    for (uint32_t pc = 0; pc < program->code.count; pc++)
        if (is_conditional(&program->code.items[pc]))
            counted[pc] = counted[pc + 1] = true;
    return counted;
}

static bool is_new_count(Classes *seen, uint64_t count) {
    uint64_t class =
        count < EXACT_COUNTS ? count : cv_min(63, EXACT_COUNTS + cv_bit_length(count / 64));
    bool is_new = !(*seen >> class & 1);
    *seen |= (Classes)1 << class;
    return is_new;
}

// Other jumps may lead to the instruction after a branch. That blurs the two counts, and no more.
static bool took_new_branches(Search *search) {
    const uint64_t *visits = search->explorer->state.visits;
    bool is_new = false;
    CV_EACH (branch, search->branches) {
        uint64_t times = visits[branch->pc] - branch->visits;
        uint64_t not_taken = cv_min(times, visits[branch->pc + 1] - branch->visits_after);
        is_new |= is_new_count(&branch->not_taken, not_taken);
        is_new |= is_new_count(&branch->taken, times - not_taken);
        branch->visits = visits[branch->pc];
        branch->visits_after = visits[branch->pc + 1];
    }
    return is_new;
}

// A tape that comes nearer to a bound is also worth changing further.
static bool did_something_new(Search *search) {
    const CvTapeResult *result = &search->explorer->result;
    bool is_worst = result->errors > search->most_errors || result->peak > search->most_peak;
    search->most_errors = cv_max(search->most_errors, result->errors);
    search->most_peak = cv_max(search->most_peak, result->peak);
    return took_new_branches(search) || is_worst;
}

static size_t word_count(const Search *search) {
    return (size_t)(search->explorer->shared->end_word - search->explorer->shared->first_word);
}

static uint64_t *reachable_words(const Search *search) {
    return search->explorer->tape.words + search->explorer->shared->first_word;
}

static void keep_tape(Search *search) {
    size_t words = word_count(search);
    if ((uint64_t)search->kept.count * words < MOST_KEPT_WORDS)
        CV_PUSH(&search->ctx, search->kept, CV_NEW(&search->ctx, uint64_t, words));
    memcpy(search->kept.items[search->kept_ever++ % search->kept.count], reachable_words(search),
           words * sizeof(uint64_t));
}

static void change_a_kept_tape(Search *search) {
    CvMutator *mutator = &search->mutator;
    uint64_t count = search->kept.count;
    uint64_t age = cv_roll(mutator, cv_roll(mutator, 2) ? count : cv_min(count, LATEST_FAVOURED));
    memcpy(reachable_words(search), search->kept.items[(search->kept_ever - 1 - age) % count],
           word_count(search) * sizeof(uint64_t));
    cv_mutate(mutator, search->explorer->tape);
    cv_explorer_set_tape(search->explorer, search->explorer->tape);
}

static void set_next_tape(Search *search, uint64_t number) {
    if (number < 2)
        cv_set_extreme_tape(search->explorer, number);
    else if (number < FIRST_TAPES || !search->kept.count)
        cv_set_random_tape(search->explorer, number);
    else
        change_a_kept_tape(search);
}

static void find_branches(Search *search) {
    const CvState *state = &search->explorer->state;
    const CvProgram *program = state->image->program;
    for (uint32_t pc = 0; pc < program->code.count; pc++)
        if (is_conditional(&program->code.items[pc]))
            CV_PUSH(&search->ctx, search->branches,
                    {.pc = pc, .visits = state->visits[pc], .visits_after = state->visits[pc + 1]});
}

static void run_search(void *data) {
    Search *search = data;
    CvExplorer *explorer = search->explorer;
    const CvCheck *check = explorer->shared->check;
    uint64_t work_allowed = (uint64_t)CV_WORK_OF_GUIDANCE / search->plan->inputs, work = 0;
    search->mutator = cv_mutator(&search->ctx, check->image, check->seed);
    find_branches(search);
    for (uint64_t number = 0, last_new = 0;
         number < search->plan->guided_tapes && number - last_new < PATIENCE && work < work_allowed;
         number++) {
        set_next_tape(search, number);
        cv_explore(explorer);
        work += explorer->result.work + search->branches.count + word_count(search);
        search->stopped = !search->visit(search->data, explorer, CV_UNWEIGHTED);
        if (search->stopped || explorer->result.violation)
            return;
        if (did_something_new(search)) {
            keep_tape(search);
            last_new = number;
        }
    }
}

static void run_guarded(void *data) {
    Search *search = data;
    cv_guard(&search->ctx, run_search, search);
}

bool cv_visit_guided(CvExplorer *explorer, const CvPlan *plan, CvTapeVisitor *visit, void *data) {
    Search search = {.explorer = explorer, .plan = plan, .visit = visit, .data = data};
    explorer->state.counts_exactly = true;
    // Either context may run out of memory, and the search's must be freed even so.
    bool survived = cv_guard(explorer->ctx, run_guarded, &search) && !search.ctx.out_of_memory;
    explorer->state.counts_exactly = false;
    cv_context_free(&search.ctx);
    if (!survived)
        cv_out_of_memory(explorer->ctx);
    return !search.stopped;
}
