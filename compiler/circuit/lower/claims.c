// In this build the tape is only read. Each circuit is a procedure on clean copies of its wires,
// and is run with various starting values replaced by 0.
//
// Write f(d, y, m) for the phase on the data d, the dirty wires y and the outcomes m; the input
// bits are the same in all runs. A factor that is the same on all wire values does not count, so
// what counts is f(d, y, m) - f(0, 0, m). That must equal
//
//     f(d, 0, 0) - f(0, 0, 0)     always
//     0                           with --ensure, and then the line above follows
//     g(d, y, 0) - g(0, 0, 0)     with --against, whose circuit has the phase g
#include "compiler/circuit/lower/claims.h"

#include <assert.h>

#include "compiler/circuit/ensure/ensure.h"
#include "vm/base/map.h"
#include "vm/ir/claims.h"

enum { KEEPS_DATA = 1, KEEPS_DIRTY = 2, KEEPS_OUTCOMES = 4, KEEPS_ALL = 7 };

typedef struct {
    const CvWiring *wiring;
    CvName procedure;
    const uint32_t *own_wires; // whose first values its wires take; NULL for the own circuit
    CvOperand array, *places;
    bool has_run;
    CvOperand phases[KEEPS_ALL + 1]; // by what a run has kept
} Subject;

typedef struct {
    CvContext *ctx;
    CvBuilder *builder;
    CvLoweredCircuit *lowered;
    const CvCircuitPromise *promise;
    CvClaims *claims;
    Subject own, plain;
    CvOperand outcomes;
    CvPhase phase;
    unsigned present; // what there is to keep
} Build;

// Gives the claim's number.
static uint32_t add_claim(Build *self, CvCircuitClaim about, const char *message) {
    CV_PUSH(self->ctx, self->lowered->claims, about);
    CV_PUSH(self->ctx, self->claims->list,
            {.kind = CV_CLAIM_ENSURE,
             .origin = self->builder->origin,
             .message = message,
             .most_calls = CV_NONE});
    return self->claims->list.count - 1;
}

// All code from `first` on is for this claim.
static void attribute(Build *self, uint32_t first, uint32_t claim) {
    CV_PUSH(self->ctx, self->claims->checked.code,
            {.first = first, .end = self->builder->program->code.count, .claim = claim});
}

static void claim_zero(Build *self, CvOperand value, CvCircuitClaim about, const char *message) {
    uint32_t first = self->builder->program->code.count;
    cv_emit_fail_if(self->builder, value, message);
    attribute(self, first, add_claim(self, about, message));
}

static void claim_wires(Build *self, CvCircuitClaim about, const char *message) {
    CvBuilder *builder = self->builder;
    if (!about.wires.count)
        return;
    uint32_t first = builder->program->code.count;
    CvLabel broken = cv_new_label(builder, NULL), fine = cv_new_label(builder, NULL);
    CV_EACH (wire, about.wires)
        CV_EMIT_JUMP(builder, CV_JNE, broken, wire->actual, wire->wanted);
    cv_emit_jmp(builder, fine);
    cv_place_label(builder, broken);
    cv_emit_fail(builder, message);
    cv_place_label(builder, fine);
    attribute(self, first, add_claim(self, about, message));
}

// Running

static CvOperand *bits_of(Build *self, CvOperand array, uint32_t count) {
    CvOperand *places = CV_NEW(self->ctx, CvOperand, count);
    for (uint32_t i = 0; i < count; i++)
        places[i] = cv_bit_of(self->builder, array, i);
    return places;
}

static void allocate(Build *self, Subject *subject, const char *stem) {
    uint32_t count = subject->wiring->circuit->wires.count;
    subject->array = cv_alloc_bits(self->builder, stem, count);
    subject->places = bits_of(self, subject->array, count);
}

static void wipe(Build *self, CvOperand array) {
    CvRegister reg = self->builder->program->registers.items[array.id];
    CV_EMIT(self->builder, CV_FREE, array);
    cv_emit_alloc(self->builder, reg.name, 0, reg.shape);
}

static bool is_kept(CvWireUse use, unsigned keeps) {
    return use == CV_WIRE_INPUT || (use == CV_WIRE_DATA && keeps & KEEPS_DATA) ||
           (use == CV_WIRE_DIRTY && keeps & KEEPS_DIRTY);
}

static void load(Build *self, Subject *subject, unsigned keeps) {
    const CvLoweredCircuit *lowered = self->lowered;
    if (subject->has_run)
        wipe(self, subject->array);
    subject->has_run = true;
    for (uint32_t wire = 0; wire < subject->wiring->circuit->wires.count; wire++) {
        uint32_t own = subject->own_wires ? subject->own_wires[wire] : wire;
        if (own != CV_NONE && is_kept(self->own.wiring->uses[own], keeps))
            CV_EMIT(self->builder, CV_MOV, subject->places[wire], lowered->starts[own]);
    }
    if (subject->own_wires || !lowered->measurements)
        return;
    wipe(self, self->outcomes);
    for (uint32_t i = 0; keeps & KEEPS_OUTCOMES && i < lowered->measurements; i++)
        CV_EMIT(self->builder, CV_MOV, cv_bit_of(self->builder, self->outcomes, i),
                lowered->outcomes[i]);
}

// The run's phase goes to a register of its own, which leaves 0 for the next run.
static void run(Build *self, Subject *subject, unsigned keeps) {
    CvBuilder *builder = self->builder;
    load(self, subject, keeps);
    cv_emit(builder, (CvInstr){.op = CV_CALL, .target = cv_callee(builder, subject->procedure)});
    subject->phases[keeps] = cv_alloc_phase(builder, "phase_of_run", self->phase.steps).place;
    if (self->phase.steps > 1)
        CV_EMIT(builder, CV_SWAP, subject->phases[keeps], self->phase.place);
}

// `wanted` has a bit for each run. The one that keeps most comes last, so its wires stay in place.
static void run_each(Build *self, Subject *subject, unsigned wanted) {
    for (unsigned keeps = 0; keeps <= KEEPS_ALL; keeps++)
        if (wanted >> keeps & 1)
            run(self, subject, keeps);
}

// A run in a sum of phases. Runs that differ in nothing that is present are one.
typedef struct {
    Subject *subject;
    unsigned keeps;
    bool subtracts;
} Term;

typedef struct {
    Term terms[4];
    uint32_t count;
    const char *message;
} PhaseClaim;

typedef CV_VEC(PhaseClaim) PhaseClaims;

// A term cancels one that is its opposite.
static void add_term(const Build *self, PhaseClaim *claim, Term term) {
    term.keeps &= self->present;
    for (uint32_t i = 0; i < claim->count; i++) {
        const Term *other = &claim->terms[i];
        if (other->subject == term.subject && other->keeps == term.keeps &&
            other->subtracts != term.subtracts) {
            claim->terms[i] = claim->terms[--claim->count];
            return;
        }
    }
    claim->terms[claim->count++] = term;
}

// That the own phase, less its common factor, is that of `model` when it keeps this; or else 0.
static void add_phase_claim(Build *self, PhaseClaims *claims, Subject *model, unsigned keeps,
                            const char *message) {
    PhaseClaim claim = {.message = message};
    add_term(self, &claim, (Term){&self->own, KEEPS_ALL, false});
    add_term(self, &claim, (Term){&self->own, KEEPS_OUTCOMES, true});
    if (model) {
        add_term(self, &claim, (Term){model, keeps, true});
        add_term(self, &claim, (Term){model, 0, false});
    }
    if (claim.count)
        CV_PUSH(self->ctx, *claims, claim);
}

static bool has_controlled_phase(const CvCircuit *circuit) {
    CV_EACH (gate, circuit->gates)
        if (gate->kind == CV_GATE_MEASURE ||
            (gate->kind == CV_GATE_PHASE && gate->control_count && gate->angle.numerator))
            return true;
    return false;
}

static PhaseClaims plan_phase_claims(Build *self) {
    const CvCircuitPromise *promise = self->promise;
    PhaseClaims claims = {0};
    bool varies = has_controlled_phase(self->own.wiring->circuit);
    const char *culprits = !(self->present & KEEPS_OUTCOMES) ? "the dirty wires"
                           : self->present & KEEPS_DIRTY     ? "the dirty wires or the outcomes"
                                                             : "the outcomes";
    if (varies && promise->ensures.count && !promise->any_phase)
        add_phase_claim(self, &claims, NULL, 0, "the phase is not the same on all wire values");
    else if (varies)
        add_phase_claim(self, &claims, &self->own, KEEPS_DATA,
                        cv_format(self->ctx, "the phase depends on %s", culprits));
    if (promise->against && !promise->any_phase &&
        (varies || has_controlled_phase(promise->against)))
        add_phase_claim(self, &claims, &self->plain, KEEPS_DATA | KEEPS_DIRTY,
                        "the phase is not that of the circuit to check against");
    return claims;
}

static void run_all(Build *self, PhaseClaims claims) {
    unsigned own = 1U << self->present, plain = 1U << (self->present & ~(unsigned)KEEPS_OUTCOMES);
    CV_EACH (claim, claims)
        for (uint32_t i = 0; i < claim->count; i++)
            *(claim->terms[i].subject == &self->own ? &own : &plain) |= 1U << claim->terms[i].keeps;
    run_each(self, &self->own, own);
    if (self->promise->against)
        run_each(self, &self->plain, plain);
}

// Comparing

static void claim_phase(Build *self, const PhaseClaim *claim) {
    CvBuilder *builder = self->builder;
    builder->origin = (CvOrigin){.source = self->lowered->source};
    CvPhase surplus = cv_alloc_phase(builder, "surplus", self->phase.steps);
    for (const Term *term = claim->terms; term < claim->terms + claim->count; term++)
        cv_emit_turn(builder, surplus, term->subtracts, term->subject->phases[term->keeps],
                     cv_constant(builder, 1));
    claim_zero(self, surplus.place, (CvCircuitClaim){CV_PHASE_IS_RIGHT, .surplus = surplus},
               claim->message);
}

// Each data wire that is not `exempt` must end as it began, or as the plain circuit's does.
static void claim_data(Build *self, CvCircuitClaimKind kind, const bool *exempt) {
    const CvLoweredCircuit *lowered = self->lowered;
    CV_EACH (reg, self->own.wiring->circuit->registers) {
        if (reg->only_numbers)
            continue;
        CvCircuitClaim about = {.kind = kind};
        CV_EACH (wire, reg->wires) {
            if (self->own.wiring->uses[*wire] != CV_WIRE_DATA || (exempt && exempt[*wire]))
                continue;
            CvOperand wanted = kind == CV_MATCHES_PLAIN
                                   ? self->plain.places[lowered->wirings.plain_of[*wire]]
                                   : lowered->starts[*wire];
            CV_PUSH(self->ctx, about.wires, {*wire, self->own.places[*wire], wanted});
        }
        about.target = about.wires.count == reg->wires.count ? reg->name : NULL;
        self->builder->origin = reg->origin;
        claim_wires(self, about,
                    kind == CV_MATCHES_PLAIN ? "the data differs from that of the other circuit"
                                             : "data that no claim updates does not come back");
    }
}

static void claim_ensured(Build *self, const CvEnsured *ensured, const CvOperand *places) {
    CvCircuitClaim about = {.kind = CV_ENSURE_HOLDS};
    self->builder->origin = ensured->origin;
    if (ensured->undefined != CV_BIT_0)
        claim_zero(self, places[ensured->undefined], about,
                   cv_format(self->ctx,
                             "%s: a divisor is not above 0, or a count or an index is below 0",
                             ensured->message));
    if (ensured->condition != CV_BIT_1)
        claim_zero(self, places[cv_logic_not(ensured->condition)], about, ensured->message);
    about.target = ensured->target;
    CV_EACH (end, ensured->ends)
        CV_PUSH(self->ctx, about.wires,
                {end->wire, self->own.places[end->wire], places[end->value]});
    claim_wires(self, about, ensured->message);
}

static void claim_all_ensured(Build *self) {
    uint32_t wires = self->own.wiring->circuit->wires.count;
    CvLogic logic = cv_logic_new(self->builder, wires);
    bool *updated = CV_NEW(self->ctx, bool, wires);
    CV_VEC(CvEnsured) all = {0};
    CV_EACH (text, self->promise->ensures)
        CV_PUSH(self->ctx, all, cv_compile_ensure(&logic, self->own.wiring, *text, updated));
    bool *wanted = CV_NEW(self->ctx, bool, 2 * (size_t)logic.nodes.count);
    CV_EACH (ensured, all) {
        wanted[ensured->undefined] = wanted[cv_logic_not(ensured->condition)] = true;
        CV_EACH (end, ensured->ends)
            wanted[end->value] = true;
    }
    const CvOperand *places =
        cv_emit_logic(&logic, wanted, self->lowered->starts, self->own.places);
    CV_EACH (ensured, all)
        claim_ensured(self, ensured, places);
    claim_data(self, CV_ENSURE_HOLDS, updated);
}

// The whole build

static CvOperand as_global(Build *self, CvOperand operand) {
    if (operand.kind != CV_REGISTER)
        return operand;
    return cv_global(self->builder, self->builder->program->registers.items[operand.id].name, 0);
}

static void emit_procedure(Build *self, const Subject *subject) {
    CvBuilder *builder = self->builder;
    const CvCircuit *circuit = subject->wiring->circuit;
    uint32_t measurements = cv_count_measurements(circuit), first = builder->program->code.count;
    CvOrigin origin = builder->origin = (CvOrigin){
        .source = subject->own_wires ? self->promise->against_source : self->lowered->source};
    cv_begin_proc(builder, subject->procedure);
    CvGatePlaces places = {.phase = {as_global(self, self->phase.place), self->phase.steps}};
    places.wires = bits_of(self, as_global(self, subject->array), circuit->wires.count);
    CvOperand *outcomes = bits_of(self, as_global(self, self->outcomes), measurements);
    for (uint32_t i = 0; subject->own_wires && i < measurements; i++)
        outcomes[i] = cv_constant(builder, 0);
    places.outcomes = outcomes;
    cv_emit_gates(builder, circuit, &places);
    builder->origin = origin;
    cv_emit(builder, (CvInstr){.op = CV_RET});
    cv_end_proc(builder);

    // Else a run that gets there would pass for one that keeps all the claims.
    uint32_t claim = CV_NONE;
    for (uint32_t pc = first; pc < builder->program->code.count; pc++) {
        if (builder->program->code.items[pc].op != CV_FAIL)
            continue;
        if (claim == CV_NONE)
            claim = add_claim(self, (CvCircuitClaim){.kind = CV_STAYS_CLASSICAL},
                              "a wire is left in superposition");
        CV_PUSH(self->ctx, self->claims->checked.code,
                {.first = pc - 1, .end = pc + 1, .claim = claim}); // with the jump over it
    }
}

static void emit_checked(void *state) {
    Build *self = state;
    CvBuilder *builder = self->builder;
    const CvCircuitPromise *promise = self->promise;
    PhaseClaims of_phase = plan_phase_claims(self);
    builder->origin = (CvOrigin){.source = self->lowered->source};
    cv_begin_proc(builder, cv_intern(self->ctx, "main"));
    allocate(self, &self->own, "wire");
    if (promise->against)
        allocate(self, &self->plain, "plain_wire");
    self->outcomes = cv_alloc_bits(builder, "outcome", self->lowered->measurements);
    self->phase = cv_alloc_phase(builder, "phase_so_far", self->phase.steps);
    run_all(self, of_phase);
    if (promise->ensures.count)
        claim_all_ensured(self);
    if (promise->against)
        claim_data(self, CV_MATCHES_PLAIN, NULL);
    CV_EACH (claim, of_phase)
        claim_phase(self, claim);
    builder->origin = (CvOrigin){.source = self->lowered->source};
    CV_EMIT(builder, CV_HALT, cv_constant(builder, 1));
    cv_end_proc(builder);
    emit_procedure(self, &self->own);
    if (promise->against)
        emit_procedure(self, &self->plain);
}

bool cv_add_circuit_claims(CvContext *ctx, CvLoweredCircuit *lowered, CvProgram *audited) {
    const CvCircuitPromise *promise = &lowered->promise;
    const CvWirings *wirings = &lowered->wirings;
    Build self = {.ctx = ctx,
                  .lowered = lowered,
                  .promise = promise,
                  .claims = CV_NEW(ctx, CvClaims, 1),
                  .own = {.wiring = &wirings->own, .procedure = cv_intern(ctx, "circuit")},
                  .plain = {.wiring = &wirings->plain,
                            .procedure = cv_intern(ctx, "plain_circuit"),
                            .own_wires = wirings->own_of},
                  .phase.steps = lowered->phase.steps,
                  .present = (lowered->counts[CV_WIRE_DATA] ? KEEPS_DATA : 0) |
                             (lowered->counts[CV_WIRE_DIRTY] ? KEEPS_DIRTY : 0) |
                             (lowered->measurements ? KEEPS_OUTCOMES : 0)};
    if (!promise->ensures.count && !promise->against && !plan_phase_claims(&self).count)
        return true;
    if (promise->against && !cv_fit_phase(ctx, promise->against, &self.phase.steps))
        return false;
    self.builder = cv_builder_like(ctx, audited);
    self.claims->checked.program = cv_build(self.builder, emit_checked, &self);
    if (!self.claims->checked.program)
        return false;
    // Claims know their instructions and main's registers by number. Main comes first, and calls
    // all the rest, so linking has moved none.
    assert(self.claims->checked.program->code.count == self.builder->program->code.count);
    if (self.claims->list.count)
        audited->claims = self.claims;
    return true;
}
