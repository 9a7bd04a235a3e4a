// C for instructions. Every check comes before the first effect, so that an activation can end just
// before any instruction and leave it to the other engines.
#include "vm/ir/semantics.h"
#include "vm/run/native/printer.h"

enum { MOST_OPERANDS = 4 };

typedef struct {
    CvLocated located[MOST_OPERANDS];
    const char *values[MOST_OPERANDS];
} Operands;

static const CvInstr *instr_at(const CvPrinter *printer, uint32_t pc) {
    return &printer->image->program->code.items[pc];
}

static const CvProc *proc_of(const CvPrinter *printer, uint32_t pc) {
    return &printer->image->program->procs.items[instr_at(printer, pc)->proc];
}

uint32_t cv_c_spill_label(const CvPrinter *printer, uint32_t pc) {
    const CvInstr *instr = instr_at(printer, pc);
    const CvProcPlan *proc = &printer->plan->procs[instr->proc];
    uint32_t top = 0, count = 0;
    CV_EACH_MEMBER (reg, &printer->image->program->sets, instr->live)
        if (printer->plan->is_local[reg])
            top = (uint32_t)cv_max(top, printer->plan->layout->of_register[reg]);
    while (count < proc->locals.count && proc->locals.items[count] <= top)
        count++;
    return count;
}

const char *cv_c_stop_at(CvPrinter *printer, uint32_t pc) {
    if (printer->quick)
        return cv_format(printer->ctx, "{ stop_quick(v, budget, room, %u, %u); goto keep%u; }", pc,
                         proc_of(printer, pc)->end - pc, cv_c_spill_label(printer, pc));
    return cv_format(printer->ctx, "{ pc = %u; goto keep%u; }", pc, cv_c_spill_label(printer, pc));
}

static Operands read_operands(CvPrinter *printer, const CvInstr *instr) {
    Operands operands = {.values = {"0", "0", "0", "0"}};
    for (uint32_t i = 0; i < instr->operand_count; i++)
        operands.located[i] = cv_c_locate(printer, instr->operands[i], true);
    for (uint32_t i = 0; i < instr->operand_count; i++)
        operands.values[i] = cv_c_value(printer, &operands.located[i]);
    return operands;
}

static const char *field_product(CvPrinter *printer, const CvInstr *instr,
                                 const Operands *operands) {
    CvContext *ctx = printer->ctx;
    const char *a = operands->values[1], *b = operands->values[2], *p = operands->values[3];
    uint64_t modulus = operands->located[3].most;
    unsigned degree = cv_bit_length(modulus >> 1);
    switch (cv_gf_method(printer->image, instr)) {
    case CV_GF_TIMES_X:
        return cv_format(ctx, "(%s << 1 ^ (%s & -(%s >> %u)))", a, p, a, degree - 1);
    case CV_GF_OVER_X: return cv_format(ctx, "((%s ^ (%s & -(%s & 1))) >> 1)", a, p, a);
    case CV_GF_FIXED:
        return cv_format(ctx, "cv_gfmul_short(%s, %s, %s, %s)", a, b, p,
                         cv_c_number(printer, cv_gf_reciprocal(modulus)));
    case CV_GF_VARYING:
        return cv_format(ctx, "gfmul_varying(%s, %s, %s, w + %d)", a, b, p, CV_GF_MODULUS_WORD);
    default: return cv_format(ctx, "cv_gfmul(%s, %s, %s)", a, b, p);
    }
}

static const char *const operators[CV_OPCODE_COUNT] = {
    [CV_ADD] = "+", [CV_SUB] = "-",  [CV_MUL] = "*", [CV_DIV] = "/",  [CV_MOD] = "%",
    [CV_AND] = "&", [CV_OR] = "|",   [CV_XOR] = "^", [CV_JEQ] = "==", [CV_JNE] = "!=",
    [CV_JLT] = "<", [CV_JLE] = "<=", [CV_JGT] = ">", [CV_JGE] = ">="};

static const char *new_value(CvPrinter *printer, const CvInstr *instr, const Operands *operands) {
    CvContext *ctx = printer->ctx;
    const char *d = operands->values[0], *a = operands->values[1], *b = operands->values[2];
    CvOpcode op = instr->op;
    switch (op) {
    case CV_MOV: return a;
    case CV_SHL:
    case CV_SHR: return cv_format(ctx, "cv_%s(%s, %s)", cv_opcodes[op].mnemonic, a, b);
    case CV_MAC:
    case CV_MSUB: return cv_format(ctx, "%s %c %s * %s", d, op == CV_MAC ? '+' : '-', a, b);
    case CV_MODMAC:
    case CV_MODMSUB:
        return cv_format(
            ctx, "cv_%s(%s, %s, %s, %s, %s)", cv_opcodes[op].mnemonic, d, a, b, operands->values[3],
            cv_c_number(printer, cv_mask(cv_operand_width(printer->image, instr->operands[0]))));
    case CV_FLIP: return cv_format(ctx, "%s ^ cv_shl(1, %s)", d, a);
    case CV_GFMUL: return field_product(printer, instr, operands);
    case CV_GFMAC: return cv_format(ctx, "%s ^ %s", d, field_product(printer, instr, operands));
    case CV_ADD:
    case CV_SUB:
    case CV_MUL:
    case CV_DIV:
    case CV_MOD:
    case CV_AND:
    case CV_OR:
    case CV_XOR: return cv_format(ctx, "%s %s %s", a, operators[op], b);
    case CV_ANY_BRANCH:
    case CV_ANY_OTHER: break;
    }
    abort();
}

static uint64_t greatest_result(CvOpcode op, const CvLocated located[]) {
    uint64_t a = located[1].most, b = located[2].most;
    switch (op) {
    case CV_MOV:
    case CV_DIV:
    case CV_SHR: return a;
    case CV_MOD:
    case CV_AND: return cv_min(a, b);
    case CV_OR:
    case CV_XOR: return cv_mask(cv_bit_length(a | b));
    case CV_GFMUL: return cv_mask(cv_bit_length(located[3].most >> 1));
    case CV_ADD:
    case CV_SUB:
    case CV_MUL:
    case CV_SHL:
    case CV_MAC:
    case CV_MSUB:
    case CV_MODMAC:
    case CV_MODMSUB:
    case CV_FLIP:
    case CV_GFMAC: return UINT64_MAX;
    case CV_ANY_BRANCH:
    case CV_ANY_OTHER: break;
    }
    abort();
}

static void print_assignment(CvPrinter *printer, const CvInstr *instr, const Operands *operands) {
    unsigned divisor = cv_divisor_position(instr->op);
    if (divisor && operands->located[divisor].most == 0) {
        CV_LINE(printer, "%s", printer->stop);
        return;
    }
    if (divisor && instr->operands[divisor].kind != CV_SIZE)
        CV_LINE(printer, "if (RARELY(!%s)) %s", operands->values[divisor], printer->stop);
    uint64_t most = printer->plan->never_borrows[instr - instr_at(printer, 0)]
                        ? operands->located[1].most
                        : greatest_result(instr->op, operands->located);
    cv_c_store(printer, &operands->located[0], new_value(printer, instr, operands), most);
}

static const char *jump_to(CvPrinter *printer, uint32_t target) {
    if (target > printer->pc)
        return cv_format(printer->ctx, "{ budget += %u; goto at%u; }", target - printer->pc - 1,
                         target);
    return cv_format(printer->ctx, "{ if (RARELY((budget -= %u) < 0)) %s goto at%u; }",
                     printer->pc + 1 - target, cv_c_stop_at(printer, target), target);
}

static void print_loop(CvPrinter *printer, const CvInstr *loop, const Operands *operands) {
    const char *i = operands->values[0], *n = operands->values[1];
    uint64_t rounds = operands->located[1].most;
    uint64_t mask = cv_mask(cv_operand_width(printer->image, loop->operands[0]));
    if (loop->operands[1].kind == CV_SIZE)
        CV_LINE(printer, "if (OFTEN(%s < %s)) {", i, cv_c_number(printer, cv_max(rounds, 1) - 1));
    else
        CV_LINE(printer, "if (OFTEN(%s < %s && %s + 1 < %s)) {", i, n, i, n);
    if (rounds && rounds - 1 > mask)
        CV_LINE(printer, "if (RARELY(%s == %s)) %s", i, cv_c_number(printer, mask), printer->stop);
    cv_c_store(printer, &operands->located[0], cv_format(printer->ctx, "%s + 1", i), 0);
    CV_LINE(printer, "%s }", jump_to(printer, loop->target));
    cv_c_store(printer, &operands->located[0], "0", 0);
}

// A borrowed bit is as good as random, so a jump on it over one update is done by a mask.
static bool skips_an_update(const CvPrinter *printer, uint32_t pc) {
    const CvProgram *program = printer->image->program;
    const CvInstr *jump = instr_at(printer, pc), *update = jump + 1;
    uint32_t next = pc + 1;
    if (jump->op == CV_JMP || jump->op == CV_LOOP || jump->target != next + 1 ||
        cv_is_counted(printer->plan->layout, next) || printer->plan->is_target[next] ||
        !cv_is_on(program, jump->operands[0], CV_CAT))
        return false;
    return (update->op == CV_ADD || update->op == CV_SUB || update->op == CV_OR ||
            update->op == CV_XOR) &&
           cv_same_operand(update->operands[0], update->operands[1]) &&
           update->operands[0].kind == CV_REGISTER && !update->operands[0].index &&
           update->operands[2].kind != CV_VIEW && !update->operands[2].index;
}

unsigned cv_c_straight(const CvPrinter *printer, uint32_t pc) {
    CvOpcode op = instr_at(printer, pc)->op;
    if (cv_is_jump(op))
        return skips_an_update(printer, pc) ? 2 : 0;
    return cv_falls_through(op) && op != CV_CALL && op != CV_ALLOC && op != CV_FREE;
}

static unsigned print_branch(CvPrinter *printer, const CvInstr *jump, const Operands *operands) {
    const char *a = operands->values[0], *b = operands->values[1];
    bool of_bit = operands->located[0].most == 1 && operands->located[1].most == 0;
    const char *taken = jump->op == CV_JBIT
                            ? cv_format(printer->ctx, "cv_shr(%s, %s) & 1", a, b)
                            : cv_format(printer->ctx, "%s %s %s", a, operators[jump->op], b);
    if (!skips_an_update(printer, printer->pc)) {
        CV_LINE(printer, "if (%s) %s", taken, jump_to(printer, jump->target));
        return 1;
    }
    const char *done = cv_c_temporary(
        printer, of_bit && jump->op == CV_JEQ ? a : cv_format(printer->ctx, "!(%s)", taken));
    Operands update = read_operands(printer, jump + 1);
    update.values[2] = cv_format(printer->ctx, "(%s & -%s)", update.values[2], done);
    CV_LINE(printer, "budget += 1 - %s;", done);
    print_assignment(printer, jump + 1, &update);
    return 2;
}

static unsigned print_with_operands(CvPrinter *printer, const CvInstr *instr) {
    Operands operands = read_operands(printer, instr);
    const char *first = operands.values[0];
    switch (cv_class_of(instr->op)) {
    case CV_CLASS_JUMP: CV_LINE(printer, "%s", jump_to(printer, instr->target)); break;
    case CV_CLASS_LOOP: print_loop(printer, instr, &operands); break;
    case CV_CLASS_RETURN:
        if (!printer->quick)
            CV_LINE(printer,
                    "if (RARELY(entry != NOWHERE)) { v->result = %s; v->returning = 1; %s }", first,
                    printer->stop);
        CV_LINE(printer, "return (CvReturned){%s, budget + %u};", first,
                proc_of(printer, printer->pc)->end - printer->pc - 1);
        break;
    case CV_CLASS_HALT:
        CV_LINE(printer, "v->result = %s; v->halted = 1; budget--; %s", first, printer->stop);
        break;
    case CV_CLASS_OUTPUT:
        CV_LINE(printer, "if (RARELY(v->output == v->output_end)) %s\n*v->output++ = %s;",
                printer->stop, first);
        break;
    case CV_CLASS_DRAW:
        CV_LINE(printer, "if (RARELY(!v->draw(v, %d, %u))) %s", instr->op == CV_GUESS,
                cv_operand_width(printer->image, instr->operands[0]), printer->stop);
        cv_c_store(printer, &operands.located[0], "v->drawn", 0);
        break;
    case CV_CLASS_SWAP:
        first = cv_c_temporary(printer, first);
        cv_c_store(printer, &operands.located[0], operands.values[1], 0);
        cv_c_store(printer, &operands.located[1], first, 0);
        break;
    case CV_CLASS_BRANCH: return print_branch(printer, instr, &operands);
    case CV_CLASS_COMPUTE: print_assignment(printer, instr, &operands); break;
    case CV_CLASS_ALLOC:
    case CV_CLASS_FREE:
    case CV_CLASS_CALL:
    case CV_CLASS_FAIL: abort(); // cv_c_instruction prints these
    }
    return 1;
}

void cv_c_visit(CvPrinter *printer, uint32_t pc) {
    if (cv_is_counted(printer->plan->layout, pc))
        CV_LINE(printer, "if (v->visits) v->visits[%u] = 1;", pc);
}

unsigned cv_c_instruction(CvPrinter *printer, uint32_t pc) {
    const CvInstr *instr = instr_at(printer, pc);
    unsigned count = 1;
    cv_c_visit(printer, pc);
    if (instr->op == CV_FREE)
        return count;
    printer->pc = pc;
    printer->temporaries = 0;
    printer->stop = cv_c_stop_at(printer, pc);
    CV_LINE(printer, "{");
    if (instr->op == CV_FAIL)
        CV_LINE(printer, "%s", printer->stop);
    else if (instr->op == CV_ALLOC)
        cv_c_alloc(printer, instr);
    else if (instr->op == CV_CALL)
        cv_c_call(printer, instr);
    else
        count = print_with_operands(printer, instr);
    CV_LINE(printer, "}");
    return count;
}
