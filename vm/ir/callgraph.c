// Tarjan's algorithm, with the search path in the nodes: a chain of calls may be a million long.
#include "vm/ir/callgraph.h"

typedef struct {
    uint32_t visited, lowest; // visiting numbers, from 1
    uint32_t caller, next_pc;
} Node;

typedef struct {
    CvProgram *program;
    Node *nodes;
    uint32_t *open, open_count;
    uint32_t *closed, closed_count;
    uint32_t visited, components;
} Search;

static void enter(Search *search, uint32_t proc, uint32_t caller) {
    search->visited++;
    search->nodes[proc] =
        (Node){search->visited, search->visited, caller, search->program->procs.items[proc].first};
    search->open[search->open_count++] = proc;
}

static void close_component(Search *search, uint32_t root) {
    bool several = search->open[search->open_count - 1] != root;
    uint32_t member;
    do {
        member = search->open[--search->open_count];
        search->closed[search->closed_count++] = member;
        search->program->procs.items[member].component = search->components;
        search->program->procs.items[member].recursive |= several;
    } while (member != root);
    search->components++;
}

// Takes one step of the search from `proc`, and returns the procedure to go on from.
static uint32_t advance(Search *search, uint32_t proc) {
    CvProc *procs = search->program->procs.items;
    Node *node = &search->nodes[proc];
    if (node->next_pc == procs[proc].end) {
        if (node->lowest == node->visited)
            close_component(search, proc);
        else if (node->lowest < search->nodes[node->caller].lowest)
            search->nodes[node->caller].lowest = node->lowest;
        return node->caller;
    }
    const CvInstr *instr = &search->program->code.items[node->next_pc++];
    if (instr->op != CV_CALL)
        return proc;
    const Node *callee = &search->nodes[instr->target];
    if (!callee->visited) {
        enter(search, instr->target, proc);
        return instr->target;
    }
    procs[proc].recursive |= instr->target == proc;
    if (procs[instr->target].component == CV_NONE && callee->visited < node->lowest)
        node->lowest = callee->visited;
    return proc;
}

void cv_find_components(CvContext *ctx, CvProgram *program) {
    uint32_t count = program->procs.count;
    Search search = {.program = program,
                     .nodes = CV_NEW(ctx, Node, count),
                     .open = CV_NEW(ctx, uint32_t, count),
                     .closed = CV_NEW(ctx, uint32_t, count)};
    CV_EACH (proc, program->procs) {
        proc->component = CV_NONE;
        proc->recursive = false;
    }
    enter(&search, program->main, CV_NONE);
    for (uint32_t proc = program->main; proc != CV_NONE;)
        proc = advance(&search, proc);
    program->callees_first = search.closed;
}
