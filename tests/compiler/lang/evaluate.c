// Walks a model. It knows no inverses: what is undone is put back from a copy of the memory.
#include <inttypes.h>
#include <setjmp.h>

#include "tests/compiler/lang/model.h"

enum { MEMORY_BITS = 1 << 17, MOST_STATEMENTS = 5000 };

typedef __int128 Wide;

typedef struct {
    unsigned start, width, length, rank;
    Wide index;
} Cell;

typedef struct {
    uint8_t *memory;
    unsigned top, statements;
    Cell *globals, *frame;
    uint64_t value; // of a return or a halt
    CvText output;
    jmp_buf escape;
} World;

static uint64_t cut(uint64_t value, unsigned width) {
    return width < 64 ? value & ((1ULL << width) - 1) : value;
}

static unsigned bits_of(uint64_t x) {
    return x ? 1 + bits_of(x / 2) : 0;
}

static uint64_t root_of(uint64_t x) {
    uint64_t low = 0, high = 1ULL << 32;
    while (high - low > 1) {
        uint64_t middle = (low + high) / 2;
        *(middle * middle <= x ? &low : &high) = middle;
    }
    return low;
}

static uint64_t power_of(uint64_t base, uint64_t exponent) {
    return exponent ? power_of(base * base, exponent / 2) * (exponent % 2 ? base : 1) : 1;
}

static uint64_t field_product(uint64_t a, uint64_t b, uint64_t modulus) {
    unsigned __int128 product = 0;
    for (unsigned i = 0; i < 64; i++)
        product ^= (unsigned __int128)(b >> i & 1 ? a : 0) << i;
    for (int i = 127, degree = (int)bits_of(modulus) - 1; i >= degree; i--)
        if (product >> i & 1)
            product ^= (unsigned __int128)modulus << (i - degree);
    return (uint64_t)product;
}

// What is the same for sizes and for words.
static Wide apply_exactly(ModelKind op, Wide a, Wide b, Wide c) {
    switch (op) {
    case M_DIV: return a / b;
    case M_MOD: return a % b;
    case M_ADD: return a + b;
    case M_SUB: return a - b;
    case M_SHR: return a >> (b < 64 ? b : 64);
    case M_LT: return a < b;
    case M_LE: return a <= b;
    case M_GT: return a > b;
    case M_GE: return a >= b;
    case M_EQ: return a == b;
    case M_NE: return a != b;
    case M_AND: return a & b;
    case M_XOR: return a ^ b;
    case M_OR: return a | b;
    case M_BOTH: return a && b;
    case M_EITHER: return a || b;
    case M_CHOOSE: return a ? b : c;
    case M_NEG: return -a;
    case M_INVERT: return ~a;
    case M_NOT: return !a;
    case M_MIN: return a < b ? a : b;
    case M_MAX: return a < b ? b : a;
    case M_BITS: return bits_of((uint64_t)a);
    case M_CLOG2: return a > 1 ? bits_of((uint64_t)a - 1) : 0;
    default: return root_of((uint64_t)a);
    }
}

bool model_size(ModelKind op, const Wide parts[3], Wide *value) {
    Wide a = parts[0], b = parts[1];
    if (((op == M_DIV || op == M_MOD) && !b) || ((op == M_BITS || op == M_ISQRT) && a < 0) ||
        ((op == M_SHL || op == M_SHR) && (b < 0 || b > 62)) ||
        (op == M_POW && (a < 0 || a > 15 || b < 0 || b > 15)))
        return false;
    if (op != M_MUL && op != M_SHL)
        *value =
            op == M_POW ? power_of((uint64_t)a, (uint64_t)b) : apply_exactly(op, a, b, parts[2]);
    else if (__builtin_mul_overflow(a, op == M_MUL ? b : (Wide)1 << b, value))
        return false;
    return *value >= INT64_MIN && *value <= UINT64_MAX;
}

static void need(World *world, bool fine) {
    if (!fine)
        longjmp(world->escape, MODEL_FAULT);
}

static uint64_t apply(World *world, ModelKind op, const uint64_t x[3]) {
    need(world, op == M_GFMUL ? x[2] : (op != M_DIV && op != M_MOD) || x[1]);
    switch (op) {
    case M_MUL: return x[0] * x[1];
    case M_SHL: return x[1] < 64 ? x[0] << x[1] : 0;
    case M_POW: return power_of(x[0], x[1]);
    case M_GFMUL: return field_product(x[0], x[1], x[2]);
    default: return (uint64_t)apply_exactly(op, x[0], x[1], x[2]);
    }
}

static uint8_t *bits_at(World *world, Cell cell) {
    need(world, cell.index < cell.length);
    return world->memory + cell.start + (size_t)cell.index * cell.width;
}

static uint64_t get(World *world, Cell cell) {
    const uint8_t *bits = bits_at(world, cell);
    uint64_t value = 0;
    for (unsigned i = 0; i < cell.width; i++)
        value |= (uint64_t)bits[i] << i;
    return value;
}

static void put(World *world, Cell cell, uint64_t value) {
    uint8_t *bits = bits_at(world, cell);
    for (unsigned i = 0; i < cell.width; i++)
        bits[i] = value >> i & 1;
}

static unsigned length_of(unsigned rank) {
    unsigned length = 1;
    for (unsigned i = 0; i < MODEL_RANK; i++)
        length *= i + rank >= MODEL_RANK ? model_dimensions[i] : 1;
    return length;
}

static Cell new_cell(World *world, const ModelName *name, uint64_t value) {
    Cell cell = {world->top, name->width, length_of(name->rank), name->rank, 0};
    world->top += cell.width * cell.length;
    if (world->top > MEMORY_BITS)
        longjmp(world->escape, MODEL_TOO_LONG);
    memset(world->memory + cell.start, 0, world->top - cell.start);
    put(world, cell, value);
    return cell;
}

static Cell *binding(World *world, const ModelName *name) {
    return &(name->is_global ? world->globals : world->frame)[name->slot];
}

static uint64_t value_of(World *world, const ModelNode *node);
static ModelKind perform(World *world, const ModelNode *node);

static Cell locate(World *world, const ModelNode *place) {
    const ModelName *name = place->name;
    Cell cell = name->is_view ? (Cell){name->start, name->width, length_of(name->rank), name->rank}
                              : *binding(world, name);
    CV_EACH (index, place->parts)
        cell.index += (Wide)value_of(world, *index) * length_of(--cell.rank);
    return cell;
}

static uint64_t call(World *world, const ModelNode *node) {
    Cell frame[MODEL_NAMES], *outer = world->frame;
    unsigned top = world->top;
    for (unsigned i = 0; i < node->parts.count; i++) {
        const ModelName *param = node->callee->params.items[i];
        const ModelNode *argument = node->parts.items[i];
        frame[param->slot] = param->is_ref ? locate(world, argument)
                                           : new_cell(world, param, value_of(world, argument));
    }
    world->frame = frame;
    perform(world, node->callee->body);
    world->frame = outer;
    world->top = top;
    return cut(world->value, node->callee->width);
}

static uint64_t value_of(World *world, const ModelNode *node) {
    const ModelNode *const *parts = node->parts.items;
    if (node->is_size)
        return (uint64_t)node->size;
    switch (node->kind) {
    case M_PLACE: return get(world, locate(world, node));
    case M_CALL: return call(world, node);
    case M_BOTH: return value_of(world, parts[0]) && value_of(world, parts[1]);
    case M_EITHER: return value_of(world, parts[0]) || value_of(world, parts[1]);
    case M_CHOOSE: return value_of(world, parts[value_of(world, parts[0]) ? 1 : 2]);
    default: break;
    }
    uint64_t values[3] = {0};
    for (unsigned i = 0; i < node->parts.count; i++)
        values[i] = value_of(world, parts[i]);
    return apply(world, node->kind, values);
}

static void add_modulo(World *world, const ModelNode *node) {
    const ModelNode *sum = node->parts.items[1];
    bool product = sum->kind == M_MUL && !sum->is_size;
    unsigned __int128 step = value_of(world, product ? sum->parts.items[0] : sum);
    step *= product ? value_of(world, sum->parts.items[1]) : 1;
    Wide modulus = value_of(world, node->parts.items[2]);
    Cell cell = locate(world, node->parts.items[0]);
    Wide old = get(world, cell);
    need(world, modulus);
    Wide base = old - old % modulus, small = (Wide)(step % (uint64_t)modulus);
    if (base + modulus <= (Wide)1 << cell.width)
        put(world, cell,
            (uint64_t)(base + (old + (node->op == M_ADD ? small : modulus - small)) % modulus));
}

static uint64_t bound_of(World *world, const ModelNode *bound) {
    return bound->is_size && bound->size < 0 ? 0 : value_of(world, bound);
}

static ModelKind loop(World *world, const ModelNode *node) {
    const ModelNode *const *parts = node->parts.items;
    bool counts = node->kind == M_FOR;
    uint64_t from = counts ? bound_of(world, parts[0]) : 0;
    uint64_t to = counts ? bound_of(world, parts[1]) : 0;
    for (uint64_t i = from; counts ? i < to : value_of(world, parts[0]); i++) {
        if (counts)
            *binding(world, node->name) =
                new_cell(world, node->name, node->reversed ? to - 1 - (i - from) : i);
        ModelKind end = perform(world, CV_LAST(node->parts));
        if (end == M_RETURN || end == M_HALT)
            return end;
        if (end == M_BREAK)
            break;
    }
    return M_BLOCK;
}

static void perform_and_take_back(World *world, const ModelNode *node) {
    unsigned top = world->top;
    uint8_t *changes = cv_copy(ctx, world->memory, top, 1);
    perform(world, node->parts.items[0]);
    for (unsigned i = 0; i < top; i++)
        changes[i] ^= world->memory[i];
    if (node->kind == M_WITHIN)
        perform(world, node->parts.items[1]);
    for (unsigned i = 0; i < top; i++)
        world->memory[i] ^= changes[i];
}

static void assign(World *world, const ModelNode *node) {
    const ModelNode *const *parts = node->parts.items;
    if (node->kind == M_SWAP) {
        Cell a = locate(world, parts[0]), b = locate(world, parts[1]);
        uint64_t old = get(world, a);
        put(world, a, get(world, b));
        put(world, b, old);
        return;
    }
    uint64_t value = value_of(world, parts[1]);
    Cell cell = locate(world, parts[0]);
    put(world, cell,
        node->kind == M_SET ? value
                            : apply(world, node->op, (uint64_t[3]){get(world, cell), value}));
}

// Gives the jump that ends it, or M_BLOCK for none.
static ModelKind perform(World *world, const ModelNode *node) {
    const ModelNode *const *parts = node->parts.items;
    unsigned count = node->parts.count, top = world->top;
    ModelKind end = M_BLOCK;
    if (++world->statements > MOST_STATEMENTS)
        longjmp(world->escape, MODEL_TOO_LONG);
    switch (node->kind) {
    case M_VAR:
        *binding(world, node->name) =
            new_cell(world, node->name, count ? value_of(world, parts[0]) : 0);
        break;
    case M_SET:
    case M_UPDATE:
    case M_SWAP: assign(world, node); break;
    case M_MODULAR: add_modulo(world, node); break;
    case M_CALL: call(world, node); break;
    case M_OUT: {
        uint64_t value = value_of(world, parts[0]);
        cv_printf(&world->output, "%s%" PRIu64, world->output.length ? " " : "", value);
        break;
    }
    case M_BLOCK:
        for (unsigned i = 0; i < count && end == M_BLOCK; i++)
            end = perform(world, parts[i]);
        world->top = top;
        break;
    case M_IF:
        if (value_of(world, parts[0]))
            return perform(world, parts[1]);
        return count > 2 ? perform(world, parts[2]) : M_BLOCK;
    case M_WHILE:
    case M_FOR: return loop(world, node);
    case M_WITHIN:
    case M_THERE_AND_BACK: perform_and_take_back(world, node); break;
    default: world->value = count ? value_of(world, parts[0]) : 0; return node->kind;
    }
    return end;
}

ModelOutcome evaluate_model(Model model, CvBits tape, CvBits input) {
    World *world = CV_NEW(ctx, World, 1);
    *world = (World){.memory = CV_NEW(ctx, uint8_t, MEMORY_BITS),
                     .top = MODEL_TAPE_BITS + MODEL_INPUT_BITS,
                     .globals = CV_NEW(ctx, Cell, MODEL_NAMES),
                     .frame = CV_NEW(ctx, Cell, MODEL_NAMES),
                     .output.ctx = ctx};
    for (unsigned i = 0; i < world->top; i++) {
        unsigned at = i % MODEL_TAPE_BITS;
        world->memory[i] = (i < MODEL_TAPE_BITS ? tape : input).words[at / 64] >> at % 64 & 1;
    }
    switch (setjmp(world->escape)) {
    case MODEL_FAULT: return (ModelOutcome){MODEL_FAULT};
    case MODEL_TOO_LONG: return (ModelOutcome){MODEL_TOO_LONG};
    default: break;
    }
    uint64_t result = perform(world, model.main) == M_HALT ? world->value : 0;
    return (ModelOutcome){MODEL_HALTED, result, cv_string(&world->output), world->memory};
}
