// The rules on operands, procedures and names.
#include "vm/ir/verify.h"

#include <assert.h>

#include "vm/base/map.h"
#include "vm/ir/callgraph.h"

static const char *element_problem(CvContext *ctx, const CvProgram *program, CvOperand operand,
                                   bool within_index) {
    if (operand.kind == CV_SIZE)
        return NULL;
    CvName name = cv_name_of(program, operand);
    bool is_array = cv_shape_of(program, operand)->length != CV_NONE;
    if (is_array && !operand.index)
        return cv_format(ctx, "'%s' is an array; name an element, as in %s[0]", name, name);
    if (!is_array && operand.index)
        return cv_format(ctx, "'%s' is not an array", name);
    for (uint32_t i = 0; is_array && i < operand.index->term_count; i++) {
        CvOperand term = operand.index->terms[i].operand;
        if (!cv_is_scalar_register(term) && within_index)
            return "within an index, the index of an input field may use only scalar registers";
        if (!cv_is_scalar_register(term) && !cv_is_on(program, term, CV_INPUT))
            return "an index may use only sizes, scalar registers and input fields; copy the value "
                   "to a register first";
        const char *problem = element_problem(ctx, program, term, true);
        if (problem)
            return problem;
    }
    return NULL;
}

const char *cv_operand_problem(CvContext *ctx, const CvProgram *program, CvRole role,
                               CvOperand operand) {
    if (role == CV_DECLARED)
        return cv_is_scalar_register(operand) ? NULL : "this must be a whole register";
    if (role == CV_COUNTER && !cv_is_scalar_register(operand))
        return "the counter of a loop must be a scalar register";
    if (role != CV_SOURCE && operand.kind == CV_SIZE)
        return "a size cannot be written; a destination is a register or a tape field";
    if (role != CV_SOURCE && cv_is_on(program, operand, CV_INPUT))
        return cv_format(ctx, "'%s' is input, which is read-only", cv_name_of(program, operand));
    return element_problem(ctx, program, operand, false);
}

// False if an operand is so wrong that live sets cannot be followed.
static bool check_instr(CvContext *ctx, CvProgram *program, uint32_t pc) {
    CvInstr *instr = &program->code.items[pc];
    for (uint32_t i = 0; i < instr->operand_count; i++) {
        CvRole role = cv_role(instr, i);
        const char *problem = cv_operand_problem(ctx, program, role, instr->operands[i]);
        if (problem && !cv_error(ctx, instr->origin, "%s", problem) && role == CV_DECLARED)
            return false;
    }
    if (instr->op == CV_HALT && instr->proc != program->main)
        cv_error(ctx, instr->origin, "only main can halt; return to it with 'ret'");
    if (instr->op == CV_RET && instr->proc == program->main)
        cv_error(ctx, instr->origin, "main has no caller to return to; end it with 'halt'");
    if (instr->op != CV_CALL)
        return true;
    assert(instr->target < program->procs.count); // cv_malformation has checked every id
    CvProc *callee = &program->procs.items[instr->target];
    instr->site = callee->sites.count;
    CV_PUSH(ctx, callee->sites, pc);
    if (instr->target == program->main)
        cv_error(ctx, instr->origin, "main cannot be called");
    else if (cv_argument_count(instr) != callee->params.count)
        cv_error(ctx, instr->origin, "'%s' takes %u argument%s, not %u", callee->name,
                 callee->params.count, cv_plural(callee->params.count), cv_argument_count(instr));
    return true;
}

static void check_returns(CvContext *ctx, const CvProgram *program, const CvProc *proc) {
    const CvInstr *code = program->code.items, *wanting = NULL;
    CV_EACH (site, proc->sites)
        if (!wanting && code[*site].has_result)
            wanting = &code[*site];
    for (uint32_t pc = proc->first; wanting && pc < proc->end; pc++) {
        if (code[pc].op == CV_RET && code[pc].operand_count == 0) {
            cv_error(ctx, code[pc].origin, "this 'ret' must give a value");
            cv_note(ctx, wanting->origin, "this call of '%s' takes one", proc->name);
        }
    }
}

static void check_proc(CvContext *ctx, const CvProgram *program, const CvProc *proc) {
    if (proc->component == CV_NONE)
        cv_error(ctx, proc->origin, "main never calls '%s'", proc->name);
    if (proc == &program->procs.items[program->main] && proc->params.count)
        cv_error(ctx, proc->origin, "main takes no parameters");
    if (proc->first == proc->end)
        cv_error(ctx, proc->origin, "'%s' has no instructions", proc->name);
    else if (cv_falls_through(program->code.items[proc->end - 1].op))
        cv_error(ctx, program->code.items[proc->end - 1].origin,
                 "'%s' runs off its end; its last instruction must be jmp, ret, halt or fail",
                 proc->name);
    check_returns(ctx, program, proc);
}

static void check_name_space(CvContext *ctx, const CvProgram *program) {
    CvMap symbols = {0};
    for (uint32_t id = 0; id < program->symbols.count; id++)
        *cv_name_slot(ctx, &symbols, program->symbols.items[id].name, 0) = id;
    CvName tape_length = cv_intern(ctx, "C"), input_length = cv_intern(ctx, "N");
    CV_EACH (reg, program->registers) {
        if (reg->instance)
            continue;
        uint32_t symbol = cv_name_get(&symbols, reg->name, 0);
        if (symbol != CV_NONE || reg->name == tape_length || reg->name == input_length)
            cv_error(ctx, reg->origin, "'%s' already names a size or a view", reg->name);
        if (symbol != CV_NONE)
            cv_note(ctx, program->symbols.items[symbol].origin, "it is defined here");
    }
}

bool cv_verify(CvContext *ctx, CvProgram *program) {
    uint32_t errors_before = ctx->errors;
    const char *malformation = cv_malformation(ctx, program);
    if (malformation)
        return cv_error(ctx, CV_NOWHERE, "the program is malformed: %s", malformation);
    CV_EACH (proc, program->procs)
        proc->sites.count = 0;
    for (uint32_t id = 0; id < program->procs.count; id++) {
        for (uint32_t pc = program->procs.items[id].first; pc < program->procs.items[id].end;
             pc++) {
            program->code.items[pc].proc = id;
            if (!check_instr(ctx, program, pc))
                return false;
        }
    }
    cv_find_components(ctx, program);
    CV_EACH (proc, program->procs)
        check_proc(ctx, program, proc);
    check_name_space(ctx, program);
    cv_check_liveness(ctx, program);
    return ctx->errors == errors_before && !cv_too_many_errors(ctx);
}
