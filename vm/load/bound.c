#include "vm/load/bound.h"

#include "vm/ir/semantics.h"

typedef struct {
    CvContext *ctx;
    const CvImage *image;
    bool by_sizes;
    bool *reached, *returns; // by instruction, and by procedure
    CV_VEC(uint32_t) pending;
} Search;

static void reach(Search *search, uint32_t pc) {
    if (!search->reached[pc])
        CV_PUSH(search->ctx, search->pending, pc);
    search->reached[pc] = true;
}

static void follow_jump(Search *search, uint32_t pc, const CvInstr *jump) {
    const CvOperand *operands = jump->operands;
    bool decided = search->by_sizes && jump->operand_count == 2 && operands[0].kind == CV_SIZE &&
                   operands[1].kind == CV_SIZE;
    bool taken = !decided || cv_is_taken(jump->op, cv_size_value(search->image, operands[0].id),
                                         cv_size_value(search->image, operands[1].id));
    if (taken)
        reach(search, jump->target);
    if (jump->op != CV_JMP && !(decided && taken))
        reach(search, pc + 1);
}

static void follow(Search *search, uint32_t pc) {
    const CvProgram *program = search->image->program;
    const CvInstr *instr = &program->code.items[pc];
    if (cv_is_jump(instr->op)) {
        follow_jump(search, pc, instr);
    } else if (instr->op == CV_CALL) {
        reach(search, program->procs.items[instr->target].first);
        if (search->returns[instr->target])
            reach(search, pc + 1);
    } else if (instr->op == CV_RET && !search->returns[instr->proc]) {
        search->returns[instr->proc] = true;
        CV_EACH (site, program->procs.items[instr->proc].sites)
            if (search->reached[*site])
                reach(search, *site + 1);
    } else if (cv_falls_through(instr->op)) {
        reach(search, pc + 1);
    }
}

const bool *cv_reachable(CvContext *ctx, const CvImage *image, bool by_sizes) {
    const CvProgram *program = image->program;
    Search search = {.ctx = ctx,
                     .image = image,
                     .by_sizes = by_sizes,
                     .reached = CV_NEW(ctx, bool, program->code.count),
                     .returns = CV_NEW(ctx, bool, program->procs.count)};
    reach(&search, program->procs.items[program->main].first);
    while (search.pending.count)
        follow(&search, search.pending.items[--search.pending.count]);
    return search.reached;
}

// Procedures are settled callees first. Those on a cycle of reachable calls never are.
CvGiven cv_clean_bound(CvContext *ctx, const CvImage *image, bool by_sizes) {
    const CvProgram *program = image->program;
    const CvInstr *code = program->code.items;
    const bool *reached = cv_reachable(ctx, image, by_sizes);
    uint64_t *bound = CV_NEW(ctx, uint64_t, program->procs.count);
    uint32_t *open_calls = CV_NEW(ctx, uint32_t, program->procs.count);
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        if (reached[pc]) {
            bound[code[pc].proc] = cv_max(bound[code[pc].proc], image->live_bits[pc]);
            open_calls[code[pc].proc] += code[pc].op == CV_CALL;
        }
    }
    CV_VEC(uint32_t) settled = {0};
    for (uint32_t id = 0; id < program->procs.count; id++)
        if (open_calls[id] == 0)
            CV_PUSH(ctx, settled, id);
    for (uint32_t i = 0; i < settled.count; i++) {
        const CvProc *callee = &program->procs.items[settled.items[i]];
        CV_EACH (site, callee->sites) {
            uint32_t caller = code[*site].proc;
            if (!reached[*site])
                continue;
            bound[caller] = cv_max(bound[caller], image->live_bits[*site] + cv_site_bits(callee) +
                                                      bound[settled.items[i]]);
            if (--open_calls[caller] == 0)
                CV_PUSH(ctx, settled, caller);
        }
    }
    return (CvGiven){open_calls[program->main] == 0, bound[program->main]};
}

unsigned cv_result_bits(const CvImage *image) {
    uint64_t widest = 0;
    CV_EACH (instr, image->program->code)
        if (instr->op == CV_HALT)
            widest = cv_max(widest, cv_operand_width(image, instr->operands[0]));
    return (unsigned)widest;
}
