#include <inttypes.h>

#include "tests/compiler/lang/numbers.h"

typedef struct {
    const NumberProgram *program;
    Number values[NUMBER_VARIABLES][NUMBER_ELEMENTS];
    uint64_t counter;
    CvText output;
} Memory;

static bool is(const char *op, const char *spelling) {
    return strcmp(op, spelling) == 0;
}

// ---- Arithmetic mod 2^NUMBER_BITS ----

static Number number_of(uint64_t value) {
    Number x = {0};
    for (unsigned i = 0; i < 64; i++)
        x.bits[i] = value >> i & 1;
    return x;
}

static uint64_t low_word(Number x) {
    uint64_t value = 0;
    for (unsigned i = 0; i < 64; i++)
        value |= (uint64_t)x.bits[i] << i;
    return value;
}

static Number cut(Number x, unsigned width) {
    for (unsigned i = width; i < NUMBER_BITS; i++)
        x.bits[i] = false;
    return x;
}

static Number sum(Number a, Number b, bool subtract) {
    bool carry = subtract;
    for (unsigned i = 0; i < NUMBER_BITS; i++) {
        int column = a.bits[i] + (b.bits[i] != subtract) + carry;
        a.bits[i] = column % 2;
        carry = column > 1;
    }
    return a;
}

static Number shifted(Number x, int64_t up) {
    Number result = {0};
    for (int64_t i = 0; i < NUMBER_BITS; i++)
        result.bits[i] = i - up >= 0 && i - up < NUMBER_BITS && x.bits[i - up];
    return result;
}

static Number product(Number a, Number b) {
    Number total = {0};
    for (unsigned i = 0; i < NUMBER_BITS; i++)
        if (b.bits[i])
            total = sum(total, shifted(a, i), false);
    return total;
}

static Number bitwise(char op, Number a, Number b) {
    for (unsigned i = 0; i < NUMBER_BITS; i++)
        a.bits[i] = op == '&'   ? a.bits[i] && b.bits[i]
                    : op == '|' ? a.bits[i] || b.bits[i]
                                : a.bits[i] != b.bits[i];
    return a;
}

static bool compares(const char *op, Number a, Number b) {
    int order = 0;
    for (unsigned i = 0; i < NUMBER_BITS; i++)
        if (a.bits[i] != b.bits[i])
            order = a.bits[i] ? 1 : -1;
    return is(op, "!=") ? order != 0 : strchr(op, "<=>"[order + 1]) != NULL;
}

static Number apply(const char *op, Number a, Number b) {
    if (is(op, "+") || is(op, "-"))
        return sum(a, b, is(op, "-"));
    if (is(op, "*"))
        return product(a, b);
    if (is(op, "<<") || is(op, ">>"))
        return shifted(a, is(op, "<<") ? (int64_t)low_word(b) : -(int64_t)low_word(b));
    return strchr("&|^", *op) ? bitwise(*op, a, b) : number_of(compares(op, a, b));
}

// ---- Expressions ----

static Number value_of(Memory *memory, const NumberTerm *term, unsigned width);

static uint64_t small_value(Memory *memory, const NumberTerm *term) {
    return term ? low_word(value_of(memory, term, 64)) : 0;
}

static Number *place_of(Memory *memory, const NumberTerm *name) {
    return &memory->values[name->variable][small_value(memory, name->index)];
}

static Number value_of(Memory *memory, const NumberTerm *term, unsigned width) {
    switch (term->kind) {
    case TERM_LITERAL: return term->literal;
    case TERM_COUNTER: return number_of(memory->counter);
    case TERM_NAME: return *place_of(memory, term);
    case TERM_BIT: return number_of(place_of(memory, term)->bits[small_value(memory, term->bit)]);
    default: break;
    }
    Number left = value_of(memory, term->left, width);
    if (term->right)
        return cut(apply(term->op, left, value_of(memory, term->right, width)), width);
    Number negated = sum((Number){0}, left, true);
    return cut(is(term->op, "~") ? sum(negated, number_of(1), true) : negated, width);
}

typedef struct {
    unsigned widest;
    bool any_wide;
} Operands;

static void note_operands(const Memory *memory, const NumberTerm *term, Operands *operands) {
    if (!term)
        return;
    note_operands(memory, term->left, operands);
    note_operands(memory, term->right, operands);
    if (term->kind != TERM_NAME)
        return;
    const NumberVariable *variable = &memory->program->variables[term->variable];
    operands->any_wide |= variable->kind == WIDTH_LITERAL || variable->kind == WIDTH_PARAMETER;
    if (variable->width > operands->widest)
        operands->widest = variable->width;
}

// With a wide operand or destination, mod 2^(the widest of them). Otherwise mod 2^64.
static Number worked_out(Memory *memory, const NumberTerm *value, const NumberTerm *destination) {
    Operands operands = {0};
    note_operands(memory, value, &operands);
    note_operands(memory, destination, &operands);
    return value_of(memory, value, operands.any_wide ? operands.widest : 64);
}

static uint64_t in_the_ring(char op, CvUWide a, CvUWide b, uint64_t modulus) {
    return (uint64_t)((op == '+' ? a + b : op == '-' ? a + modulus - b : a * b) % modulus);
}

static uint64_t residue_of(Memory *memory, const NumberTerm *term) {
    uint64_t modulus = memory->program->modulus;
    if (term->kind != TERM_OPERATOR)
        return small_value(memory, term) % modulus;
    return in_the_ring(*term->op, residue_of(memory, term->left), residue_of(memory, term->right),
                       modulus);
}

// ---- Statements ----

static void assign(Memory *memory, const NumberStep *step, bool backwards) {
    const NumberTerm *target = step->target;
    const NumberVariable *variable = &memory->program->variables[target->variable];
    const char *op = backwards && is(step->op, "+")   ? "-"
                     : backwards && is(step->op, "-") ? "+"
                                                      : step->op;
    Number *place = place_of(memory, target);
    if (variable->kind == WIDTH_MODULAR) {
        uint64_t value = residue_of(memory, step->value);
        *place = number_of(*op ? in_the_ring(*op, low_word(*place), value, memory->program->modulus)
                               : value);
        return;
    }
    Number value = worked_out(memory, step->value, target);
    if (*op)
        value = apply(op, value_of(memory, target, NUMBER_BITS), value);
    if (target->kind == TERM_BIT)
        place->bits[small_value(memory, target->bit)] = value.bits[0];
    else
        *place = cut(value, variable->width);
}

static void run_steps(Memory *memory, const NumberStep *step, bool backwards);

static void run_step(Memory *memory, const NumberStep *step, bool backwards) {
    switch (step->kind) {
    case STEP_ASSIGN: assign(memory, step, backwards); break;
    case STEP_SWAP: {
        Number kept = *place_of(memory, step->target);
        *place_of(memory, step->target) = *place_of(memory, step->value);
        *place_of(memory, step->value) = kept;
        break;
    }
    case STEP_OUT:
        cv_printf(&memory->output, " %" PRIu64, low_word(worked_out(memory, step->value, NULL)));
        break;
    case STEP_IF: {
        bool holds = compares("!=", worked_out(memory, step->value, NULL), (Number){0});
        run_steps(memory, holds ? step->first : step->second, backwards);
        break;
    }
    case STEP_FOR:
        for (unsigned round = 0; round < NUMBER_ELEMENTS; round++) {
            memory->counter = backwards ? NUMBER_ELEMENTS - 1 - round : round;
            run_steps(memory, step->first, backwards);
        }
        break;
    case STEP_WITHIN:
        run_steps(memory, step->first, false);
        run_steps(memory, step->second, backwards);
        run_steps(memory, step->first, true);
        break;
    case STEP_UNDO: run_steps(memory, step->first, !backwards); break;
    }
}

static void run_steps(Memory *memory, const NumberStep *step, bool backwards) {
    if (step && backwards)
        run_steps(memory, step->next, true);
    if (step)
        run_step(memory, step, backwards);
    if (step && !backwards)
        run_steps(memory, step->next, false);
}

// ---- Where the views lie ----

static unsigned bits_taken(const NumberVariable *variable) {
    return variable->width <= 64 ? variable->width : (variable->width + 63) / 64 * 64;
}

static unsigned values_there(const NumberVariable *variable, bool on_tape) {
    if (variable->home != (on_tape ? KEPT_ON_TAPE : KEPT_IN_INPUT) ||
        variable->kind == WIDTH_MODULAR)
        return 0;
    return variable->is_array ? NUMBER_ELEMENTS : 1;
}

uint64_t number_view_bits(const NumberProgram *program, bool on_tape) {
    uint64_t bits = 0;
    for (unsigned id = 0; id < program->variable_count; id++)
        bits += (uint64_t)values_there(&program->variables[id], on_tape) *
                bits_taken(&program->variables[id]);
    return bits;
}

// Spare bits are neither read nor written.
static void transfer(Memory *memory, CvBits store, bool on_tape, bool write) {
    uint64_t first = 0;
    for (unsigned id = 0; id < memory->program->variable_count; id++) {
        const NumberVariable *variable = &memory->program->variables[id];
        for (unsigned i = 0; i < values_there(variable, on_tape); i++) {
            for (unsigned k = 0; k < variable->width; k++) {
                uint64_t *word = &store.words[(first + k) / 64], mask = 1ULL << (first + k) % 64;
                bool *bit = &memory->values[id][i].bits[k];
                if (write)
                    *word = *bit ? *word | mask : *word & ~mask;
                else
                    *bit = *word & mask;
            }
            first += bits_taken(variable);
        }
    }
}

const char *evaluate_number_program(const NumberProgram *program, CvBits tape, CvBits input,
                                    const uint64_t residues[NUMBER_ELEMENTS]) {
    Memory *memory = CV_NEW(ctx, Memory, 1);
    memory->program = program;
    memory->output.ctx = ctx;
    transfer(memory, tape, true, false);
    transfer(memory, input, false, false);
    for (unsigned id = 0; id < program->variable_count; id++)
        if (program->variables[id].kind == WIDTH_MODULAR &&
            program->variables[id].home == KEPT_ON_TAPE)
            for (unsigned i = 0; i < NUMBER_ELEMENTS; i++)
                memory->values[id][i] = number_of(residues[i]);
    run_steps(memory, program->steps, false);
    transfer(memory, tape, true, true);
    return cv_string(&memory->output) + 1; // past the first space
}
