// The search goes back from the subtraction, for as long as there is only one way to have come.
#include "vm/analysis/borrow.h"

#include "vm/analysis/flow.h"
#include "vm/ir/semantics.h"

enum { LONGEST_SEARCH = 32 };

// The edges that lead to an instruction.
typedef struct {
    uint32_t count;
    uint32_t from; // this and the next are those of the last edge
    bool jumps;
} WaysIn;

// What must be true at some point of the search.
typedef struct {
    uint32_t reg;
    uint64_t least;
} Need;

static const WaysIn *ways_in(CvContext *ctx, const CvProgram *program) {
    WaysIn *ways = CV_NEW(ctx, WaysIn, program->code.count + 1);
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        CvSuccessors to = cv_successors(program, pc);
        if (to.next != CV_NONE)
            ways[to.next] = (WaysIn){ways[to.next].count + 1, pc, false};
        if (to.target != CV_NONE)
            ways[to.target] = (WaysIn){ways[to.target].count + 1, pc, true};
    }
    CV_EACH (proc, program->procs) // a call may come from anywhere
        ways[proc->first].count = 0;
    return ways;
}

static bool subtracts_a_size(const CvInstr *instr, uint32_t from_reg) {
    return instr->op == CV_SUB && cv_is_register(instr->operands[1], from_reg) &&
           instr->operands[2].kind == CV_SIZE;
}

// Whether every value that is too small goes the other way.
static bool ensures(const CvImage *image, WaysIn way, Need need) {
    const CvInstr *test = &image->program->code.items[way.from];
    if (cv_class_of(test->op) != CV_CLASS_BRANCH || test->op == CV_JBIT ||
        !cv_is_register(test->operands[0], need.reg) || test->operands[1].kind != CV_SIZE)
        return false;
    // A comparison treats all values below its size alike, and all above it.
    uint64_t size = cv_size_value(image, test->operands[1].id);
    const uint64_t too_small[] = {0, cv_min(size, need.least - 1), need.least - 1};
    for (size_t i = 0; i < CV_COUNT(too_small); i++)
        if (cv_is_taken(test->op, too_small[i], size) == way.jumps)
            return false;
    return true;
}

static bool may_change(const CvProgram *program, const CvInstr *instr, uint32_t reg) {
    return cv_changes_register(instr, reg) ||
           (instr->op == CV_CALL &&
            cv_set_has(&program->sets, program->procs.items[instr->target].globals, reg));
}

static bool is_met_before(const CvImage *image, const WaysIn *ways, uint32_t pc, Need need) {
    for (int i = 0; i < LONGEST_SEARCH && ways[pc].count == 1; i++, pc = ways[pc].from) {
        if (ensures(image, ways[pc], need))
            return true;
        const CvInstr *instr = &image->program->code.items[ways[pc].from];
        if (!may_change(image->program, instr, need.reg))
            continue;
        // If it was that much greater before an earlier subtraction, then neither borrows.
        if (!subtracts_a_size(instr, need.reg) ||
            __builtin_add_overflow(need.least, cv_size_value(image, instr->operands[2].id),
                                   &need.least))
            return false;
    }
    return false;
}

const bool *cv_never_borrows(CvContext *ctx, const CvImage *image) {
    const CvProgram *program = image->program;
    const WaysIn *ways = ways_in(ctx, program);
    bool *never = CV_NEW(ctx, bool, program->code.count);
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        const CvInstr *instr = &program->code.items[pc];
        if (instr->op != CV_SUB || !subtracts_a_size(instr, instr->operands[1].id))
            continue;
        Need need = {instr->operands[1].id, cv_size_value(image, instr->operands[2].id)};
        never[pc] = need.least == 0 || is_met_before(image, ways, pc, need);
    }
    return never;
}
