#include "api/circuit/values.h"

#include <inttypes.h>
#include <string.h>

#include "vm/base/natural.h"
#include "vm/run/reference.h"

CvBits cv_wires_on_tape(CvContext *ctx, const CvLoweredCircuit *lowered, CvBits tape) {
    CvBits values = cv_bits_new(ctx, lowered->wirings.own.circuit->wires.count);
    for (uint32_t wire = 0; wire < values.length; wire++)
        if (lowered->tape_bits[wire] != CV_NONE)
            cv_bits_copy(values.words, wire, tape.words, lowered->tape_bits[wire], 1);
    return values;
}

uint64_t cv_value_in_state(const CvState *state, CvOperand operand) {
    uint64_t value;
    return state->tape.words && cv_peek(state, operand, &value, &(CvWide){0}) ? value : 0;
}

CvBits cv_wires_in_state(CvContext *ctx, const CvLoweredCircuit *lowered, const CvState *state) {
    CvBits values = cv_bits_new(ctx, lowered->wirings.own.circuit->wires.count);
    for (uint32_t wire = 0; wire < values.length; wire++)
        cv_field_set(values.words, wire, 1, cv_value_in_state(state, lowered->places[wire]));
    return values;
}

CvBits cv_outcomes_on_tape(CvContext *ctx, const CvLoweredCircuit *lowered, CvBits tape) {
    CvBits outcomes = cv_bits_new(ctx, lowered->measurements);
    cv_bits_copy(outcomes.words, 0, tape.words, lowered->first_outcome, outcomes.length);
    return outcomes;
}

static const char *group_name(CvContext *ctx, const CvWireRegister *reg, uint32_t first,
                              uint32_t end) {
    if (end - first == reg->wires.count)
        return reg->name;
    return end == first + 1 ? cv_format(ctx, "%s[%u]", reg->name, first)
                            : cv_format(ctx, "%s[%u-%u]", reg->name, first, end - 1);
}

CvWireGroups cv_wire_groups(CvContext *ctx, const CvLoweredCircuit *lowered) {
    const CvWiring *wiring = &lowered->wirings.own;
    bool *taken = CV_NEW(ctx, bool, wiring->circuit->wires.count);
    CvWireGroups groups = {0};
    CV_EACH (reg, wiring->circuit->registers) {
        const uint32_t *wires = reg->wires.items;
        for (uint32_t first = 0, end; first < reg->wires.count; first = end) {
            CvWireUse use = wiring->uses[wires[first]];
            end = first + 1;
            if (taken[wires[first]] || use == CV_WIRE_IDLE || use == CV_WIRE_SCRATCH)
                continue;
            while (end < reg->wires.count && !taken[wires[end]] && wiring->uses[wires[end]] == use)
                end++;
            for (uint32_t i = first; i < end; i++)
                taken[wires[i]] = true;
            CV_PUSH(ctx, groups,
                    {group_name(ctx, reg, first, end), use, wires + first, end - first});
        }
    }
    return groups;
}

CvBits cv_gather_wires(CvContext *ctx, CvBits values, const uint32_t *wires, uint32_t count) {
    CvBits bits = cv_bits_new(ctx, count);
    for (uint32_t i = 0; i < count; i++)
        cv_bits_copy(bits.words, i, values.words, wires[i], 1);
    return bits;
}

const char *cv_number_text(CvContext *ctx, CvBits bits) {
    CvNatural x = cv_natural_at(ctx, bits.words, 0, bits.length);
    return cv_natural_text(ctx, x, x.count > 1 ? CV_WIDEST_DECIMAL + 1 : 64);
}

const char *cv_short_number_text(CvContext *ctx, CvBits bits) {
    const char *digits = cv_number_text(ctx, bits);
    return cv_excerpt(ctx, digits, strlen(digits));
}

const char *cv_turns_text(CvContext *ctx, uint64_t value, uint64_t steps) {
    uint64_t common = cv_gcd(value, steps);
    return value ? cv_format(ctx, "%" PRIu64 "/%" PRIu64, value / common, steps / common) : "0";
}
