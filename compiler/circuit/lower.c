#include "compiler/circuit/lower.h"

#include <string.h>

#include "compiler/circuit/lower/claims.h"
#include "vm/base/map.h"

// A register with wires of several uses becomes several views. If it is no longer than this, each
// wire has its own, so that a trace shows the wire's number.
enum { MOST_NAMED_SINGLY = 256 };

typedef struct {
    CvContext *ctx;
    CvBuilder *builder;
    CvLoweredCircuit *lowered;
    const CvCircuit *circuit;
    const CvWireUse *uses;
    uint32_t tape_length;
} Lowering;

// Wires of one register that lie side by side in one view or clean register.
typedef struct {
    const CvWireRegister *reg;
    uint32_t first, end;
    const char *stem;
    CvShape shape;
} Run;

// The run that starts at a wire which is `waiting`. Its wires then wait no more.
static Run take_run(Lowering *self, const CvWireRegister *reg, uint32_t first, bool *waiting) {
    const uint32_t *wires = reg->wires.items;
    Run run = {.reg = reg, .first = first, .end = first + 1, .stem = reg->name};
    while (run.end < reg->wires.count && waiting[wires[run.end]] &&
           self->uses[wires[run.end]] == self->uses[wires[first]])
        run.end++;
    bool is_whole = run.end - first == reg->wires.count;
    if (!is_whole && reg->wires.count <= MOST_NAMED_SINGLY)
        run.end = first + 1;
    for (uint32_t i = first; i < run.end; i++)
        waiting[wires[i]] = false;
    run.shape = cv_scalar(cv_number(self->builder, 1));
    if (is_whole || run.end > first + 1)
        run.shape.length = cv_number(self->builder, run.end - first);
    if (!is_whole)
        run.stem = run.end > first + 1
                       ? cv_format(self->ctx, "%s_%u_to_%u", reg->name, first, run.end - 1)
                       : cv_format(self->ctx, "%s_%u", reg->name, first);
    return run;
}

static void for_each_run(Lowering *self, bool *waiting, void (*place)(Lowering *, Run)) {
    CV_EACH (reg, self->circuit->registers) {
        self->builder->origin =
            reg->origin.source ? reg->origin : (CvOrigin){.source = self->lowered->source};
        for (uint32_t i = 0; i < reg->wires.count; i++)
            if (waiting[reg->wires.items[i]])
                place(self, take_run(self, reg, i, waiting));
    }
}

static void spread_over_wires(Lowering *self, Run run, CvOperand whole, CvOperand *by_wire) {
    for (uint32_t i = run.first; i < run.end; i++)
        by_wire[run.reg->wires.items[i]] =
            run.shape.length == CV_NONE ? whole : cv_bit_of(self->builder, whole, i - run.first);
}

static CvOperand define_view(Lowering *self, const char *stem, CvShape shape, bool is_inout) {
    CvBuilder *builder = self->builder;
    uint32_t id = cv_define(builder, CV_CAT, cv_take_name(builder, stem), CV_NONE, shape);
    builder->program->symbols.items[id].is_inout = is_inout;
    return (CvOperand){CV_VIEW, id, NULL};
}

static void put_on_tape(Lowering *self, Run run) {
    const uint32_t *wires = run.reg->wires.items;
    bool is_inout = self->uses[wires[run.first]] != CV_WIRE_DIRTY;
    spread_over_wires(self, run, define_view(self, run.stem, run.shape, is_inout),
                      self->lowered->starts);
    for (uint32_t i = run.first; i < run.end; i++)
        self->lowered->tape_bits[wires[i]] = self->tape_length++;
}

static void lay_out_tape(Lowering *self) {
    CvBuilder *builder = self->builder;
    CvLoweredCircuit *lowered = self->lowered;
    bool *waiting = CV_NEW(self->ctx, bool, self->circuit->wires.count);
    CvOperand zero = cv_constant(builder, 0);
    for (uint32_t wire = 0; wire < self->circuit->wires.count; wire++) {
        waiting[wire] = cv_starts_on_tape(self->uses[wire]);
        lowered->starts[wire] = zero;
        lowered->tape_bits[wire] = CV_NONE;
    }
    for_each_run(self, waiting, put_on_tape);
    lowered->first_outcome = self->tape_length;
    if (!lowered->measurements)
        return;
    builder->origin = (CvOrigin){.source = lowered->source};
    CvExprId length = cv_number(builder, lowered->measurements);
    CvOperand view = define_view(self, "outcomes", cv_array(length, cv_number(builder, 1)), false);
    for (uint32_t i = 0; i < lowered->measurements; i++)
        lowered->outcomes[i] = cv_bit_of(builder, view, i);
}

static void put_in_clean_bits(Lowering *self, Run run) {
    CvBuilder *builder = self->builder;
    CvLoweredCircuit *lowered = self->lowered;
    bool is_copy = self->uses[run.reg->wires.items[run.first]] == CV_WIRE_INPUT;
    CvName name = cv_take_name(builder, cv_format(self->ctx, is_copy ? "%s_copy" : "%s", run.stem));
    spread_over_wires(self, run, cv_emit_alloc(builder, name, 0, run.shape), lowered->places);
    for (uint32_t i = run.first; is_copy && i < run.end; i++) {
        uint32_t wire = run.reg->wires.items[i];
        CV_EMIT(builder, CV_MOV, lowered->places[wire], lowered->starts[wire]);
    }
}

// An input bit that is overwritten may end with an outcome, so the gates work on a copy of it.
static bool *wires_in_clean_bits(const Lowering *self) {
    bool *is_clean = CV_NEW(self->ctx, bool, self->circuit->wires.count);
    CV_EACH (gate, self->circuit->gates) {
        if (gate->kind != CV_GATE_PHASE)
            is_clean[gate->target] = true;
        if (gate->kind == CV_GATE_SWAP || (gate->kind == CV_GATE_MEASURE && gate->other != CV_NONE))
            is_clean[gate->other] = true;
    }
    for (uint32_t wire = 0; wire < self->circuit->wires.count; wire++) {
        CvWireUse use = self->uses[wire];
        if (use != CV_WIRE_INPUT)
            is_clean[wire] = use == CV_WIRE_ZEROED || use == CV_WIRE_SCRATCH;
    }
    return is_clean;
}

static void allocate_clean_bits(Lowering *self) {
    CvBuilder *builder = self->builder;
    CvLoweredCircuit *lowered = self->lowered;
    uint32_t wires = self->circuit->wires.count, in_no_register = 0;
    bool *waiting = wires_in_clean_bits(self);
    memcpy(lowered->places, lowered->starts, wires * sizeof(CvOperand));
    for_each_run(self, waiting, put_in_clean_bits);
    builder->origin = (CvOrigin){.source = lowered->source};
    for (uint32_t wire = 0; wire < wires; wire++)
        in_no_register += waiting[wire];
    CvOperand memory =
        in_no_register ? cv_alloc_bits(builder, "remembered", in_no_register) : (CvOperand){0};
    for (uint32_t wire = 0, next = 0; wire < wires; wire++)
        if (waiting[wire])
            lowered->places[wire] = cv_bit_of(builder, memory, next++);
    lowered->phase = cv_alloc_phase(builder, "phase", lowered->phase.steps);
}

static void check_zeroed_wires(Lowering *self) {
    CvBuilder *builder = self->builder;
    for (uint32_t wire = 0; wire < self->circuit->wires.count; wire++) {
        if (self->uses[wire] != CV_WIRE_ZEROED)
            continue;
        CvOperand place = self->lowered->places[wire];
        builder->origin = builder->program->registers.items[place.id].origin;
        cv_emit_fail_if(builder, place,
                        cv_format(self->ctx, "%s does not come back as 0",
                                  self->circuit->wires.items[wire].name));
    }
}

// The last line of the text, for what follows the gates.
static CvOrigin end_of(const CvSource *source) {
    uint32_t offset = source->length;
    while (offset && strchr(" \t\n", source->text[offset - 1]))
        offset--;
    return cv_whole_line((CvOrigin){.source = source, .offset = offset});
}

static void emit_audited(void *state) {
    Lowering *self = state;
    CvBuilder *builder = self->builder;
    CvLoweredCircuit *lowered = self->lowered;
    CvName main = cv_intern(self->ctx, "main");
    lay_out_tape(self);
    builder->origin = (CvOrigin){.source = lowered->source};
    cv_begin_proc(builder, main);
    cv_begin_region(builder, (CvCodeRegion){.kind = CV_REGION_PROCEDURE, .name = main});
    allocate_clean_bits(self);
    cv_emit_gates(builder, self->circuit,
                  &(CvGatePlaces){lowered->places, lowered->outcomes, lowered->phase, true});
    lowered->end_of_gates = builder->program->code.count;
    builder->origin = end_of(lowered->source);
    cv_begin_region(builder, (CvCodeRegion){.kind = CV_REGION_STATEMENT});
    check_zeroed_wires(self);
    builder->origin = end_of(lowered->source);
    CV_EMIT(builder, CV_HALT, cv_constant(builder, 1));
    cv_end_region(builder);
    cv_end_region(builder);
    cv_end_proc(builder);
}

CvProgram *cv_lower_circuit(CvContext *ctx, const CvCircuit *circuit, const CvSource *source,
                            const CvCircuitPromise *promise) {
    uint32_t wires = circuit->wires.count, measurements = cv_count_measurements(circuit);
    CvLoweredCircuit *lowered = CV_NEW(ctx, CvLoweredCircuit, 1);
    *lowered = (CvLoweredCircuit){.source = source,
                                  .promise = *promise,
                                  .starts = CV_NEW(ctx, CvOperand, wires),
                                  .places = CV_NEW(ctx, CvOperand, wires),
                                  .tape_bits = CV_NEW(ctx, uint32_t, wires),
                                  .measurements = measurements,
                                  .outcomes = CV_NEW(ctx, CvOperand, measurements),
                                  .phase.steps = 1};
    if (!cv_assign_wires(ctx, circuit, promise, &lowered->wirings) ||
        !cv_fit_phase(ctx, circuit, &lowered->phase.steps))
        return NULL;
    Lowering self = {ctx, cv_builder_new(ctx), lowered, circuit, lowered->wirings.own.uses, 0};
    for (uint32_t wire = 0; wire < wires; wire++)
        lowered->counts[self.uses[wire]]++;
    CvProgram *program = cv_build(self.builder, emit_audited, &self);
    if (!program || !cv_add_circuit_claims(ctx, lowered, program))
        return NULL;
    program->circuit = lowered;
    return program;
}
