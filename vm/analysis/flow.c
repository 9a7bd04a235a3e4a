#include "vm/analysis/flow.h"

#include "vm/ir/semantics.h"

CvSuccessors cv_successors(const CvProgram *program, uint32_t pc) {
    const CvInstr *instr = &program->code.items[pc];
    return (CvSuccessors){.next = cv_falls_through(instr->op) ? pc + 1 : CV_NONE,
                          .target = cv_is_jump(instr->op) ? instr->target : CV_NONE};
}

CvSuccessors cv_successors_by_sizes(const CvImage *image, uint32_t pc) {
    const CvInstr *instr = &image->program->code.items[pc];
    const CvOperand *operands = instr->operands;
    if (cv_class_of(instr->op) != CV_CLASS_BRANCH || operands[0].kind != CV_SIZE ||
        operands[1].kind != CV_SIZE)
        return cv_successors(image->program, pc);
    bool taken = cv_is_taken(instr->op, cv_size_value(image, operands[0].id),
                             cv_size_value(image, operands[1].id));
    return taken ? (CvSuccessors){CV_NONE, instr->target} : (CvSuccessors){pc + 1, CV_NONE};
}

typedef struct {
    CvContext *ctx;
    bool *reached;
    CV_VEC(uint32_t) pending;
} Search;

// False if there is nothing new at `pc`.
static bool reach(Search *search, uint32_t pc) {
    if (pc == CV_NONE || search->reached[pc])
        return false;
    CV_PUSH(search->ctx, search->pending, pc);
    search->reached[pc] = true;
    return true;
}

const bool *cv_reachable(CvContext *ctx, const CvImage *image, bool by_sizes) {
    const CvProgram *program = image->program;
    CvSuccessors *edges = CV_NEW(ctx, CvSuccessors, program->code.count);
    for (uint32_t pc = 0; pc < program->code.count; pc++)
        edges[pc] = by_sizes ? cv_successors_by_sizes(image, pc) : cv_successors(program, pc);
    return cv_reachable_along(ctx, program, edges);
}

const bool *cv_reachable_along(CvContext *ctx, const CvProgram *program,
                               const CvSuccessors *edges) {
    Search search = {.ctx = ctx, .reached = CV_NEW(ctx, bool, program->code.count)};
    bool *returns = CV_NEW(ctx, bool, program->procs.count);
    reach(&search, program->procs.items[program->main].first);
    while (search.pending.count) {
        uint32_t pc = search.pending.items[--search.pending.count];
        const CvInstr *instr = &program->code.items[pc];
        if (instr->op == CV_RET && !returns[instr->proc]) {
            returns[instr->proc] = true;
            CV_EACH (site, program->procs.items[instr->proc].sites)
                if (search.reached[*site])
                    reach(&search, *site + 1);
        }
        if (instr->op == CV_CALL)
            reach(&search, program->procs.items[instr->target].first);
        if (instr->op == CV_CALL && !returns[instr->target])
            continue;
        reach(&search, edges[pc].target);
        reach(&search, edges[pc].next);
    }
    return search.reached;
}

const bool *cv_jump_targets(CvContext *ctx, const CvProgram *program) {
    bool *is_target = CV_NEW(ctx, bool, program->code.count);
    CV_EACH (instr, program->code)
        if (cv_is_jump(instr->op))
            is_target[instr->target] = true;
    return is_target;
}

// A jump forwards is searched first, so that plain code is numbered in the order of its text. So is
// one that leaves a counted loop backwards from its end, so that the loop's numbers stay together.
static bool descend(Search *search, const CvProgram *program, uint32_t pc) {
    CvSuccessors to = cv_successors(program, pc);
    const CvInstr *next = to.next == CV_NONE ? NULL : &program->code.items[to.next];
    bool leaves_loop =
        next && next->op == CV_LOOP && to.target < next->target && next->target <= pc;
    return ((to.target > pc || leaves_loop) && reach(search, to.target)) ||
           reach(search, to.next) || reach(search, to.target);
}

static void note_edge(CvLoops loops, uint32_t from, uint32_t to) {
    if (to != CV_NONE && loops.number[to] <= loops.number[from])
        loops.last_latch[to] = (uint32_t)cv_max(loops.last_latch[to], loops.number[from]);
}

CvLoops cv_find_loops(CvContext *ctx, const CvProgram *program) {
    uint32_t count = program->code.count, number = count;
    CvLoops loops = {CV_NEW(ctx, uint32_t, count), CV_NEW(ctx, uint32_t, count)};
    Search search = {.ctx = ctx, .reached = CV_NEW(ctx, bool, count)};
    CV_EACH (proc, program->procs) {
        reach(&search, proc->first);
        while (search.pending.count) {
            uint32_t pc = CV_LAST(search.pending);
            if (!descend(&search, program, pc))
                loops.number[search.pending.items[--search.pending.count]] = number--;
        }
    }
    for (uint32_t pc = 0; pc < count; pc++) {
        CvSuccessors to = cv_successors(program, pc);
        note_edge(loops, pc, to.next);
        note_edge(loops, pc, to.target);
    }
    return loops;
}
