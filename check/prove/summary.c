#include "check/prove/summary.h"

#include <assert.h>

#include "vm/base/map.h"

enum { DEEPEST_NESTING = 200, MAP_ENTRY_BYTES = 96 };

const char cv_too_many_steps[] = "a path passes --max-steps";

typedef struct {
    uint64_t address;
    CvCell cell;
} Write;

typedef CV_VEC(Write) Writes;

typedef struct {
    Writes tape, globals;
    CV_VEC(CvGoal) goals;
    CV_VEC(CvGuarded) peaks;       // counted from the callee's frame, as are the next two
    uint64_t sure_peak, most_peak; // on every tape, and on any
    uint64_t steps;                // of the longest path, without the last `ret`
    bool returns;
    CvSym result;
} Summary;

// Summaries are found in a tree. The first steps go by the procedure and its arguments. From there
// on, each node has a summary or names the global to go by next.
typedef struct {
    const Summary *summary;
    uint32_t slot; // or CV_NONE
} Node;

struct CvSummaries {
    CvDecider *decider;
    CvSubstitution substitution;
    bool *can_summarise; // by procedure
    CV_VEC(Node) nodes;  // the first are for the procedures
    CvMap edges;
    uint64_t used;

    // The summaries that are being made, one within another, each have a stretch of `touched`.
    unsigned nesting;
    CV_VEC(uint32_t) touched; // slots
    uint32_t first_touched;   // of the innermost
    CV_VEC(uint32_t) place;   // by slot: where in `touched` it was last put
};

static bool *find_summarisable(CvTerms *terms, const CvProgram *program) {
    bool *can = CV_NEW(terms->ctx, bool, program->procs.count);
    for (uint32_t proc = 0; proc < program->procs.count; proc++)
        can[proc] = proc != program->main;
    for (bool changed = true; changed;) {
        changed = false;
        cv_spend_ticks(terms, 2 * (uint64_t)program->code.count);
        CV_EACH (instr, program->code) {
            CvOpcodeClass class = cv_class_of(instr->op);
            bool reaches_out = class == CV_CLASS_HALT || class == CV_CLASS_OUTPUT ||
                               class == CV_CLASS_DRAW ||
                               (class == CV_CLASS_CALL && !can[instr->target]);
            changed |= reaches_out && can[instr->proc];
            can[instr->proc] &= !reaches_out;
        }
    }
    return can;
}

CvSummaries *cv_new_summaries(CvTerms *terms, const CvProgram *program, CvDecider *decider) {
    CvSummaries *all = CV_NEW(terms->ctx, CvSummaries, 1);
    *all = (CvSummaries){.decider = decider,
                         .substitution.terms = terms,
                         .can_summarise = find_summarisable(terms, program)};
    for (uint32_t proc = 0; proc < program->procs.count; proc++)
        CV_PUSH(terms->ctx, all->nodes, {NULL, CV_NONE});
    return all;
}

uint64_t cv_summaries_used(const CvSummaries *summaries) {
    return summaries->used;
}

void cv_note_global(CvSymRun *run, uint32_t slot) {
    CvSummaries *all = run->summaries;
    while (all->place.count <= slot) {
        cv_count_memory(run->terms, 2 * sizeof(uint32_t));
        CV_PUSH(run->terms->ctx, all->place, 0);
    }
    uint32_t at = all->place.items[slot];
    if (at >= all->first_touched && at < all->touched.count && all->touched.items[at] == slot)
        return;
    all->place.items[slot] = all->touched.count;
    CV_PUSH(run->terms->ctx, all->touched, slot);
}

static CvSym slot_value(const CvPath *path, uint64_t slot) {
    return cv_memory_get(&path->registers, slot).value;
}

static const CvProc *callee_of(const CvSymRun *run, const CvPath *path) {
    const CvProgram *program = run->image->program;
    return &program->procs.items[program->code.items[path->pc].proc];
}

static uint64_t slot_of_argument(const CvSymRun *run, const CvPath *path, uint64_t which) {
    return path->call->first_slot +
           run->layout->of_register[callee_of(run, path)->params.items[which]];
}

// A number is told apart by its value, and any other term by its width alone.
static uint32_t child_for(CvSymRun *run, uint32_t node, CvSym value) {
    CvSummaries *all = run->summaries;
    uint64_t key[] = {(uint64_t)node << 8 | (value.term ? cv_sym_width(value) : 0), value.number};
    cv_spend_ticks(run->terms, 2 * (uint64_t)CV_TICKS_OF_A_LOOKUP);
    uint32_t *child = cv_map_slot(run->terms->ctx, &all->edges, key, sizeof key);
    if (*child == CV_NONE) {
        *child = all->nodes.count;
        cv_count_memory(run->terms, MAP_ENTRY_BYTES + 2 * sizeof(Node));
        CV_PUSH(run->terms->ctx, all->nodes, {NULL, CV_NONE});
    }
    return *child;
}

// The node at which the tree ends for this call. `on_slot` gets each global on the way.
static uint32_t find_leaf(CvSymRun *run, const CvPath *path,
                          void (*on_slot)(CvSymRun *, uint32_t)) {
    uint32_t node = run->image->program->code.items[path->pc].proc, slot;
    for (uint32_t i = 0; i < callee_of(run, path)->params.count; i++)
        node = child_for(run, node, slot_value(path, slot_of_argument(run, path, i)));
    while ((slot = run->summaries->nodes.items[node].slot) != CV_NONE) {
        if (on_slot)
            on_slot(run, slot);
        node = child_for(run, node, slot_value(path, slot));
    }
    return node;
}

static void forget_term(CvSymRun *run, CvPath *path, uint64_t slot, uint64_t name) {
    CvSym value = slot_value(path, slot);
    if (value.term)
        cv_memory_set(
            run->terms, &path->registers, path->owner, slot,
            (CvCell){cv_unknown(run->terms, CV_FROM_CALLER, name, cv_sym_width(value)), 0});
}

// The same path, knowing nothing of the tape or of how it came here.
static CvPath fresh_start(CvSymRun *run, const CvPath *path) {
    const CvProc *callee = callee_of(run, path);
    CvOpenCall *call = cv_take_memory(run->terms, sizeof *call);
    *call = (CvOpenCall){.pc = path->call->pc, .depth = 1, .first_slot = path->call->first_slot};
    CvPath start = {.pc = path->pc,
                    .rank = path->rank,
                    .call = call,
                    .registers = path->registers,
                    .tape.levels = path->tape.levels,
                    .output.levels = path->output.levels,
                    .owner = ++run->owners};
    for (uint32_t i = 0; i < callee->params.count; i++)
        forget_term(run, &start, slot_of_argument(run, path, i), CV_FIRST_CALLER_ARGUMENT + i);
    CV_EACH_MEMBER (reg, &run->image->program->sets, callee->globals) {
        uint64_t first = run->layout->of_register[reg], count = cv_words_of(run->image, reg);
        cv_spend_ticks(run->terms, 4 * (count + 1));
        for (uint64_t slot = first; slot < first + count; slot++)
            forget_term(run, &start, slot, CV_FIRST_CALLER_SLOT + slot);
    }
    return start;
}

static void keep_write(CvTerms *terms, Writes *writes, uint64_t address, CvCell cell) {
    cv_count_memory(terms, 2 * sizeof(Write));
    CV_PUSH(terms->ctx, *writes, {address, cell});
}

typedef struct {
    CvSymRun *run;
    Summary *summary;
} Keeper;

static void keep_cell(void *data, uint64_t address, CvCell cell, CvCell unwritten) {
    (void)unwritten;
    Keeper *keeper = data;
    CvSummaries *all = keeper->run->summaries;
    CvSym before = cv_initial_cell(keeper->run, address);
    cell.value = cv_plainest_update(all->decider, &all->substitution, before, cell.value);
    if (!cv_same(cell.value, before))
        keep_write(keeper->run->terms, &keeper->summary->tape, address, cell);
}

static void keep_ending(CvSymRun *run, const CvPath *start, const CvPath *end, Summary *summary) {
    CvSummaries *all = run->summaries;
    summary->returns = true;
    summary->result = slot_value(end, CV_RESULT_SLOT);
    summary->steps = end->steps;
    cv_memory_compare(run->terms, &end->tape, &(CvMemory){0}, keep_cell, &(Keeper){run, summary});
    for (uint32_t i = all->first_touched; i < all->touched.count; i++) {
        uint32_t slot = all->touched.items[i];
        cv_spend_ticks(run->terms, 8);
        if (!cv_same(slot_value(end, slot), slot_value(start, slot)))
            keep_write(run->terms, &summary->globals, slot, (CvCell){slot_value(end, slot), 0});
    }
}

static void keep_goals_and_peaks(CvSymRun *run, Summary *summary) {
    CvSummaries *all = run->summaries;
    CV_EACH (goal, run->goals)
        if (!cv_is_ruled_out(all->decider, &all->substitution, goal->when))
            CV_PUSH(run->terms->ctx, summary->goals, *goal);
    summary->sure_peak = summary->most_peak = run->sure_peak;
    CV_EACH (peak, run->peaks) {
        summary->most_peak = cv_max(summary->most_peak, peak->value.number);
        if (peak->value.number > run->sure_peak)
            CV_PUSH(run->terms->ctx, summary->peaks, *peak);
    }
}

// Adds a node for each touched global that the call's way down the tree has not yet gone by.
static void file_summary(CvSymRun *run, const CvPath *path, const Summary *summary) {
    CvSummaries *all = run->summaries;
    uint32_t node = find_leaf(run, path, NULL), own = all->first_touched, end = all->touched.count;
    all->first_touched = end; // a stretch for the globals that the tree has gone by
    find_leaf(run, path, cv_note_global);
    for (uint32_t i = own; i < end && !all->nodes.items[node].summary; i++) {
        uint32_t slot = all->touched.items[i], known = all->touched.count;
        cv_note_global(run, slot);
        if (all->touched.count > known) {
            all->nodes.items[node].slot = slot;
            node = child_for(run, node, slot_value(path, slot));
        }
    }
    if (!all->nodes.items[node].summary)
        all->nodes.items[node].summary = summary;
    all->touched.count = own;
}

static void make_summary(CvSymRun *run, CvPath *path) {
    CvSummaries *all = run->summaries;
    if (all->nesting == DEEPEST_NESTING)
        cv_lose_track(run->terms, "the recursion is too deep");
    uint32_t outer_touched = all->first_touched;
    all->first_touched = all->touched.count;
    all->nesting++;
    CvSymRun own = {.terms = run->terms,
                    .image = run->image,
                    .build = run->build,
                    .claims = run->claims,
                    .cut = run->cut,
                    .layout = run->layout,
                    .input = run->input,
                    .max_steps = run->max_steps,
                    .loops = run->loops,
                    .owners = run->owners,
                    .summaries = all,
                    .makes_summary = true};
    CvPath start = fresh_start(&own, path), first = start;
    first.owner = ++own.owners;
    cv_follow_paths(&own, first);
    run->owners = own.owners;
    if (own.endings.count > 1)
        cv_lose_track(run->terms, "a procedure's paths do not come together");
    Summary *summary = cv_take_memory(run->terms, sizeof *summary);
    *summary = (Summary){0};
    if (own.endings.count)
        keep_ending(&own, &start, &own.endings.items[0].path, summary);
    keep_goals_and_peaks(&own, summary);
    file_summary(run, path, summary);
    all->nesting--;
    all->first_touched = outer_touched;
}

typedef struct {
    CvSymRun *run;
    CvPath entry; // as it was before the summary wrote anything
} Caller;

static CvSym callers_value(void *data, const CvFormula *unknown) {
    Caller *caller = data;
    uint64_t name = unknown->ring.modulus;
    if (name >= CV_FIRST_CALLER_ARGUMENT)
        return slot_value(&caller->entry, slot_of_argument(caller->run, &caller->entry,
                                                           name - CV_FIRST_CALLER_ARGUMENT));
    if (name >= CV_FIRST_CALLER_SLOT)
        return slot_value(&caller->entry, name - CV_FIRST_CALLER_SLOT);
    return cv_read_tape(caller->run, &caller->entry, name - CV_FIRST_CALLER_BIT, unknown->detail);
}

static void take_over_goals(CvSymRun *run, const CvPath *path, const Summary *summary) {
    CvSubstitution *substitution = &run->summaries->substitution;
    CV_EACH (kept, summary->goals) {
        CvGoal goal = *kept;
        cv_spend(run->terms, 1);
        goal.when = cv_both(run->terms, cv_condition_bit(path->condition),
                            cv_given(run, path, cv_substitute(substitution, goal.when)));
        if (cv_is(goal.when, 0))
            continue;
        goal.claim = goal.claim ? goal.claim : cv_claim_in_hand(run);
        goal.call = run->call;
        cv_count_memory(run->terms, 4 * sizeof goal);
        CV_PUSH(run->terms->ctx, run->goals, goal);
    }
}

static void take_over_peak(CvSymRun *run, const CvPath *path, CvSym when, uint64_t bits) {
    bits += path->call->bits_below;
    cv_spend(run->terms, 1);
    if (bits <= run->sure_peak)
        return;
    when = cv_both(run->terms, cv_condition_bit(path->condition),
                   cv_substitute(&run->summaries->substitution, when));
    if (cv_is(when, 1)) {
        run->sure_peak = bits;
    } else if (when.term) {
        cv_count_memory(run->terms, 4 * sizeof(CvGuarded));
        CV_PUSH(run->terms->ctx, run->peaks, {when, cv_known(bits)});
    }
}

static void write_all(CvSymRun *run, const Writes *writes, CvMemory *memory, uint64_t owner) {
    CV_EACH (write, *writes) {
        CvSym value = cv_substitute(&run->summaries->substitution, write->cell.value);
        cv_spend(run->terms, 1);
        cv_memory_set(run->terms, memory, owner, write->address,
                      (CvCell){value, write->cell.writer});
    }
}

static void apply(CvSymRun *run, CvPath *path, const Summary *summary, CvSym *result) {
    Caller caller = {run, *path};
    cv_begin_substitution(&run->summaries->substitution, callers_value, &caller);
    take_over_goals(run, path, summary);
    take_over_peak(run, path, cv_known(1), summary->sure_peak);
    CV_EACH (peak, summary->peaks)
        take_over_peak(run, path, peak->when, peak->value.number);
    *result = cv_substitute(&run->summaries->substitution, summary->result);
    path->owner = ++run->owners;
    write_all(run, &summary->tape, &path->tape, path->owner);
    write_all(run, &summary->globals, &path->registers, path->owner);
}

CvCallOutcome cv_use_summary(CvSymRun *run, CvPath *path, CvSym *result) {
    CvSummaries *all = run->summaries;
    const CvInstr *site = &run->image->program->code.items[path->call->pc];
    // An index may split the path, and its parts would have no `ret` to try again.
    bool indexes_result = site->has_result && site->operands[site->operand_count - 1].index;
    if (!all->can_summarise[site->target] || indexes_result)
        return CV_NOT_SUMMARISED;
    void (*note)(CvSymRun *, uint32_t) = run->makes_summary ? cv_note_global : NULL;
    uint32_t node = find_leaf(run, path, note);
    if (!all->nodes.items[node].summary) {
        make_summary(run, path);
        node = find_leaf(run, path, note);
    }
    const Summary *summary = all->nodes.items[node].summary;
    assert(summary);
    if (path->call->bits_below + summary->most_peak > run->image->clean_limit)
        return CV_NOT_SUMMARISED; // to find where it overflows
    if (run->max_steps != UINT64_MAX) {
        if (summary->steps >= run->max_steps - path->steps)
            cv_lose_track(run->terms, cv_too_many_steps);
        path->steps += summary->steps;
    }
    all->used++;
    apply(run, path, summary, result);
    return summary->returns ? CV_CALL_RETURNS : CV_CALL_NEVER_RETURNS;
}
