// What each instruction of kickmix takes, and the gates that it becomes.
#include <string.h>

#include "compiler/circuit/kickmix/reader.h"
#include "vm/base/limits.h"
#include "vm/base/map.h"

typedef enum {
    FLIP,  // the last target, if the others are 1
    PHASE, // if all the qubits are 1
    SWAP,
    MEASURE,
    STORE_ZERO,
    STORE_ONE,
    PUSH,
    POP,
    DECLARE,
    APPEND,
    NOTHING,
} Action;

typedef enum { NEVER, MAYBE, ALWAYS } Presence;

typedef struct {
    const char *name;
    const char *targets; // a CvKmxKind for each, or w for a qubit or a bit; NULL allows any
    Action action;
    Presence condition, text;
    const char *example;
} Instruction;

static const Instruction instructions[] = {
    {"X", "q", FLIP, MAYBE, NEVER, "q0"},
    {"CX", "qq", FLIP, MAYBE, NEVER, "q0 q1"},
    {"CCX", "qqq", FLIP, MAYBE, NEVER, "q0 q1 q2"},
    {"NEG", "", PHASE, MAYBE, NEVER, "if b0"},
    {"Z", "q", PHASE, MAYBE, NEVER, "q0"},
    {"CZ", "qq", PHASE, MAYBE, NEVER, "q0 q1"},
    {"CCZ", "qqq", PHASE, MAYBE, NEVER, "q0 q1 q2"},
    {"Z_POW", "qe", PHASE, MAYBE, NEVER, "q0 0.25"},
    {"SWAP", "qq", SWAP, MAYBE, NEVER, "q0 q1"},
    {"R", "q", MEASURE, MAYBE, NEVER, "q0"},
    {"HMR", "qb", MEASURE, MAYBE, NEVER, "q0 b0"},
    {"BIT_INVERT", "b", FLIP, MAYBE, NEVER, "b0"},
    {"BIT_STORE0", "b", STORE_ZERO, MAYBE, NEVER, "b0"},
    {"BIT_STORE1", "b", STORE_ONE, MAYBE, NEVER, "b0"},
    {"PUSH_CONDITION", "", PUSH, ALWAYS, NEVER, "if b0"},
    {"POP_CONDITION", "", POP, NEVER, NEVER, ""},
    {"REGISTER", "r", DECLARE, NEVER, MAYBE, "r0 \"name\""},
    {"APPEND_TO_REGISTER", "wr", APPEND, NEVER, NEVER, "q0 r0"},
    {"DEBUG_PRINT", NULL, NOTHING, MAYBE, NEVER, "q0 b0 r0"},
    {"INFO_TAG", "", NOTHING, NEVER, ALWAYS, "\"text\""},
};

static const CvAngle half_turn = {0.5, 1, 2};

static const Instruction *find_instruction(CvContext *ctx, CvName name, CvOrigin origin) {
    for (size_t i = 0; i < CV_COUNT(instructions); i++)
        if (strcmp(instructions[i].name, name) == 0)
            return &instructions[i];
    CvSuggestion suggestion = {.typed = name};
    for (size_t i = 0; i < CV_COUNT(instructions); i++)
        cv_suggest(&suggestion, instructions[i].name);
    cv_error(ctx, origin, "kickmix has no instruction '%s'%s", cv_excerpt(ctx, name, strlen(name)),
             cv_did_you_mean(ctx, &suggestion));
    return NULL;
}

static bool is_wire(CvKmxOperand operand) {
    return operand.kind == CV_KMX_QUBIT || operand.kind == CV_KMX_BIT;
}

static bool are_same(CvKmxOperand a, CvKmxOperand b) {
    return a.kind == b.kind && a.id == b.id;
}

static bool is_allowed(CvKmxOperand operand, Presence presence) {
    return presence != (operand.kind == CV_KMX_ABSENT ? ALWAYS : NEVER);
}

static bool has_form(const CvKmxLine *line, const Instruction *instruction) {
    const char *kinds = instruction->targets;
    if (!is_allowed(line->condition, instruction->condition) ||
        !is_allowed(line->text, instruction->text) ||
        (kinds && strlen(kinds) != line->targets.count))
        return false;
    for (uint32_t i = 0; kinds && i < line->targets.count; i++) {
        CvKmxOperand target = line->targets.items[i];
        if (kinds[i] == 'w' ? !is_wire(target) : kinds[i] != (char)target.kind)
            return false;
    }
    return true;
}

static bool check_line(CvKmxReader *reader, const CvKmxLine *line, const Instruction *instruction) {
    const CvKmxOperand *targets = line->targets.items;
    if (!has_form(line, instruction))
        return cv_error(reader->ctx, cv_kmx_origin(reader, line->whole),
                        "%s is written as '%s%s%s'", instruction->name, instruction->name,
                        *instruction->example ? " " : "", instruction->example);
    for (uint32_t i = 1; instruction->targets && i < line->targets.count; i++)
        for (uint32_t j = 0; j < i; j++)
            if (are_same(targets[i], targets[j]))
                return cv_error(reader->ctx, cv_kmx_origin(reader, targets[i].span),
                                "%s names q%u twice", instruction->name, targets[i].id);
    return true;
}

// The gate gets as its controls those wires, the bit `condition` if there is one, and the stack.
static void add_gate(CvKmxReader *reader, CvGate gate, const uint32_t *wires, uint32_t count,
                     CvKmxOperand condition) {
    CvControl controls[CV_KMX_MOST_TARGETS + 2];
    for (uint32_t i = 0; i < count; i++)
        controls[i] = (CvControl){wires[i], true};
    if (condition.kind != CV_KMX_ABSENT)
        controls[count++] = (CvControl){cv_kmx_wire(reader, condition), true};
    if (reader->depth)
        controls[count++] = (CvControl){reader->conditions.items[reader->depth - 1], true};
    gate.controls = cv_copy(reader->ctx, controls, count, sizeof *controls);
    gate.control_count = count;
    CV_PUSH(reader->ctx, reader->circuit->gates, gate);
}

// The stack holds the bit's present value, which a later write must not change.
static void push_condition(CvKmxReader *reader, CvGate gate, CvKmxOperand bit) {
    CvContext *ctx = reader->ctx;
    if (reader->depth == reader->conditions.count) {
        CvName name = cv_intern(ctx, cv_format(ctx, "condition[%u]", reader->depth));
        CV_PUSH(ctx, reader->conditions, reader->circuit->wires.count);
        CV_PUSH(ctx, reader->circuit->wires, {CV_WIRE_MEMORY, name});
    }
    gate.kind = CV_GATE_NOT;
    gate.target = reader->conditions.items[reader->depth];
    add_gate(reader, gate, NULL, 0, bit);
    reader->depth++;
}

static void pop_condition(CvKmxReader *reader, CvGate gate) {
    if (!reader->depth)
        return;
    gate.kind = CV_GATE_CLEAR;
    gate.target = reader->conditions.items[--reader->depth];
    CV_PUSH(reader->ctx, reader->circuit->gates, gate);
}

static void append_to_register(CvKmxReader *reader, CvKmxOperand member, CvKmxOperand operand) {
    uint32_t wire = cv_kmx_wire(reader, member);
    uint32_t *holder = cv_map_slot(reader->ctx, &reader->holders, &wire, sizeof wire);
    if (*holder != CV_NONE) {
        cv_error(reader->ctx, cv_kmx_origin(reader, member.span), "%c%u is already in r%u",
                 member.kind, member.id, *holder);
        return;
    }
    *holder = operand.id;
    CvKmxRegister *reg = cv_kmx_register(reader, operand);
    CV_PUSH(reader->ctx, reg->declared.wires, wire);
}

static void declare_register(CvKmxReader *reader, CvKmxOperand operand, CvKmxOperand text) {
    CvKmxRegister *reg = cv_kmx_register(reader, operand);
    if (text.kind != CV_KMX_ABSENT)
        reg->given_name = cv_kmx_origin(reader, (CvSpan){text.span.start + 1, text.span.end - 1});
}

// `gate` has the name and the origin for all that the line becomes.
static void act(CvKmxReader *reader, const CvKmxLine *line, Action action, CvGate gate) {
    const CvKmxOperand *targets = line->targets.items;
    uint32_t wires[CV_KMX_MOST_TARGETS] = {0}, count = 0;
    for (; action != NOTHING && count < line->targets.count && is_wire(targets[count]); count++)
        wires[count] = cv_kmx_wire(reader, targets[count]);
    switch (action) {
    case FLIP:
        gate.kind = CV_GATE_NOT;
        gate.target = wires[--count];
        add_gate(reader, gate, wires, count, line->condition);
        break;
    case PHASE:
        gate.kind = CV_GATE_PHASE;
        gate.angle = half_turn;
        if (count == line->targets.count ||
            cv_kmx_angle(reader->ctx, cv_kmx_origin(reader, targets[count].span), &gate.angle))
            add_gate(reader, gate, wires, count, line->condition);
        break;
    case SWAP:
    case MEASURE:
        gate.kind = action == SWAP ? CV_GATE_SWAP : CV_GATE_MEASURE;
        gate.target = wires[0];
        gate.other = count > 1 ? wires[1] : CV_NONE;
        add_gate(reader, gate, NULL, 0, line->condition);
        break;
    case STORE_ZERO:
    case STORE_ONE:
        gate.kind = CV_GATE_CLEAR;
        gate.target = wires[0];
        add_gate(reader, gate, NULL, 0, line->condition);
        if (action == STORE_ONE)
            act(reader, line, FLIP, gate);
        break;
    case PUSH: push_condition(reader, gate, line->condition); break;
    case POP: pop_condition(reader, gate); break;
    case DECLARE: declare_register(reader, targets[0], line->text); break;
    case APPEND: append_to_register(reader, targets[0], targets[1]); break;
    case NOTHING: break;
    }
}

// An instruction that writes a bit has it as its last target.
static bool writes_own_condition(const CvKmxLine *line, Action action) {
    uint32_t count = line->targets.count;
    return action != NOTHING && count && are_same(line->targets.items[count - 1], line->condition);
}

void cv_kmx_instruction(CvKmxReader *reader, const CvKmxLine *line) {
    CvContext *ctx = reader->ctx;
    CvOrigin at = cv_kmx_origin(reader, line->name);
    CvGate gate = {.target = CV_NONE,
                   .other = CV_NONE,
                   .name = cv_intern_part(ctx, at.source->text + at.offset, at.length),
                   .origin = cv_kmx_origin(reader, line->whole)};
    const Instruction *instruction = find_instruction(ctx, gate.name, at);
    if (!instruction || !check_line(reader, line, instruction))
        return;
    if (writes_own_condition(line, instruction->action)) {
        // A gate names no wire twice, so the condition goes through the stack.
        CvKmxLine plain = *line;
        plain.condition.kind = CV_KMX_ABSENT;
        push_condition(reader, gate, line->condition);
        act(reader, &plain, instruction->action, gate);
        pop_condition(reader, gate);
    } else {
        act(reader, line, instruction->action, gate);
    }
    if (reader->circuit->gates.count > CV_MAX_INSTRUCTIONS) {
        cv_error(ctx, gate.origin, "this is past the limit of %d gates", CV_MAX_INSTRUCTIONS);
        reader->scan.stopped = true;
    }
}
