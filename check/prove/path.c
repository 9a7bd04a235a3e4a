// Ordering, forking and merging paths.
#include "check/prove/path.h"

enum { MOST_WAITING = 2048, CONDITIONS_LOOKED_AT = 64 };

// The later one first, so that in plain code the order comes out as the text's.
static unsigned successors(const CvInstr *instr, uint32_t pc, uint32_t next[2]) {
    unsigned count = 0;
    if (cv_is_jump(instr->op) && instr->target > pc)
        next[count++] = instr->target;
    if (cv_falls_through(instr->op))
        next[count++] = pc + 1;
    if (cv_is_jump(instr->op) && instr->target <= pc)
        next[count++] = instr->target;
    return count;
}

// Reverse postorder, doubled. A path that has jumped back ranks just after the loop's last such
// jump, so it waits for all others in the same round.
void cv_rank_instructions(CvSymRun *run) {
    CvContext *ctx = run->terms->ctx;
    const CvProgram *program = run->image->program;
    uint32_t *tried = CV_NEW(ctx, uint32_t, program->code.count), next[2],
             rank = 2 * program->code.count + 2;
    run->ranks = CV_NEW(ctx, uint32_t, program->code.count);
    run->latch_ranks = CV_NEW(ctx, uint32_t, program->code.count);
    CV_VEC(uint32_t) stack = {0};
    CV_EACH (proc, program->procs) {
        CV_PUSH(ctx, stack, proc->first);
        tried[proc->first] = 1;
        while (stack.count) {
            uint32_t pc = CV_LAST(stack);
            if (tried[pc] > successors(&program->code.items[pc], pc, next)) {
                run->ranks[stack.items[--stack.count]] = rank -= 2;
                continue;
            }
            uint32_t child = next[tried[pc]++ - 1];
            if (!tried[child])
                CV_PUSH(ctx, stack, child);
            tried[child] = (uint32_t)cv_max(tried[child], 1);
        }
    }
    for (uint32_t pc = 0; pc < program->code.count; pc++)
        for (unsigned i = successors(&program->code.items[pc], pc, next); i-- > 0;)
            if (run->ranks[next[i]] <= run->ranks[pc])
                run->latch_ranks[next[i]] =
                    (uint32_t)cv_max(run->latch_ranks[next[i]], run->ranks[pc] + 1);
}

void cv_move_to(const CvSymRun *run, CvPath *path, uint32_t pc) {
    path->rank = run->ranks[pc] <= run->ranks[path->pc] ? run->latch_ranks[pc] : run->ranks[pc];
    path->pc = pc;
}

CvSym cv_condition_bit(const CvCondition *condition) {
    return condition ? condition->whole : cv_known(1);
}

static uint32_t length_of(const CvCondition *condition) {
    return condition ? condition->length : 0;
}

static const CvCondition *narrowed(CvSymRun *run, const CvCondition *outer, CvSym bit) {
    if (cv_is(bit, 1))
        return outer;
    CvCondition *condition = cv_take_memory(run->terms, sizeof *condition);
    *condition = (CvCondition){outer, bit, cv_both(run->terms, cv_condition_bit(outer), bit),
                               length_of(outer) + 1};
    return condition;
}

CvSym cv_given(CvSymRun *run, const CvPath *path, CvSym bit) {
    if (!bit.term)
        return bit;
    bit = cv_hide_bit(run->terms, bit);
    CvSym opposite = cv_bit_not(run->terms, bit);
    const CvCondition *condition = path->condition;
    cv_spend_ticks(run->terms, cv_min(length_of(condition), CONDITIONS_LOOKED_AT));
    for (int i = 0; condition && i < CONDITIONS_LOOKED_AT; i++, condition = condition->outer)
        if (cv_same(condition->last, bit) || cv_same(condition->last, opposite))
            return cv_known(cv_same(condition->last, bit));
    return bit;
}

CvPath cv_fork(CvSymRun *run, CvPath *path, CvSym bit) {
    cv_spend(run->terms, 1);
    CvPath copy = *path;
    copy.condition = narrowed(run, path->condition, bit);
    copy.owner = ++run->owners;
    path->owner = ++run->owners;
    return copy;
}

void cv_park(CvSymRun *run, const CvPath *path) {
    if (run->waiting.count == MOST_WAITING)
        cv_lose_track(run->terms, "too many branches on the tape are open at once");
    CV_PUSH(run->terms->ctx, run->waiting, *path);
}

static uint32_t depth_of(const CvOpenCall *call) {
    return call ? call->depth : 0;
}

// Negative if a is behind b. The outermost frame in which they differ decides, and a path that is
// inside a call is ahead of one that has yet to make it.
static int compare_places(const CvSymRun *run, const CvPath *a, const CvPath *b) {
    const CvOpenCall *x = a->call, *y = b->call;
    uint32_t left = a->rank, right = b->rank;
    int order = (a->pc > b->pc) - (a->pc < b->pc);
    uint32_t deepest = (uint32_t)cv_max(depth_of(x), depth_of(y));
    for (; depth_of(x) > depth_of(y); x = x->outer, order = 1)
        left = run->ranks[x->pc];
    for (; depth_of(y) > depth_of(x); y = y->outer, order = -1)
        right = run->ranks[y->pc];
    for (;; x = x->outer, y = y->outer) {
        order = left == right ? order : left < right ? -1 : 1;
        if (x == y || !x || !y)
            break;
        left = run->ranks[x->pc];
        right = run->ranks[y->pc];
    }
    cv_spend_ticks(run->terms, 2 * (uint64_t)(1 + deepest - depth_of(x)));
    return order;
}

bool cv_is_behind_all(const CvSymRun *run, const CvPath *path) {
    CV_EACH (other, run->waiting)
        if (compare_places(run, path, other) >= 0)
            return false;
    return true;
}

typedef struct {
    CvSymRun *run;
    CvMemory *into;
    uint64_t owner;
    CvSym first; // whether the tape is on the first path
    bool is_tape;
} Merge;

static void merge_cell(void *data, uint64_t address, CvCell a, CvCell b) {
    Merge *merge = data;
    if (merge->is_tape && (!a.writer || !b.writer))
        (a.writer ? &b : &a)->value = cv_initial_cell(merge->run, address);
    CvCell cell = {cv_choose(merge->run->terms, merge->first, a.value, b.value),
                   (uint32_t)cv_max(a.writer, b.writer)};
    cv_memory_set(merge->run->terms, merge->into, merge->owner, address, cell);
}

// Within what their conditions share, the rest of each excludes the other's, so "or" is "xor".
static void merge_paths(CvSymRun *run, CvPath *path, const CvPath *other) {
    CvTerms *terms = run->terms;
    const CvCondition *sides[] = {path->condition, other->condition};
    CvSym own[] = {cv_known(1), cv_known(1)};
    while (sides[0] != sides[1]) {
        int longer = length_of(sides[1]) > length_of(sides[0]);
        own[longer] = cv_sum_expand(terms, CV_BOOLEAN_RING, own[longer], sides[longer]->last);
        sides[longer] = sides[longer]->outer;
    }
    CvPath before = *path;
    path->condition = narrowed(run, sides[0], cv_bit_xor(terms, own[0], own[1]));
    path->steps = cv_max(path->steps, other->steps);
    Merge merge = {run, &path->registers, path->owner = ++run->owners, cv_reveal_bit(terms, own[0]),
                   false};
    cv_memory_compare(terms, &before.registers, &other->registers, merge_cell, &merge);
    merge.into = &path->output;
    cv_memory_compare(terms, &before.output, &other->output, merge_cell, &merge);
    merge.into = &path->tape;
    merge.is_tape = true;
    cv_memory_compare(terms, &before.tape, &other->tape, merge_cell, &merge);
}

// The latest to be parked are merged first, since their conditions share the most.
bool cv_next_path(CvSymRun *run, CvPath *path) {
    CvPath *waiting = run->waiting.items;
    uint32_t first = 0, kept = 0;
    if (!run->waiting.count)
        return false;
    cv_spend(run->terms, run->waiting.count);
    for (uint32_t i = 1; i < run->waiting.count; i++)
        if (compare_places(run, &waiting[i], &waiting[first]) <= 0)
            first = i;
    *path = waiting[first];
    waiting[first].pc = CV_NONE;
    for (uint32_t i = first; i-- > 0;) {
        const CvPath *other = &waiting[i];
        if (compare_places(run, path, other) == 0 && path->output_count == other->output_count &&
            path->drawn == other->drawn && !path->case_count && !other->case_count) {
            merge_paths(run, path, other);
            waiting[i].pc = CV_NONE;
        }
    }
    for (uint32_t i = 0; i < run->waiting.count; i++)
        if (waiting[i].pc != CV_NONE)
            waiting[kept++] = waiting[i];
    run->waiting.count = kept;
    return true;
}
