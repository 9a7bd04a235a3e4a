#include "compiler/circuit/lower/gates.h"

#include <assert.h>
#include <string.h>

#include "vm/base/map.h"

typedef struct {
    CvBuilder *builder;
    const CvCircuit *circuit;
    const CvGatePlaces *places;
    CvOperand zero, one;
    uint32_t measurements;

    // The one clean bit in which a gate may gather its controls.
    CvName temporary_name;
    CvOperand temporary;
    bool has_temporary;
} Emitter;

bool cv_fit_phase(CvContext *ctx, const CvCircuit *circuit, uint64_t *steps) {
    CV_EACH (gate, circuit->gates) {
        uint64_t needed = gate->kind == CV_GATE_PHASE     ? gate->angle.denominator
                          : gate->kind == CV_GATE_MEASURE ? 2
                                                          : 1;
        if (!needed)
            return cv_error(ctx, gate->origin,
                            "the phase of '%s' cannot be held exactly: it is neither pi times a "
                            "fraction, nor within 10^-9 radians of a multiple of 2^-20 turns",
                            gate->name);
        if (__builtin_mul_overflow(*steps, needed / cv_gcd(*steps, needed), steps))
            return cv_error(ctx, gate->origin,
                            "the phase of '%s' cannot be held exactly: with those before it, it "
                            "needs a register of over 64 bits",
                            gate->name);
    }
    return true;
}

uint32_t cv_count_measurements(const CvCircuit *circuit) {
    uint32_t count = 0;
    CV_EACH (gate, circuit->gates)
        count += gate->kind == CV_GATE_MEASURE;
    return count;
}

CvName cv_take_name(CvBuilder *builder, const char *stem) {
    char *spelling = cv_copy(builder->ctx, stem, strlen(stem) + 1, 1);
    for (char *at = spelling; *at; at++)
        if (!cv_is_name((char[]){'_', *at, 0}))
            *at = '_';
    bool is_built_in = strcmp(spelling, "C") == 0 || strcmp(spelling, "N") == 0;
    CvName name = cv_unused_name(builder, is_built_in || !cv_is_name(spelling)
                                              ? cv_format(builder->ctx, "_%s", spelling)
                                              : spelling);
    *cv_name_slot(builder->ctx, &builder->reserved, name, 0) = 0;
    return name;
}

CvOperand cv_alloc_bits(CvBuilder *builder, const char *stem, uint32_t count) {
    CvExprId length = cv_number(builder, count), width = cv_number(builder, 1);
    return cv_emit_alloc(builder, cv_take_name(builder, stem), 0, cv_array(length, width));
}

CvPhase cv_alloc_phase(CvBuilder *builder, const char *stem, uint64_t steps) {
    if (steps == 1)
        return (CvPhase){cv_constant(builder, 0), steps};
    CvShape shape = cv_scalar(cv_number(builder, cv_bit_length(steps - 1)));
    return (CvPhase){cv_emit_alloc(builder, cv_take_name(builder, stem), 0, shape), steps};
}

CvOperand cv_bit_of(CvBuilder *builder, CvOperand array, uint32_t position) {
    CvIndex index = {.offset = cv_number(builder, position)};
    array.index = cv_copy(builder->ctx, &index, 1, sizeof index);
    return array;
}

void cv_emit_turn(CvBuilder *builder, CvPhase phase, bool subtracts, CvOperand a, CvOperand b) {
    assert(phase.steps > 1);
    if (phase.steps & (phase.steps - 1))
        CV_EMIT(builder, subtracts ? CV_MODMSUB : CV_MODMAC, phase.place, a, b,
                cv_constant(builder, phase.steps));
    else
        CV_EMIT(builder, subtracts ? CV_MSUB : CV_MAC, phase.place, a, b);
}

void cv_emit_fail_if(CvBuilder *builder, CvOperand bit, const char *text) {
    CvLabel fine = cv_new_label(builder, NULL);
    CV_EMIT_JUMP(builder, CV_JEQ, fine, bit, cv_constant(builder, 0));
    cv_emit_fail(builder, text);
    cv_place_label(builder, fine);
}

static CvOperand temporary(Emitter *self) {
    if (!self->has_temporary)
        self->temporary =
            cv_emit_alloc(self->builder, self->temporary_name, 0, cv_scalar(self->one.id));
    self->has_temporary = true;
    return self->temporary;
}

// The controls of a gate, as a product that one instruction can take.
typedef struct {
    CvOperand factors[2];
    uint32_t count;
} Condition;

// Leaves at most one factor, and gives it.
static CvOperand gathered(Emitter *self, Condition *condition) {
    if (condition->count == 2) {
        CvOperand both = temporary(self);
        CV_EMIT(self->builder, CV_AND, both, condition->factors[0], condition->factors[1]);
        *condition = (Condition){{both}, 1};
    }
    return condition->count ? condition->factors[0] : self->one;
}

static void narrow(Emitter *self, Condition *condition, CvOperand bit, bool value) {
    CvOperand so_far = gathered(self, condition);
    if (value) {
        condition->factors[condition->count++] = bit;
        return;
    }
    CvOperand rest = temporary(self);
    if (!condition->count) {
        CV_EMIT(self->builder, CV_XOR, rest, bit, self->one);
    } else {
        if (!cv_same_operand(rest, so_far))
            CV_EMIT(self->builder, CV_MOV, rest, so_far);
        CV_EMIT(self->builder, CV_MSUB, rest, rest, bit);
    }
    *condition = (Condition){{rest}, 1};
}

static Condition condition_of(Emitter *self, const CvGate *gate) {
    Condition condition = {0};
    for (uint32_t i = 0; i < gate->control_count; i++)
        narrow(self, &condition, self->places->wires[gate->controls[i].wire],
               gate->controls[i].value);
    return condition;
}

static void flip(Emitter *self, CvOperand bit, Condition condition) {
    if (condition.count == 2)
        CV_EMIT(self->builder, CV_MAC, bit, condition.factors[0], condition.factors[1]);
    else
        CV_EMIT(self->builder, CV_XOR, bit, bit, gathered(self, &condition));
}

static void turn(Emitter *self, uint64_t steps, Condition condition) {
    CvPhase phase = self->places->phase;
    if (phase.steps == 2) {
        flip(self, phase.place, condition);
        return;
    }
    CvOperand holds = gathered(self, &condition);
    cv_emit_turn(self->builder, phase, false, holds, cv_constant(self->builder, steps));
}

static void clear(Emitter *self, CvOperand bit, Condition *condition) {
    if (condition->count)
        CV_EMIT(self->builder, CV_MSUB, bit, bit, gathered(self, condition));
    else
        CV_EMIT(self->builder, CV_MOV, bit, self->zero);
}

static void emit_swap(Emitter *self, const CvGate *gate) {
    CvOperand a = self->places->wires[gate->target], b = self->places->wires[gate->other];
    Condition condition = condition_of(self, gate);
    if (!condition.count) {
        CV_EMIT(self->builder, CV_SWAP, a, b);
        return;
    }
    narrow(self, &condition, a, true);
    CV_EMIT(self->builder, CV_XOR, a, a, b);
    flip(self, b, condition);
    CV_EMIT(self->builder, CV_XOR, a, a, b);
}

static void emit_measurement(Emitter *self, const CvGate *gate) {
    CvOperand qubit = self->places->wires[gate->target];
    CvOperand outcome = self->places->outcomes[self->measurements++];
    Condition kicks = condition_of(self, gate);
    narrow(self, &kicks, qubit, true);
    narrow(self, &kicks, outcome, true);
    turn(self, self->places->phase.steps / 2, kicks);
    Condition happens = condition_of(self, gate);
    clear(self, qubit, &happens);
    if (gate->other == CV_NONE)
        return;
    CvOperand bit = self->places->wires[gate->other];
    if (!happens.count) {
        CV_EMIT(self->builder, CV_MOV, bit, outcome);
        return;
    }
    clear(self, bit, &happens);
    narrow(self, &happens, outcome, true);
    flip(self, bit, happens);
}

static void emit_check(Emitter *self, const CvGate *gate) {
    Condition condition = condition_of(self, gate);
    cv_emit_fail_if(self->builder, gathered(self, &condition),
                    cv_format(self->builder->ctx, "%s is left in superposition",
                              self->circuit->wires.items[gate->target].name));
}

static void emit_gate(Emitter *self, const CvGate *gate) {
    const CvGatePlaces *places = self->places;
    switch (gate->kind) {
    case CV_GATE_NOT: flip(self, places->wires[gate->target], condition_of(self, gate)); break;
    case CV_GATE_SWAP: emit_swap(self, gate); break;
    case CV_GATE_PHASE:
        if (gate->angle.numerator)
            turn(self, gate->angle.numerator * (places->phase.steps / gate->angle.denominator),
                 condition_of(self, gate));
        break;
    case CV_GATE_MEASURE: emit_measurement(self, gate); break;
    case CV_GATE_CLEAR: {
        Condition condition = condition_of(self, gate);
        clear(self, places->wires[gate->target], &condition);
        break;
    }
    case CV_GATE_UNKNOWN: emit_check(self, gate); break;
    case CV_GATE_MATRIX: assert(false); // cv_make_classical leaves none
    }
    if (self->has_temporary)
        CV_EMIT(self->builder, CV_FREE, self->temporary);
    self->has_temporary = false;
}

static bool same_origin(CvOrigin a, CvOrigin b) {
    return a.source == b.source && a.offset == b.offset && a.use == b.use;
}

void cv_emit_gates(CvBuilder *builder, const CvCircuit *circuit, const CvGatePlaces *places) {
    Emitter self = {.builder = builder, .circuit = circuit, .places = places};
    self.zero = cv_constant(builder, 0);
    self.one = cv_constant(builder, 1);
    self.temporary_name = cv_take_name(builder, "temporary");
    const CvGate *gates = circuit->gates.items;
    for (uint32_t next = 0; next < circuit->gates.count;) {
        CvOrigin origin = builder->origin = gates[next].origin;
        if (places->marks_statements)
            cv_begin_region(builder, (CvCodeRegion){.kind = CV_REGION_STATEMENT});
        for (; next < circuit->gates.count && same_origin(gates[next].origin, origin); next++)
            emit_gate(&self, &gates[next]);
        if (places->marks_statements)
            cv_end_region(builder);
    }
}
