#include "vm/analysis/formula/guards.h"

#include "vm/analysis/formula/order.h"
#include "vm/analysis/formula/simplify.h"
#include "vm/ir/semantics.h"

enum { MOST_CONDITIONS = 2 }; // in one guard; leaving one out only raises the guard

// The conditions that every path to a place has passed, the latest first. NULL has none.
typedef struct Path {
    const struct Path *before;
    const CvFormula *product;
    unsigned length;
} Path;

typedef struct {
    const CvFormula *taken, *not_taken; // NULL unless sizes alone decide
} Conditions;

typedef struct {
    CvAlgebra *algebra;
    const Path **paths; // by instruction
    bool *seen;
    CV_VEC(uint32_t) pending;
} Search;

static Conditions conditions_of(const CvSizeFormulas *sizes, const CvInstr *instr) {
    static const CvExprOp comparisons[CV_OPCODE_COUNT][2] = {
        [CV_JEQ] = {CV_X_EQ, CV_X_NE}, [CV_JNE] = {CV_X_NE, CV_X_EQ},
        [CV_JLT] = {CV_X_LT, CV_X_GE}, [CV_JLE] = {CV_X_LE, CV_X_GT},
        [CV_JGT] = {CV_X_GT, CV_X_LE}, [CV_JGE] = {CV_X_GE, CV_X_LT}};
    CvAlgebra *algebra = sizes->algebra;
    if (cv_class_of(instr->op) != CV_CLASS_BRANCH || instr->operands[0].kind != CV_SIZE ||
        instr->operands[1].kind != CV_SIZE)
        return (Conditions){0};
    const CvFormula *a = sizes->of_expr[instr->operands[0].id];
    const CvFormula *b = sizes->of_expr[instr->operands[1].id];
    CvWide x, y;
    if (cv_is_constant(a, &x) && cv_is_constant(b, &y)) {
        bool taken = cv_is_taken(instr->op, (uint64_t)x, (uint64_t)y);
        const CvFormula *truth = cv_formula_number(algebra, taken);
        return (Conditions){truth, cv_formula_number(algebra, !taken)};
    }
    // The machine reads a negative size mod 2^64.
    if (instr->op == CV_JBIT || !cv_is_at_least_number(algebra, a, 0) ||
        !cv_is_at_least_number(algebra, b, 0))
        return (Conditions){0};
    const CvFormula *taken = cv_formula_binary(algebra, comparisons[instr->op][0], a, b);
    return (Conditions){taken, cv_formula_binary(algebra, comparisons[instr->op][1], a, b)};
}

// A person counts a loop's registers without asking whether it has any rounds.
static bool guards_loop(const CvProgram *program, CvLoops loops, uint32_t branch) {
    uint32_t pc = branch + 1;
    while (!loops.last_latch[pc] &&
           (program->code.items[pc].op == CV_ALLOC || program->code.items[pc].op == CV_MOV))
        pc++;
    return loops.last_latch[pc] != 0;
}

static unsigned length_of(const Path *path) {
    return path ? path->length : 0;
}

static const CvFormula *guard_of(CvAlgebra *algebra, const Path *path) {
    return path ? path->product : cv_formula_number(algebra, 1);
}

static const Path *extended(CvAlgebra *algebra, const Path *path, const CvFormula *condition) {
    const CvFormula *product = cv_times(algebra, guard_of(algebra, path), condition);
    if (!product || cv_is_constant(condition, NULL) || length_of(path) == MOST_CONDITIONS ||
        (path && path->product == condition))
        return path;
    return cv_copy(algebra->ctx, &(Path){path, product, length_of(path) + 1}, 1, sizeof(Path));
}

static const Path *common_start(const Path *a, const Path *b) {
    while (a && b && a->product != b->product) {
        if (a->length > b->length)
            a = a->before;
        else
            b = b->before;
    }
    return b ? a : NULL;
}

// A place is looked at again only when its path gets shorter.
static void arrive(Search *search, uint32_t pc, const Path *path) {
    if (pc == CV_NONE)
        return;
    if (search->seen[pc]) {
        path = common_start(search->paths[pc], path);
        if (path == search->paths[pc])
            return;
    }
    search->seen[pc] = true;
    search->paths[pc] = path;
    CV_PUSH(search->algebra->ctx, search->pending, pc);
}

static const Path **find_paths(const CvSizeFormulas *sizes, const CvSuccessors *edges,
                               const Conditions *conditions) {
    CvAlgebra *algebra = sizes->algebra;
    uint32_t count = sizes->program->code.count;
    Search search = {.algebra = algebra, .paths = CV_NEW(algebra->ctx, const Path *, count)};
    search.seen = CV_NEW(algebra->ctx, bool, count);
    CV_EACH (proc, sizes->program->procs)
        arrive(&search, proc->first, NULL);
    while (search.pending.count) {
        uint32_t pc = search.pending.items[--search.pending.count];
        const Path *path = search.paths[pc];
        arrive(&search, edges[pc].target, extended(algebra, path, conditions[pc].taken));
        arrive(&search, edges[pc].next, extended(algebra, path, conditions[pc].not_taken));
    }
    return search.paths;
}

// A register may be made in several places, and it is live only after one of them.
static const CvFormula **guard_registers(const CvSizeFormulas *sizes, const bool *reached,
                                         const Path **paths) {
    CvContext *ctx = sizes->algebra->ctx;
    const CvProgram *program = sizes->program;
    const Path **made = CV_NEW(ctx, const Path *, program->registers.count);
    bool *is_made = CV_NEW(ctx, bool, program->registers.count);
    CV_EACH (proc, program->procs)
        CV_EACH (param, proc->params)
            is_made[*param] = true;
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        if (!reached[pc] || program->code.items[pc].op != CV_ALLOC)
            continue;
        uint32_t reg = program->code.items[pc].operands[0].id;
        made[reg] = is_made[reg] ? common_start(made[reg], paths[pc]) : paths[pc];
        is_made[reg] = true;
    }
    const CvFormula **guards = CV_NEW(ctx, const CvFormula *, program->registers.count);
    for (uint32_t reg = 0; reg < program->registers.count; reg++)
        guards[reg] = guard_of(sizes->algebra, made[reg]);
    return guards;
}

CvGuards cv_find_guards(const CvSizeFormulas *sizes) {
    CvContext *ctx = sizes->algebra->ctx;
    const CvProgram *program = sizes->program;
    const CvFormula *never = cv_formula_number(sizes->algebra, 0);
    CvSuccessors *edges = CV_NEW(ctx, CvSuccessors, program->code.count);
    Conditions *conditions = CV_NEW(ctx, Conditions, program->code.count);
    CvLoops loops = cv_find_loops(ctx, program);
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        conditions[pc] = conditions_of(sizes, &program->code.items[pc]);
        edges[pc] = cv_successors(program, pc);
        if (never && conditions[pc].taken == never)
            edges[pc].target = CV_NONE;
        if (never && conditions[pc].not_taken == never)
            edges[pc].next = CV_NONE;
        if (conditions[pc].not_taken && guards_loop(program, loops, pc))
            conditions[pc] = (Conditions){0};
    }
    const Path **paths = find_paths(sizes, edges, conditions);
    CvGuards guards = {.edges = edges, .reached = cv_reachable_along(ctx, program, edges)};
    guards.of_instr = CV_NEW(ctx, const CvFormula *, program->code.count);
    for (uint32_t pc = 0; pc < program->code.count; pc++)
        guards.of_instr[pc] = guard_of(sizes->algebra, paths[pc]);
    guards.of_register = guard_registers(sizes, guards.reached, paths);
    return guards;
}
