// --set, --outcomes and --tape-data, for a circuit.
#include <string.h>

#include "api/circuit/run.h"
#include "compiler/circuit/lower.h"
#include "vm/base/natural.h"

typedef struct {
    CvContext *ctx;
    const CvLoweredCircuit *lowered;
    CvBits tape;
    CvOrigin origin; // of the value in hand
} Setter;

static bool set_wire(const Setter *self, uint32_t wire, bool value) {
    uint32_t bit = self->lowered->tape_bits[wire];
    if (bit != CV_NONE)
        cv_field_set(self->tape.words, bit, 1, value);
    return bit != CV_NONE || !value ||
           cv_error(self->ctx, self->origin, "%s always starts as 0",
                    self->lowered->wirings.own.circuit->wires.items[wire].name);
}

static bool set_number(const Setter *self, const char *name, const CvWireRegister *reg,
                       uint64_t first, uint64_t count, CvNatural value) {
    uint64_t bits = cv_natural_bits(value);
    if (bits > count)
        return cv_error(self->ctx, self->origin, "'%s' has %s, too few for a value of %s", name,
                        cv_counted(self->ctx, count, "wire"), cv_counted(self->ctx, bits, "bit"));
    for (uint64_t i = 0; i < count; i++)
        if (!set_wire(self, reg->wires.items[first + i],
                      i / 64 < value.count && value.items[i / 64] >> i % 64 & 1))
            return false;
    return true;
}

static CvNatural natural_of(CvContext *ctx, uint64_t value) {
    CvNatural x = {0};
    if (value)
        CV_PUSH(ctx, x, value);
    return x;
}

static bool parse_value(CvContext *ctx, const char *text, CvNatural *value) {
    uint64_t word;
    if (cv_parse_number(text, strlen(text), &word) == CV_NUMBER_OK)
        *value = natural_of(ctx, word);
    else if (cv_check_digits(text, strlen(text)) == CV_NUMBER_OK)
        *value = cv_parse_digits(ctx, text, strlen(text));
    else
        return false;
    return true;
}

static bool take_setting(const Setter *self, const char *text) {
    CvContext *ctx = self->ctx;
    size_t length = strcspn(text, "=");
    CvNatural value;
    if (!text[length] || !parse_value(ctx, text + length + 1, &value))
        return cv_error(ctx, CV_NOWHERE,
                        "--set takes wires and a number, as in a=5 or q[3-7]=0x1f, not '%s'",
                        cv_excerpt(ctx, text, strlen(text)));
    CvWireRange range;
    const CvWireRegister *reg;
    if (!cv_parse_wire_range(ctx, "--set", text, length, &range) ||
        !cv_locate_wire_range(ctx, "--set", &self->lowered->wirings.own, range, &reg))
        return false;
    uint64_t count = range.last == UINT64_MAX ? reg->wires.count : range.last + 1 - range.first;
    return set_number(self, cv_excerpt(ctx, text, length), reg, range.first, count, value);
}

static bool take_member(Setter *self, const CvMember *member) {
    CvContext *ctx = self->ctx;
    const CvWiring *wiring = &self->lowered->wirings.own;
    const CvWireRegister *reg = cv_find_register(wiring, member->name);
    self->origin = member->origin;
    if (!reg)
        return cv_report_no_register(ctx, member->origin, wiring, member->name);
    if (member->kind == CV_MEMBER_NUMBER && member->number >= 0) {
        CvOrigin digits = member->strings.count ? member->strings.items[0].origin : CV_NOWHERE;
        CvNatural value =
            digits.source ? cv_parse_digits(ctx, digits.source->text + digits.offset, digits.length)
                          : natural_of(ctx, (uint64_t)member->number);
        return set_number(self, reg->name, reg, 0, reg->wires.count, value);
    }
    bool is_bits = member->kind == CV_MEMBER_LIST && member->values.count == reg->wires.count &&
                   !member->strings.count;
    CV_EACH (value, member->values)
        is_bits &= *value <= 1;
    if (!is_bits)
        return cv_error(ctx, member->origin, "'%s' takes a whole number from 0 up, or a list of %s",
                        reg->name, cv_counted(ctx, reg->wires.count, "bit"));
    for (uint32_t i = 0; i < reg->wires.count; i++)
        if (!set_wire(self, reg->wires.items[i], member->values.items[i]))
            return false;
    return true;
}

static bool take_outcomes(const Setter *self, const char *text) {
    const CvLoweredCircuit *lowered = self->lowered;
    CvBits outcomes;
    if (!cv_parse_bit_string(self->ctx, "--outcomes", text, &outcomes))
        return false;
    if (outcomes.length != lowered->measurements)
        return cv_error(self->ctx, CV_NOWHERE, "--outcomes has %s, but the circuit has %s",
                        cv_counted(self->ctx, outcomes.length, "bit"),
                        cv_counted(self->ctx, lowered->measurements, "measurement"));
    cv_bits_copy(self->tape.words, lowered->first_outcome, outcomes.words, 0, outcomes.length);
    return true;
}

bool cv_set_wires(CvContext *ctx, const CvStart *start, const CvLoweredCircuit *lowered,
                  CvBits tape) {
    Setter self = {ctx, lowered, tape, CV_NOWHERE};
    const CvWiring *wiring = &lowered->wirings.own;
    uint64_t needed = lowered->first_outcome + lowered->measurements;
    if (tape.length < needed)
        return cv_error(ctx, CV_NOWHERE, "the tape has %s, but the circuit needs %s",
                        cv_counted(ctx, tape.length, "bit"), cv_grouped(ctx, needed));
    for (uint32_t wire = 0; !start->names_tape && wire < wiring->circuit->wires.count; wire++)
        if (wiring->uses[wire] != CV_WIRE_DIRTY)
            set_wire(&self, wire, false);
    if (start->tape_data)
        CV_EACH (member, start->tape_data->members)
            if (!take_member(&self, member))
                return false;
    self.origin = CV_NOWHERE;
    CV_EACH (text, start->wire_settings)
        if (!take_setting(&self, *text))
            return false;
    return !start->outcomes || take_outcomes(&self, start->outcomes);
}
