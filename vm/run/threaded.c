// Image -> threaded code.
#include "vm/run/threaded.h"

#include <assert.h>

#include "vm/analysis/operand.h"
#include "vm/run/logarithms.h"

typedef struct {
    uint32_t op, target;
} Jump;

typedef struct {
    CvContext *ctx;
    const CvImage *image;
    const CvLayout *layout;
    const void *const *handlers;
    bool watched;
    CV_VEC(CvOp) ops;
    CV_VEC(Jump) jumps;
    uint32_t *starts; // by instruction: its first operation
    uint32_t pc, next_temporary;

    // Most programs have one field, so only the first small one gets tables.
    uint64_t tabled_modulus;
    const CvLogarithms *logarithms; // or NULL
} Threader;

static void emit(Threader *threader, CvHandler handler, CvOp op) {
    op.handler = threader->handlers[handler];
    op.pc = threader->pc;
    CV_PUSH(threader->ctx, threader->ops, op);
}

static void emit_jump(Threader *threader, CvHandler handler, CvOp op, uint32_t target) {
    const uint32_t *left = threader->layout->superblock_left;
    op.charge = (int32_t)left[target] - (int32_t)(left[threader->pc] - 1);
    CV_PUSH(threader->ctx, threader->jumps, {threader->ops.count, target});
    emit(threader, handler, op);
}

static bool has_own_word(CvOperand operand) {
    return operand.kind != CV_VIEW && !operand.index;
}

static uint32_t own_word(const Threader *threader, CvOperand operand) {
    return (operand.kind == CV_SIZE ? threader->layout->of_size
                                    : threader->layout->of_register)[operand.id];
}

static uint32_t copy_of(Threader *threader, uint32_t word) {
    emit(threader, CV_DO_MOV, (CvOp){.d = threader->next_temporary, .a = word, .mask = UINT64_MAX});
    return threader->next_temporary++;
}

static uint32_t source(Threader *threader, CvOperand operand);

static void compute_index(Threader *threader, const CvIndex *index, CvOp *access) {
    const CvImage *image = threader->image;
    if (cv_range_may_wrap(cv_index_range(image, index), access->limit)) {
        access->a = threader->next_temporary++;
        emit(threader, CV_DO_EXACT_INDEX, (CvOp){.d = access->a, .index = index});
        return;
    }
    access->offset = cv_size_value(image, index->offset);
    uint64_t factor = 1; // of w[access->a], which holds the terms so far
    for (uint32_t i = 0; i < index->term_count; i++) {
        uint32_t term = source(threader, index->terms[i].operand);
        uint64_t term_factor = cv_size_value(image, index->terms[i].factor);
        if (i == 0 && (term_factor == 1 || index->term_count > 1)) {
            access->a = term;
            factor = term_factor;
            continue;
        }
        emit(threader, CV_DO_INDEX,
             (CvOp){.d = threader->next_temporary,
                    .a = access->a,
                    .place = factor,
                    .b = term,
                    .limit = term_factor});
        access->a = threader->next_temporary++;
        factor = 1;
    }
}

// The fields that an operation on this element needs, but for `d`.
static CvOp locate(Threader *threader, CvOperand operand) {
    const CvExtent *extent = cv_extent(threader->image, operand);
    bool on_tape = cv_is_on(threader->image->program, operand, CV_CAT);
    CvOp access = {.a = CV_ZERO_WORD,
                   .b = on_tape ? CV_ON_TAPE : CV_ON_INPUT,
                   .c = operand.kind == CV_REGISTER ? own_word(threader, operand) : extent->width,
                   .mask = cv_mask(extent->width),
                   .limit = cv_usable_length(threader->image, operand),
                   .place = extent->place};
    if (operand.index)
        compute_index(threader, operand.index, &access);
    if (threader->watched && on_tape && extent->width)
        emit(threader, CV_DO_WATCH, access);
    return access;
}

static uint32_t load(Threader *threader, CvOperand operand, CvOp access, uint32_t into) {
    unsigned width = cv_operand_width(threader->image, operand);
    access.d = into == CV_NONE ? threader->next_temporary++ : into;
    if (width == 0) {
        emit(threader, CV_DO_CHECK, access);
        emit(threader, CV_DO_MOV, (CvOp){.d = access.d, .a = CV_ZERO_WORD});
    } else if (operand.kind == CV_REGISTER) {
        emit(threader, CV_DO_LOAD_WORD, access);
    } else {
        emit(threader,
             width == 1                       ? CV_DO_LOAD_BIT
             : width <= CV_WIDEST_SHORT_FIELD ? CV_DO_LOAD_FIELD
                                              : CV_DO_LOAD_WIDE,
             access);
    }
    return access.d;
}

static void store(Threader *threader, CvOperand operand, CvOp access, uint32_t from) {
    unsigned width = cv_operand_width(threader->image, operand);
    access.d = from;
    if (width == 0)
        emit(threader, CV_DO_CHECK, access);
    else if (operand.kind == CV_REGISTER)
        emit(threader, CV_DO_STORE_WORD, access);
    else if (threader->layout->records)
        emit(threader, CV_DO_STORE_AND_NOTE, access);
    else
        emit(threader, width <= CV_WIDEST_SHORT_FIELD ? CV_DO_STORE_FIELD : CV_DO_STORE_WIDE,
             access);
}

// A word that holds the operand's value.
static uint32_t source(Threader *threader, CvOperand operand) {
    return has_own_word(operand) ? own_word(threader, operand)
                                 : load(threader, operand, locate(threader, operand), CV_NONE);
}

// NULL unless both factors lie in a field that has them.
static const CvLogarithms *logarithms_for(Threader *threader, const CvInstr *instr) {
    const CvImage *image = threader->image;
    if (instr->operands[3].kind != CV_SIZE)
        return NULL;
    uint64_t modulus = cv_size_value(image, instr->operands[3].id);
    unsigned degree = cv_bit_length(modulus >> 1);
    if (degree == 0 || degree > CV_MOST_TABLED_DEGREE ||
        cv_operand_width(image, instr->operands[1]) > degree ||
        cv_operand_width(image, instr->operands[2]) > degree)
        return NULL;
    if (!threader->tabled_modulus) {
        threader->tabled_modulus = modulus;
        threader->logarithms = cv_logarithms(threader->ctx, modulus);
    }
    return modulus == threader->tabled_modulus ? threader->logarithms : NULL;
}

// The same, for an operation that checks its `element` only afterwards. If that check will fail,
// the run must not have touched the tape for this operand.
static uint32_t source_after(Threader *threader, CvOp element, CvOperand operand) {
    bool is_checked = element.b == CV_ON_TAPE && element.c > 0; // as it was watched
    if (threader->watched && !is_checked && cv_is_on(threader->image->program, operand, CV_CAT))
        emit(threader, CV_DO_CHECK, element);
    return source(threader, operand);
}

static CvHandler gf_handler(Threader *threader, const CvInstr *instr, CvOp *op) {
    static const CvHandler handlers[] = {[CV_GF_PLAIN] = CV_DO_GF,
                                         [CV_GF_VARYING] = CV_DO_GF_VARYING,
                                         [CV_GF_FIXED] = CV_DO_GF_FIXED,
                                         [CV_GF_TIMES_X] = CV_DO_GF_TIMES_X,
                                         [CV_GF_OVER_X] = CV_DO_GF_OVER_X};
    CvGfMethod method = cv_gf_method(threader->image, instr);
    op->offset = instr->op == CV_GFMAC ? op->d : CV_ZERO_WORD;
    op->logarithms = method <= CV_GF_FIXED ? logarithms_for(threader, instr) : NULL;
    if (op->logarithms)
        return CV_DO_GF_TABLED;
    if (method >= CV_GF_FIXED)
        op->limit = cv_size_value(threader->image, instr->operands[3].id);
    if (method == CV_GF_FIXED)
        op->place = cv_gf_reciprocal(op->limit);
    else if (method > CV_GF_FIXED)
        op->b = cv_bit_length(op->limit) - 1;
    return handlers[method];
}

static CvHandler handler_of(Threader *threader, const CvInstr *instr, CvOp *op) {
    static const CvHandler plain[CV_OPCODE_COUNT] = {
        [CV_MOV] = CV_DO_MOV,   [CV_ADD] = CV_DO_ADD,       [CV_SUB] = CV_DO_SUB,
        [CV_MUL] = CV_DO_MUL,   [CV_DIV] = CV_DO_DIV,       [CV_MOD] = CV_DO_MOD,
        [CV_AND] = CV_DO_AND,   [CV_OR] = CV_DO_OR,         [CV_XOR] = CV_DO_XOR,
        [CV_SHL] = CV_DO_SHL,   [CV_SHR] = CV_DO_SHR,       [CV_MAC] = CV_DO_MAC,
        [CV_MSUB] = CV_DO_MSUB, [CV_MODMAC] = CV_DO_MODMAC, [CV_MODMSUB] = CV_DO_MODMSUB,
        [CV_FLIP] = CV_DO_FLIP};
    if (instr->op == CV_GFMUL || instr->op == CV_GFMAC)
        return gf_handler(threader, instr, op);
    if (cv_class_of(instr->op) == CV_CLASS_COMPUTE) {
        assert(plain[instr->op] != CV_DO_STOP && "every computation has a handler");
        return plain[instr->op];
    }
    op->b = instr->op == CV_GUESS;
    op->c = cv_operand_width(threader->image, instr->operands[0]);
    return CV_DO_DRAW;
}

// Moves and in-place updates of an element take one operation, with no temporary.
static bool thread_direct(Threader *threader, const CvInstr *instr) {
    const CvOperand *operands = instr->operands;
    unsigned width = cv_operand_width(threader->image, operands[0]);
    if (has_own_word(operands[0])) {
        if (instr->op != CV_MOV || has_own_word(operands[1]) ||
            cv_operand_width(threader->image, operands[1]) > width)
            return false;
        load(threader, operands[1], locate(threader, operands[1]), own_word(threader, operands[0]));
        return true;
    }
    bool clean = operands[0].kind == CV_REGISTER;
    bool updates =
        (instr->op == CV_XOR || (!clean && (instr->op == CV_ADD || instr->op == CV_SUB))) &&
        cv_same_operand(operands[0], operands[1]) && width > 0 &&
        (clean || (width <= CV_WIDEST_SHORT_FIELD && !threader->layout->records));
    if (!updates && instr->op != CV_MOV)
        return false;
    CvOp access = locate(threader, operands[0]);
    access.d = source_after(threader, access, operands[instr->operand_count - 1]);
    if (updates)
        emit(threader,
             clean                 ? CV_DO_XOR_WORD
             : instr->op == CV_ADD ? CV_DO_ADD_FIELD
             : instr->op == CV_SUB ? CV_DO_SUB_FIELD
                                   : CV_DO_XOR_FIELD,
             access);
    else
        store(threader, operands[0], access, access.d);
    return true;
}

static void thread_assignment(Threader *threader, const CvInstr *instr) {
    CvOperand destination = instr->operands[0];
    CvOp op = {.mask = cv_mask(cv_operand_width(threader->image, destination))}, access = {0};
    if (has_own_word(destination)) {
        op.d = own_word(threader, destination);
    } else {
        // Loading it is also the check that must come before a stream is read.
        access = locate(threader, destination);
        op.d = load(threader, destination, access, CV_NONE);
    }
    uint32_t *sources[] = {&op.a, &op.b, &op.c};
    for (uint32_t i = 1; i < instr->operand_count && i <= CV_COUNT(sources); i++)
        *sources[i - 1] = cv_same_operand(instr->operands[i], destination)
                              ? op.d
                              : source(threader, instr->operands[i]);
    CvHandler handler = handler_of(threader, instr, &op);
    emit(threader, handler, op);
    if (!has_own_word(destination))
        store(threader, destination, access, op.d);
}

static void thread_swap(Threader *threader, const CvInstr *instr) {
    CvOp accesses[2] = {0};
    uint32_t values[2];
    for (int i = 0; i < 2; i++) {
        CvOperand operand = instr->operands[i];
        if (has_own_word(operand)) {
            values[i] = copy_of(threader, own_word(threader, operand));
            continue;
        }
        accesses[i] = locate(threader, operand);
        if (i == 1 && has_own_word(instr->operands[0])) // the first write may change this index
            accesses[i].a = copy_of(threader, accesses[i].a);
        values[i] = load(threader, operand, accesses[i], CV_NONE);
    }
    // A recorder must not count the wrong bits between two stores to the tape (STORE_AND_NOTE).
    accesses[0].charge =
        instr->operands[1].kind == CV_VIEW && cv_operand_width(threader->image, instr->operands[1]);
    for (int i = 0; i < 2; i++) {
        CvOperand operand = instr->operands[i];
        if (has_own_word(operand))
            emit(threader, CV_DO_MOV,
                 (CvOp){.d = own_word(threader, operand), .a = values[1 - i], .mask = UINT64_MAX});
        else
            store(threader, operand, accesses[i], values[1 - i]);
    }
}

static bool thread_element_branch(Threader *threader, const CvInstr *instr) {
    CvOperand element = instr->operands[0];
    bool equal = instr->op == CV_JEQ, clean = element.kind == CV_REGISTER;
    unsigned width = cv_operand_width(threader->image, element);
    if ((!equal && instr->op != CV_JNE) || has_own_word(element) ||
        (clean ? width == 0 : width != 1))
        return false;
    CvOp access = locate(threader, element);
    access.d = source_after(threader, access, instr->operands[1]);
    emit_jump(threader,
              clean ? (equal ? CV_DO_JEQ_WORD : CV_DO_JNE_WORD)
                    : (equal ? CV_DO_JEQ_BIT : CV_DO_JNE_BIT),
              access, instr->target);
    return true;
}

static void thread_branch(Threader *threader, const CvInstr *instr) {
    static const CvHandler handlers[CV_OPCODE_COUNT] = {
        [CV_JEQ] = CV_DO_JEQ, [CV_JNE] = CV_DO_JNE, [CV_JLT] = CV_DO_JLT,   [CV_JLE] = CV_DO_JLE,
        [CV_JGT] = CV_DO_JLT, [CV_JGE] = CV_DO_JLE, [CV_JBIT] = CV_DO_JBIT, [CV_LOOP] = CV_DO_LOOP};
    uint32_t a = source(threader, instr->operands[0]);
    uint32_t b = source(threader, instr->operands[1]);
    bool mirrored = instr->op == CV_JGT || instr->op == CV_JGE;
    CvOp op = {.a = mirrored ? b : a,
               .b = mirrored ? a : b,
               .limit = cv_mask(cv_operand_width(threader->image, instr->operands[0]))};
    CvHandler handler = handlers[instr->op];
    assert(handler != CV_DO_STOP && "every branch has a handler");
    if (instr->op == CV_LOOP && instr->operands[1].kind == CV_SIZE) {
        uint64_t last = cv_max(cv_size_value(threader->image, instr->operands[1].id), 1) - 1;
        handler = last <= op.limit ? CV_DO_LOOP_FIXED : CV_DO_LOOP;
        op.limit = cv_min(last, op.limit);
    }
    emit_jump(threader, handler, op, instr->target);
}

static void thread_call(Threader *threader, const CvInstr *instr) {
    const CvImage *image = threader->image;
    const CvLayout *layout = threader->layout;
    const CvProc *callee = &image->program->procs.items[instr->target];
    CvOp *arguments = cv_scratch(threader->ctx, callee->params.count * sizeof *arguments);
    uint32_t passed = 0;
    for (uint32_t i = 0; i < callee->params.count; i++) {
        uint32_t param = callee->params.items[i], word = source(threader, instr->operands[i]);
        if (!image->registers[param].width)
            continue;
        bool overwritten = passed > 0 && word >= arguments[0].d && word <= arguments[passed - 1].d;
        arguments[passed++] = (CvOp){.d = layout->of_register[param],
                                     .a = overwritten ? copy_of(threader, word) : word,
                                     .mask = cv_mask(image->registers[param].width)};
    }
    uint64_t live = image->live_bits[threader->pc];
    CvOp op = {.a = layout->saved[threader->pc].first,
               .b = layout->saved[threader->pc].count,
               .offset = live + cv_site_bits(callee),
               .limit = live + cv_call_bits(image, instr)};
    bool is_short = op.b <= CV_MOST_WORDS_UNROLLED;
    emit_jump(threader, is_short ? CV_DO_CALL_0 + op.b : CV_DO_CALL, op, callee->first);
    for (uint32_t i = 0; i < passed; i++)
        CV_PUSH(threader->ctx, threader->ops, arguments[i]);
    CvOperand result =
        instr->has_result ? instr->operands[instr->operand_count - 1] : cv_size_operand(0);
    op.c = !has_own_word(result);
    op.d = instr->has_result && !op.c ? own_word(threader, result) : CV_DISCARD_WORD;
    op.mask = instr->has_result ? cv_mask(cv_operand_width(image, result)) : 0;
    op.charge = (int32_t)layout->superblock_left[threader->pc + 1];
    emit(threader, is_short && !op.c ? CV_DO_RESUME_0 + op.b : CV_DO_RESUME, op);
    cv_clear_scratch(threader->ctx);
}

static void thread_alloc(Threader *threader, uint32_t reg) {
    const CvExtent *extent = &threader->image->registers[reg];
    if (!cv_register_bits(threader->image, reg))
        return;
    CvOp op = {.d = threader->layout->of_register[reg],
               .c = (uint32_t)extent->length,
               .limit = threader->image->live_bits[threader->pc + 1]};
    emit(threader, extent->length > 1 ? CV_DO_ALLOC_ARRAY : CV_DO_ALLOC, op);
}

static void thread_instr(Threader *threader, const CvInstr *instr) {
    switch (cv_class_of(instr->op)) {
    case CV_CLASS_ALLOC: thread_alloc(threader, instr->operands[0].id); break;
    case CV_CLASS_FREE: break;
    case CV_CLASS_SWAP: thread_swap(threader, instr); break;
    case CV_CLASS_JUMP: emit_jump(threader, CV_DO_JMP, (CvOp){0}, instr->target); break;
    case CV_CLASS_CALL: thread_call(threader, instr); break;
    case CV_CLASS_FAIL: emit(threader, CV_DO_STOP, (CvOp){0}); break;
    case CV_CLASS_RETURN:
    case CV_CLASS_HALT:
    case CV_CLASS_OUTPUT: {
        CvOp op = {.a = instr->operand_count ? source(threader, instr->operands[0]) : CV_ZERO_WORD};
        emit(threader,
             instr->op == CV_RET    ? CV_DO_RET
             : instr->op == CV_HALT ? CV_DO_HALT
                                    : CV_DO_OUT,
             op);
        break;
    }
    case CV_CLASS_BRANCH:
    case CV_CLASS_LOOP:
        if (!thread_element_branch(threader, instr))
            thread_branch(threader, instr);
        break;
    case CV_CLASS_COMPUTE:
    case CV_CLASS_DRAW:
        if (!thread_direct(threader, instr))
            thread_assignment(threader, instr);
    }
}

static bool does(const Threader *threader, const CvOp *op, CvHandler handler) {
    return op->handler == threader->handlers[handler];
}

// Gives `op` a handler that also does the next operation, if there is one for the two.
static void fuse(const Threader *threader, CvOp *op) {
    const CvOp *next = op + 1;
#define X(first, second, field)                                                      \
    if (does(threader, op, CV_DO_##first) && does(threader, next, CV_DO_##second) && \
        next->field == op->d)                                                        \
        op->handler = threader->handlers[CV_DO_##first##_THEN_##second];
    CV_FEEDING_PAIRS(X)
#undef X
    if (does(threader, op, CV_DO_ALLOC) && does(threader, next, CV_DO_ALLOC) &&
        next->limit >= op->limit) // there may be a `free` between them
        op->handler = threader->handlers[CV_DO_ALLOC_TWO];
    bool if_zero = does(threader, op, CV_DO_JEQ_BIT);
    bool skips_update = (if_zero || does(threader, op, CV_DO_JNE_BIT)) && op->d == CV_ZERO_WORD &&
                        op->target == next + 1 && next->a == next->d;
#define X(name, operator)                                       \
    if (skips_update && does(threader, next, CV_DO_##name)) {   \
        op->handler = threader->handlers[CV_DO_GUARDED_##name]; \
        op->c = if_zero;                                        \
    }
    CV_GUARDED_UPDATES(X)
#undef X
}

// By instruction: whether the clean bits may be at their most or their least just before it.
static const bool *turning_points(CvContext *ctx, const CvImage *image) {
    const CvProgram *program = image->program;
    bool *turns = CV_NEW(ctx, bool, program->code.count + 1);
    CV_EACH (proc, program->procs)
        turns[proc->first] = true;
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        const CvInstr *instr = &program->code.items[pc];
        bool resizes = instr->op == CV_ALLOC || instr->op == CV_FREE;
        turns[pc + 1] |= instr->op == CV_CALL || (resizes && instr[1].op != instr->op);
        if (cv_is_jump(instr->op)) // it frees the registers that are not live at its target
            turns[instr->target] |= image->live_bits[instr->target] != image->live_bits[pc];
    }
    return turns;
}

static void thread_program(void *data) {
    Threader *threader = data;
    const CvLayout *layout = threader->layout;
    const bool *turns = layout->records ? turning_points(threader->ctx, threader->image) : NULL;
    CV_EACH (instr, threader->image->program->code) {
        threader->starts[threader->pc] = threader->ops.count;
        threader->next_temporary = layout->first_temporary;
        if (cv_is_counted(layout, threader->pc))
            emit(threader, CV_DO_COUNT, (CvOp){0});
        if (turns && turns[threader->pc])
            emit(threader, CV_DO_NOTE, (CvOp){.limit = threader->image->live_bits[threader->pc]});
        thread_instr(threader, instr);
        assert(threader->next_temporary <= layout->word_count);
        if (layout->superblock_left[threader->pc++] == 1 && cv_falls_through(instr->op) &&
            instr->op != CV_CALL)
            emit(threader, CV_DO_CHARGE,
                 (CvOp){.charge = (int32_t)layout->superblock_left[threader->pc]});
    }
}

const CvThreaded *cv_thread(CvContext *ctx, const CvLayout *layout, bool watched) {
    const CvProgram *program = layout->image->program;
    Threader threader = {.ctx = ctx,
                         .image = layout->image,
                         .layout = layout,
                         .handlers = cv_handler_addresses(),
                         .watched = watched};
    uint32_t *starts = threader.starts = CV_NEW(ctx, uint32_t, program->code.count);
    if (!cv_guard(ctx, thread_program, &threader)) {
        cv_release(ctx, threader.ops.items, threader.ops.capacity * sizeof(CvOp));
        ctx->out_of_memory = false;
        return NULL;
    }
    CvThreaded *code = CV_NEW(ctx, CvThreaded, 1);
    *code = (CvThreaded){layout, CV_NEW(ctx, const CvOp *, program->code.count)};
    for (uint32_t pc = 0; pc < program->code.count; pc++)
        code->entries[pc] = &threader.ops.items[starts[pc]];
    CV_EACH (jump, threader.jumps)
        threader.ops.items[jump->op].target = code->entries[jump->target];
    for (uint32_t i = 0; i + 1 < threader.ops.count; i++)
        fuse(&threader, &threader.ops.items[i]);
    return code;
}
