#include "vm/run/layout.h"

#include "vm/analysis/live.h"

enum { MAX_WORDS = 1 << 26, TEMPORARIES_PER_OPERAND = 16 };

typedef struct {
    CvLayout *layout;
    uint64_t next;
    const CvLiveRange *live; // by register
    CV_VEC(uint32_t) stack;
} Placer;

static void place_constant(void *data, CvOperand operand) {
    Placer *placer = data;
    if (operand.kind == CV_SIZE && !placer->layout->of_size[operand.id] &&
        cv_size_value(placer->layout->image, operand.id))
        placer->layout->of_size[operand.id] = (uint32_t)placer->next++;
}

uint64_t cv_words_of(const CvImage *image, uint32_t reg) {
    uint64_t bits = cv_register_bits(image, reg);
    return bits == 0 ? 0 : bits > image->clean_limit ? 1 : image->registers[reg].length;
}

static void push_register(CvContext *ctx, Placer *placer, uint32_t reg, uint64_t *top) {
    if (placer->layout->of_register[reg])
        return;
    placer->layout->of_register[reg] = (uint32_t)cv_min(*top, MAX_WORDS);
    *top += cv_words_of(placer->layout->image, reg);
    placer->next = cv_max(placer->next, *top);
    CV_PUSH(ctx, placer->stack, reg);
}

static void place_empty_registers(CvContext *ctx, CvLayout *layout) {
    const CvProgram *program = layout->image->program;
    CvRegSets *sets = &layout->sets;
    *sets = program->sets;
    for (uint32_t reg = 0; reg < program->registers.count; reg++) {
        if (cv_register_bits(layout->image, reg))
            continue;
        if (!layout->empty) { // the program's own nodes must not grow
            sets->nodes.items =
                cv_copy(ctx, sets->nodes.items, sets->nodes.count, sizeof(uint64_t));
            sets->nodes.capacity = sets->nodes.count;
        }
        layout->empty = cv_set_with(ctx, sets, layout->empty, reg, true);
        layout->of_register[reg] = CV_EMPTY_WORD;
    }
}

static bool is_dead_from(const Placer *placer, uint32_t reg, uint32_t pc) {
    return CV_LAST(placer->live[reg]).to <= pc;
}

// Words are handed out like a stack, and taken back once a register is never live again.
static void place_registers(CvContext *ctx, Placer *placer, const CvProc *proc) {
    const CvImage *image = placer->layout->image;
    uint64_t first = placer->next, top = first;
    placer->stack.count = 0;
    CV_EACH (param, proc->params)
        push_register(ctx, placer, *param, &top);
    for (uint32_t pc = proc->first; pc < proc->end; pc++) {
        const CvInstr *instr = &image->program->code.items[pc];
        while (placer->stack.count && is_dead_from(placer, CV_LAST(placer->stack), pc))
            top -= cv_words_of(image, placer->stack.items[--placer->stack.count]);
        if (instr->op == CV_ALLOC)
            push_register(ctx, placer, instr->operands[0].id, &top);
        if (instr->op == CV_CALL &&
            image->program->procs.items[instr->target].component == proc->component)
            placer->layout->saved[pc] = (CvWordRange){(uint32_t)first, (uint32_t)(top - first)};
    }
}

static void measure_superblocks(CvLayout *layout, const CvProgram *program) {
    for (uint32_t pc = program->code.count, left = 0; pc-- > 0;) {
        CvOpcode op = program->code.items[pc].op;
        bool ends = !cv_falls_through(op) || op == CV_CALL || left == CV_LONGEST_SUPERBLOCK;
        layout->superblock_left[pc] = left = ends ? 1 : left + 1;
    }
}

const CvLayout *cv_layout_new(CvContext *ctx, const CvImage *image) {
    const CvProgram *program = image->program;
    CvLayout *layout = CV_NEW(ctx, CvLayout, 1);
    *layout = (CvLayout){.image = image,
                         .of_size = CV_NEW(ctx, uint32_t, program->exprs.count),
                         .of_register = CV_NEW(ctx, uint32_t, program->registers.count),
                         .saved = CV_NEW(ctx, CvWordRange, program->code.count),
                         .superblock_left = CV_NEW(ctx, uint32_t, program->code.count)};
    Placer placer = {
        .layout = layout, .next = CV_FIRST_CONSTANT_WORD, .live = cv_live_ranges(ctx, program)};
    uint64_t most_operands = 1;
    CV_EACH (instr, program->code) {
        cv_visit_operands(instr, place_constant, &placer);
        most_operands = cv_max(most_operands, instr->op == CV_FREE ? 0 : instr->operand_count);
    }
    place_empty_registers(ctx, layout);
    CV_EACH (proc, program->procs)
        place_registers(ctx, &placer, proc);
    measure_superblocks(layout, program);
    uint64_t word_count = placer.next + most_operands * TEMPORARIES_PER_OPERAND;
    layout->first_temporary = (uint32_t)placer.next;
    layout->word_count = (uint32_t)word_count;
    return word_count <= MAX_WORDS ? layout : NULL;
}

CvGfMethod cv_gf_method(const CvImage *image, const CvInstr *instr) {
    CvOperand b = instr->operands[2], modulus = instr->operands[3];
    unsigned a_width = cv_operand_width(image, instr->operands[1]);
    bool short_product = cv_has_clmul() && a_width + cv_operand_width(image, b) <= 65;
    if (modulus.kind != CV_SIZE)
        return short_product ? CV_GF_VARYING : CV_GF_PLAIN;
    uint64_t p = cv_size_value(image, modulus.id);
    if (p <= 1)
        return CV_GF_PLAIN;
    if (a_width < cv_bit_length(p) && b.kind == CV_SIZE) {
        if (cv_size_value(image, b.id) == 2)
            return CV_GF_TIMES_X;
        if (p % 2 && cv_size_value(image, b.id) == p >> 1)
            return CV_GF_OVER_X;
    }
    return short_product ? CV_GF_FIXED : CV_GF_PLAIN;
}
