#include "compiler/circuit/ensure/ensure.h"

#include <inttypes.h>
#include <string.h>

#include "compiler/circuit/ensure/integer.h"
#include "compiler/lang/syntax.h"
#include "vm/base/file.h"

typedef struct Counter {
    const struct Counter *outer;
    CvName name;
    CvWide value;
} Counter;

// What holds where a part of the claim stands.
typedef struct {
    const Counter *counters;
    bool at_start;
    CvBit reached; // `&&`, `||` and `?:` may skip it
} Scope;

typedef struct {
    CvContext *ctx;
    CvLogic *logic;
    const CvWiring *wiring;
    bool *named_at_end; // by register
    CvBit undefined;
} Compiler;

static CvInteger evaluate(Compiler *self, Scope scope, const CvTree *tree);

static _Noreturn void refuse(Compiler *self, const CvTree *tree, const char *message) {
    cv_error(self->ctx, tree->origin, "%s", message);
    cv_give_up(self->logic->builder);
}

static CvBit truth_of(Compiler *self, Scope scope, const CvTree *tree) {
    return cv_is_nonzero(self->logic, evaluate(self, scope, tree));
}

static CvWide constant(Compiler *self, Scope scope, const CvTree *tree) {
    CvWide value;
    if (!cv_integer_is_constant(evaluate(self, scope, tree), &value) || !cv_size_in_range(value))
        refuse(self, tree, "this must be a number of at most 64 bits, which depends on no wire");
    return value;
}

static void needs_at_least(Compiler *self, Scope scope, CvInteger x, CvWide least) {
    CvLogic *logic = self->logic;
    CvBit below = least ? cv_is_below(logic, x, cv_integer_of(logic, least)) : cv_sign_of(x);
    self->undefined =
        cv_logic_or(logic, self->undefined, cv_logic_and(logic, scope.reached, below));
}

static const CvWireRegister *register_of(Compiler *self, const CvTree *place) {
    const CvWireRegister *reg = cv_find_register(self->wiring, place->name);
    if (!reg) {
        cv_report_no_register(self->ctx, place->origin, self->wiring, place->name);
        cv_give_up(self->logic->builder);
    }
    if (place->count > 1)
        refuse(self, place, "a register takes at most one index");
    return reg;
}

static CvBit read_wire(const Compiler *self, Scope scope, uint32_t wire) {
    if (!scope.at_start)
        return cv_wire_at_end(wire);
    return cv_starts_on_tape(self->wiring->uses[wire]) ? cv_wire_at_start(wire) : CV_BIT_0;
}

static CvInteger read_register(Compiler *self, Scope scope, const CvWireRegister *reg) {
    CvInteger x = cv_new_unsigned(self->logic, reg->wires.count);
    for (uint32_t i = 0; i < reg->wires.count; i++)
        x.bits[i] = read_wire(self, scope, reg->wires.items[i]);
    return x;
}

// A number past the top is surely a slip, so it is refused.
static void check_position(Compiler *self, const CvTree *place, CvWide position) {
    const CvWireRegister *reg = register_of(self, place);
    if (position < 0 || position >= reg->wires.count)
        refuse(self, place,
               cv_format(self->ctx, "there is no %s[%s]: '%s' has %u wire%s", reg->name,
                         cv_decimal(self->ctx, position), reg->name, reg->wires.count,
                         cv_plural(reg->wires.count)));
}

// CV_NONE if the index depends on wires.
static uint32_t fixed_wire(Compiler *self, const CvTree *place, CvInteger index) {
    CvWide position;
    if (!cv_integer_is_constant(index, &position))
        return CV_NONE;
    check_position(self, place, position);
    return register_of(self, place)->wires.items[position];
}

// Whether an index is a range such as 4-7. As a difference, that could name no wire.
static bool is_range(Compiler *self, const CvTree *index) {
    if (!cv_applies(index, CV_X_SUB) || index->parts[0]->kind != CV_E_NUMBER ||
        index->parts[1]->kind != CV_E_NUMBER)
        return false;
    uint64_t first = index->parts[0]->number, last = index->parts[1]->number;
    if (first == last && first != 0)
        refuse(self, index, "this could be a range or a difference; write the wire's number");
    return first < last;
}

// The wires of `q` or `q[4-7]`, as a register. NULL for one wire, as in `q[i]`.
static const CvWireRegister *integer_named(Compiler *self, const CvTree *place) {
    const CvWireRegister *reg = register_of(self, place);
    if (!place->count)
        return reg;
    if (!is_range(self, place->parts[0]))
        return NULL;
    uint64_t first = place->parts[0]->parts[0]->number, last = place->parts[0]->parts[1]->number;
    check_position(self, place, last);
    CvWireRegister *part = CV_NEW(self->ctx, CvWireRegister, 1);
    part->name = cv_format(self->ctx, "%s[%" PRIu64 "-%" PRIu64 "]", reg->name, first, last);
    for (uint64_t i = first; i <= last; i++)
        CV_PUSH(self->ctx, part->wires, reg->wires.items[i]);
    return part;
}

static CvInteger bit_at(Compiler *self, Scope scope, CvInteger x, CvInteger index) {
    needs_at_least(self, scope, index, 0);
    return cv_integer_of_bit(self->logic, cv_integer_shift_right(self->logic, x, index).bits[0]);
}

static CvInteger read_place(Compiler *self, Scope scope, const CvTree *place) {
    for (const Counter *counter = scope.counters; counter; counter = counter->outer) {
        if (counter->name != place->name)
            continue;
        if (place->count > 1)
            refuse(self, place, "a counter takes at most one index");
        CvInteger x = cv_integer_of(self->logic, counter->value);
        return place->count ? bit_at(self, scope, x, evaluate(self, scope, place->parts[0])) : x;
    }
    const CvWireRegister *reg = register_of(self, place);
    self->named_at_end[reg - self->wiring->circuit->registers.items] |= !scope.at_start;
    const CvWireRegister *integer = integer_named(self, place);
    if (integer)
        return read_register(self, scope, integer);
    CvInteger index = evaluate(self, scope, place->parts[0]);
    uint32_t wire = fixed_wire(self, place, index);
    if (wire != CV_NONE)
        return cv_integer_of_bit(self->logic, read_wire(self, scope, wire));
    return bit_at(self, scope, read_register(self, scope, reg), index);
}

static CvBit compare(CvLogic *logic, CvExprOp op, CvInteger a, CvInteger b) {
    CvBit strictly = op == CV_X_LT || op == CV_X_GE ? cv_is_below(logic, a, b)
                     : op == CV_X_GT || op == CV_X_LE
                         ? cv_is_below(logic, b, a)
                         : cv_is_nonzero(logic, cv_integer_bitwise(logic, cv_logic_xor, a, b));
    return op == CV_X_LT || op == CV_X_GT || op == CV_X_NE ? strictly : cv_logic_not(strictly);
}

static CvInteger apply_to_two(Compiler *self, Scope scope, CvExprOp op, CvInteger a, CvInteger b) {
    CvLogic *logic = self->logic;
    if (op == CV_X_DIV || op == CV_X_MOD)
        needs_at_least(self, scope, b, 1);
    if (op == CV_X_SHL || op == CV_X_SHR || op == CV_X_POW)
        needs_at_least(self, scope, b, 0);
    switch (op) {
    case CV_X_STORE: return b;
    case CV_X_ADD: return cv_integer_add(logic, a, b);
    case CV_X_SUB: return cv_integer_subtract(logic, a, b);
    case CV_X_MUL: return cv_integer_multiply(logic, a, b);
    case CV_X_DIV: return cv_integer_divide(logic, a, b).quotient;
    case CV_X_MOD: return cv_integer_divide(logic, a, b).remainder;
    case CV_X_SHL: return cv_integer_shift_left(logic, a, b);
    case CV_X_SHR: return cv_integer_shift_right(logic, a, b);
    case CV_X_POW: return cv_integer_power(logic, a, b);
    case CV_X_AND: return cv_integer_bitwise(logic, cv_logic_and, a, b);
    case CV_X_OR: return cv_integer_bitwise(logic, cv_logic_or, a, b);
    case CV_X_XOR: return cv_integer_bitwise(logic, cv_logic_xor, a, b);
    case CV_X_MIN: return cv_integer_choose(logic, cv_is_below(logic, a, b), a, b);
    case CV_X_MAX: return cv_integer_choose(logic, cv_is_below(logic, a, b), b, a);
    default:
        assert(op >= CV_X_LT && op <= CV_X_NE);
        return cv_integer_of_bit(logic, compare(logic, op, a, b));
    }
}

// A part that is sure to be skipped is not looked at, as in `i == 0 || c[i - 1]`.
static CvInteger evaluate_if(Compiler *self, Scope scope, CvBit condition, const CvTree *tree) {
    scope.reached = cv_logic_and(self->logic, scope.reached, condition);
    return condition == CV_BIT_0 ? cv_integer_of(self->logic, 0) : evaluate(self, scope, tree);
}

static CvInteger apply(Compiler *self, Scope scope, CvExprOp op, CvTree *const parts[]) {
    CvLogic *logic = self->logic;
    CvInteger first = evaluate(self, scope, parts[0]);
    if (op == CV_X_NEG)
        return cv_integer_subtract(logic, cv_integer_of(logic, 0), first);
    if (op == CV_X_INVERT)
        return cv_integer_invert(logic, first);
    if (op != CV_X_NOT && op != CV_X_BOTH && op != CV_X_EITHER && op != CV_X_CHOOSE)
        return apply_to_two(self, scope, op, first, evaluate(self, scope, parts[1]));
    CvBit holds = cv_is_nonzero(logic, first), fails = cv_logic_not(holds);
    if (op == CV_X_NOT)
        return cv_integer_of_bit(logic, fails);
    CvInteger second = evaluate_if(self, scope, op == CV_X_EITHER ? fails : holds, parts[1]);
    if (op == CV_X_CHOOSE)
        return cv_integer_choose(logic, holds, second, evaluate_if(self, scope, fails, parts[2]));
    CvBit other = cv_is_nonzero(logic, second);
    return cv_integer_of_bit(logic,
                             (op == CV_X_BOTH ? cv_logic_and : cv_logic_or)(logic, holds, other));
}

static CvInteger call(Compiler *self, Scope scope, const CvTree *tree) {
    CvExprOp op = cv_find_function(tree->name);
    bool is_old = strcmp(tree->name, "old") == 0;
    if (!is_old && op == CV_X_COUNT)
        refuse(self, tree,
               "a claim on a circuit can call only old, min, max, pow, bits, clog2, isqrt and "
               "gfpoly");
    unsigned arity = is_old ? 1 : cv_expr_ops[op].arity;
    if (tree->count != arity)
        refuse(
            self, tree,
            cv_format(self->ctx, "'%s' takes %u argument%s", tree->name, arity, cv_plural(arity)));
    scope.at_start |= is_old;
    if (is_old)
        return evaluate(self, scope, tree->parts[0]);
    if (arity == 2)
        return apply(self, scope, op, tree->parts);
    CvWide value;
    const char *problem = cv_apply(op, constant(self, scope, tree->parts[0]), 0, &value);
    if (problem)
        refuse(self, tree, problem);
    return cv_integer_of(self->logic, value);
}

// By halves, so that a sum of n bits has about log n.
static CvInteger quantify(Compiler *self, Scope scope, const CvTree *tree, CvWide from, CvWide to) {
    CvLogic *logic = self->logic;
    if (from >= to)
        return cv_integer_of(logic, tree->kind == CV_E_ALL);
    if (from + 1 == to) {
        Counter counter = {scope.counters, tree->decl->name, from};
        scope.counters = &counter;
        return tree->kind == CV_E_ALL
                   ? cv_integer_of_bit(logic, truth_of(self, scope, tree->parts[2]))
                   : evaluate(self, scope, tree->parts[2]);
    }
    CvWide middle = from + (to - from) / 2;
    CvInteger low = quantify(self, scope, tree, from, middle);
    CvInteger high = quantify(self, scope, tree, middle, to);
    return apply_to_two(self, scope, tree->kind == CV_E_ALL ? CV_X_AND : CV_X_ADD, low, high);
}

static CvInteger wide_number(Compiler *self, const CvTree *tree) {
    CvInteger x = cv_new_unsigned(self->logic, 64 * (uint64_t)tree->count);
    for (uint32_t i = 0; i + 1 < x.width; i++)
        x.bits[i] = tree->parts[i / 64]->number >> i % 64 & 1;
    return x;
}

static CvInteger evaluate(Compiler *self, Scope scope, const CvTree *tree) {
    switch (tree->kind) {
    case CV_E_NUMBER: return cv_integer_of(self->logic, tree->number);
    case CV_E_WORDS: return wide_number(self, tree);
    case CV_E_PLACE: return read_place(self, scope, tree);
    case CV_E_APPLY: return apply(self, scope, tree->op, tree->parts);
    case CV_E_CALL: return call(self, scope, tree);
    default: assert(tree->kind == CV_E_ALL || tree->kind == CV_E_SUM);
    }
    CvWide from = constant(self, scope, tree->parts[0]);
    return quantify(self, scope, tree, from, constant(self, scope, tree->parts[1]));
}

// As `modmac` does: x stays in its run of p values, and is left alone in a last, incomplete one.
static CvInteger step_in_run(Compiler *self, Scope scope, const CvStmt *update, CvInteger x,
                             CvInteger step) {
    CvLogic *logic = self->logic;
    CvInteger modulus = evaluate(self, scope, update->modulus);
    CvInteger residue = apply_to_two(self, scope, CV_X_MOD, x, modulus);
    CvInteger base = cv_integer_subtract(logic, x, residue);
    residue = apply_to_two(self, scope, update->op, residue, step);
    residue = apply_to_two(self, scope, CV_X_MOD, residue, modulus);
    CvInteger values = cv_new_unsigned(logic, x.width);
    values.bits[x.width - 1] = CV_BIT_1;
    CvBit incomplete = cv_is_below(logic, values, cv_integer_add(logic, base, modulus));
    return cv_integer_choose(logic, incomplete, x, cv_integer_add(logic, base, residue));
}

static void want_update(Compiler *self, const CvStmt *update, CvEnsured *ensured) {
    CvLogic *logic = self->logic;
    Scope scope = {.at_start = true, .reached = CV_BIT_1};
    const CvTree *target = update->target;
    const CvWireRegister *reg = register_of(self, target);
    CvInteger before = read_place(self, scope, target), step = evaluate(self, scope, update->value);
    CvInteger after = update->modulus ? step_in_run(self, scope, update, before, step)
                                      : apply_to_two(self, scope, update->op, before, step);
    const CvWireRegister *integer = integer_named(self, target);
    if (integer) {
        ensured->target = integer->name;
        for (uint32_t i = 0; i < integer->wires.count; i++)
            CV_PUSH(self->ctx, ensured->ends, {integer->wires.items[i], cv_integer_bit(after, i)});
        return;
    }
    CvInteger index = evaluate(self, scope, target->parts[0]);
    uint32_t fixed = fixed_wire(self, target, index);
    if (fixed != CV_NONE)
        CV_PUSH(self->ctx, ensured->ends, {fixed, after.bits[0]});
    for (uint32_t i = 0; fixed == CV_NONE && i < reg->wires.count; i++) {
        uint32_t wire = reg->wires.items[i];
        CvBit is_meant = compare(logic, CV_X_EQ, index, cv_integer_of(logic, i));
        CvBit value = cv_logic_choose(logic, is_meant, after.bits[0], read_wire(self, scope, wire));
        CV_PUSH(self->ctx, ensured->ends, {wire, value});
    }
}

CvEnsured cv_compile_ensure(CvLogic *logic, const CvWiring *wiring, const char *text,
                            bool *updated) {
    CvContext *ctx = logic->builder->ctx;
    const CvCircuit *circuit = wiring->circuit;
    const CvSource *source = cv_source_from_bytes(ctx, "--ensure", text, strlen(text));
    const CvClaimTree *claim = source ? cv_parse_ensure(ctx, source) : NULL;
    if (!claim)
        cv_give_up(logic->builder);
    Compiler self = {ctx, logic, wiring, CV_NEW(ctx, bool, circuit->registers.count), CV_BIT_0};
    CvEnsured ensured = {.origin = claim->update ? claim->update->origin : claim->subject->origin,
                         .condition = CV_BIT_1};
    logic->builder->origin = ensured.origin;
    ensured.message = cv_format(ctx, "%s%s'%s' does not hold", claim->text ? claim->text : "",
                                claim->text ? ": " : "", cv_text_at(ctx, ensured.origin));
    if (claim->update)
        want_update(&self, claim->update, &ensured);
    else
        ensured.condition = truth_of(&self, (Scope){.reached = CV_BIT_1}, claim->subject);
    ensured.undefined = self.undefined;
    CV_EACH (end, ensured.ends)
        updated[end->wire] = true;
    for (uint32_t id = 0; id < circuit->registers.count; id++)
        if (self.named_at_end[id])
            CV_EACH (wire, circuit->registers.items[id].wires)
                updated[*wire] = true;
    return ensured;
}
