#include "api/circuit/check.h"

#include <assert.h>
#include <string.h>

#include "api/check/replay.h"
#include "api/circuit/claim.h"
#include "api/circuit/run.h"
#include "api/circuit/values.h"
#include "vm/base/terms.h"
#include "vm/run/reference.h"

enum { MOST_VALUES_TOLD = 6 };

typedef struct {
    CvContext *ctx;
    const CvCheck *check;
    const CvLoweredCircuit *lowered;
    CvWireGroups groups;
    CvCounterexample *found;
    uint32_t wire; // the first that is wrong, or CV_NONE
} Explainer;

static bool is_kickmix(const CvLoweredCircuit *lowered) {
    return cv_ends_with(lowered->source->path, ".kmx");
}

bool cv_suits_circuit_check(CvContext *ctx, const CvLoweredCircuit *lowered,
                            const CvOptions *options) {
    const char *unfit = options->no_claims      ? "--no-claims"
                        : options->errors.known ? "--errors"
                        : options->cat.known    ? "--cat"
                                                : NULL;
    if (unfit)
        return cv_error(ctx, CV_NOWHERE, "a circuit's promise is fixed, so its check has no %s",
                        cv_in_terms(ctx, unfit));
    bool speaks_of_data = options->ensure.count || options->against;
    if (speaks_of_data && !lowered->counts[CV_WIRE_DATA])
        cv_warning(ctx, CV_NOWHERE,
                   "the circuit has no data for %s to speak of: every qubit is dirty or zeroed%s",
                   cv_in_terms(ctx, options->against ? "--against" : "--ensure"),
                   is_kickmix(lowered) ? ", and one that is in no register is zeroed" : "");
    if (speaks_of_data || options->dirty || options->zeroed)
        return true;
    return cv_error(ctx, CV_NOWHERE,
                    "say what to check, with --dirty, --zeroed, --ensure or --against; the circuit "
                    "has %s",
                    cv_registers_text(ctx, lowered->wirings.own.circuit));
}

// Runs to the end, and gives the last instruction that changed `watched`, or NULL.
static const CvInstr *run_on(CvContext *ctx, CvState *state, const CvImage *image, CvBits tape,
                             const CvOperand *watched) {
    cv_state_init(state, image, cv_bits_new(ctx, 0));
    if (state->end != CV_RUNNING) {
        cv_state_free(state);
        cv_out_of_memory(ctx);
    }
    cv_fill_into(&(CvFill){.given = tape}, state->tape);
    const CvInstr *changer = NULL;
    while (state->end == CV_RUNNING) {
        const CvInstr *instr = &image->program->code.items[state->pc];
        uint64_t before = watched ? cv_value_in_state(state, *watched) : 0;
        cv_reference_step(state);
        if (watched && cv_value_in_state(state, *watched) != before)
            changer = instr;
    }
    return changer;
}

static CvBits wires_at_end(const Explainer *self, CvBits tape) {
    CvState state;
    run_on(self->ctx, &state, self->check->image, tape, NULL);
    CvBits values = cv_wires_in_state(self->ctx, self->lowered, &state);
    cv_state_free(&state);
    return values;
}

static const char *wire_name(const Explainer *self) {
    return self->lowered->wirings.own.circuit->wires.items[self->wire].name;
}

// Finds the first wire that differs, among the data or among the helpers. Gives its value in `a`.
static bool find_wire(Explainer *self, CvBits a, CvBits b, bool among_data) {
    for (self->wire = 0;; self->wire++) {
        self->wire = (uint32_t)cv_bits_next_difference(a.words, b.words, self->wire, a.length);
        assert(self->wire < a.length);
        CvWireUse use = self->lowered->wirings.own.uses[self->wire];
        if (among_data ? use == CV_WIRE_DATA : use == CV_WIRE_DIRTY || use == CV_WIRE_ZEROED)
            return cv_field_get(a.words, self->wire, 1);
    }
}

static const char *explain_restoring(Explainer *self) {
    CvContext *ctx = self->ctx;
    CvBits tape = self->found->tape, start = cv_wires_on_tape(ctx, self->lowered, tape);
    bool was_one = find_wire(self, start, wires_at_end(self, tape), false);
    CvState state;
    const CvInstr *changer =
        run_on(ctx, &state, self->check->image, tape, &self->lowered->places[self->wire]);
    cv_state_free(&state);
    self->found->violation = CV_VIOLATES_RESTORING;
    return cv_format(ctx, "the bit %s starts as %d and ends as %d. It is last changed at %s",
                     wire_name(self), was_one, !was_one, cv_gate_text(ctx, changer->origin));
}

static const char *explain_dependence(Explainer *self) {
    CvBits end = wires_at_end(self, self->found->tape);
    bool is_one = find_wire(self, end, wires_at_end(self, self->found->other_tape), true);
    const char *borrowed = !self->lowered->measurements           ? "dirty wire"
                           : self->lowered->counts[CV_WIRE_DIRTY] ? "dirty wire and outcome"
                                                                  : "outcome";
    return cv_format(self->ctx, "the bit %s ends as %d, but with every %s 0 it ends as %d",
                     wire_name(self), is_one, borrowed, !is_one);
}

static const char *explain_fault(Explainer *self) {
    CvState state;
    run_on(self->ctx, &state, self->check->image, self->found->tape, NULL);
    const char *text =
        cv_has_spoilt_zeroed_wire(&state) ? NULL : cv_superposition_text(self->ctx, &state);
    cv_state_free(&state);
    self->found->violation = CV_LEAVES_SUPERPOSITION;
    return text ? text : explain_restoring(self);
}

static const char *explain_claim(Explainer *self) {
    static const CvViolation reasons[] = {[CV_STAYS_CLASSICAL] = CV_LEAVES_SUPERPOSITION,
                                          [CV_PHASE_IS_RIGHT] = CV_WRONG_PHASE,
                                          [CV_ENSURE_HOLDS] = CV_BREAKS_CLAIM,
                                          [CV_MATCHES_PLAIN] = CV_DIFFERS_FROM_PLAIN};
    CvState state;
    run_on(self->ctx, &state, self->check->checked, self->found->tape, NULL);
    CvBrokenPromise broken =
        cv_explain_circuit_claim(self->ctx, self->check->image->program, &state);
    cv_state_free(&state);
    self->wire = broken.wire;
    self->found->violation = reasons[broken.kind];
    self->found->claim.message = broken.kind == CV_ENSURE_HOLDS ? broken.message : NULL;
    return broken.message;
}

static const char *explain(Explainer *self) {
    switch (self->found->violation) {
    case CV_VIOLATES_RESTORING: return explain_restoring(self);
    case CV_DEPENDS_ON_BORROWED: return explain_dependence(self);
    case CV_VIOLATES_BY_FAULT: return explain_fault(self);
    case CV_BREAKS_CLAIM: return explain_claim(self);
    default:
        assert(self->found->violation == CV_VIOLATES_CLEAN_BOUND);
        return "the circuit needs more clean bits than are allowed";
    }
}

static uint64_t count_ones(CvBits bits) {
    return cv_fill_distance(&(CvFill){.kind = CV_FILL_ZEROS}, bits);
}

typedef CV_VEC(const char *) Values;

// Of a wide register, the digits would be cut short, so a few 1s are better named one by one.
// False if that leaves some wires, which are 0, untold.
static bool tell_group(const Explainer *self, const CvWireGroup *group, CvBits bits, Values *told) {
    CvContext *ctx = self->ctx;
    uint64_t ones = count_ones(bits);
    if (bits.length > 64 && ones <= MOST_VALUES_TOLD) {
        const CvWire *wires = self->lowered->wirings.own.circuit->wires.items;
        for (uint32_t i = 0; i < group->count; i++)
            if (cv_field_get(bits.words, i, 1))
                CV_PUSH(ctx, *told, cv_format(ctx, "%s = 1", wires[group->wires[i]].name));
        return false;
    }
    if (ones)
        CV_PUSH(ctx, *told,
                cv_format(ctx, "%s = %s", group->name, cv_short_number_text(ctx, bits)));
    return ones > 0;
}

static const char *start_text(const Explainer *self, CvBits tape) {
    CvContext *ctx = self->ctx;
    CvText text = {.ctx = ctx};
    CvBits values = cv_wires_on_tape(ctx, self->lowered, tape);
    CvBits outcomes = cv_outcomes_on_tape(ctx, self->lowered, tape);
    Values told = {0};
    bool tells_all = true;
    CV_EACH (group, self->groups)
        tells_all &= tell_group(self, group,
                                cv_gather_wires(ctx, values, group->wires, group->count), &told);
    for (uint32_t i = 0; i < cv_min(told.count, MOST_VALUES_TOLD); i++)
        cv_printf(&text, "%s%s", i ? ", " : "", told.items[i]);
    cv_puts(&text, told.count > MOST_VALUES_TOLD ? " and more"
                   : !told.count                 ? "every wire 0"
                   : tells_all                   ? ""
                                                 : " and the other wires 0");
    if (outcomes.length)
        cv_printf(&text, ", and the outcome%s %s", cv_plural(outcomes.length),
                  cv_excerpt(ctx, cv_bits_text(ctx, outcomes), (size_t)outcomes.length));
    return text.data;
}

static const char *replay_command(const Explainer *self, const char *program_path,
                                  const CvOptions *options, CvBits tape) {
    CvContext *ctx = self->ctx;
    CvText command = cv_begin_replay(ctx, program_path, options);
    cv_add_flag(&command, "--clean",
                options->clean.known ? cv_decimal(ctx, options->clean.value) : NULL);
    cv_add_flag(&command, "--dirty", options->dirty);
    cv_add_flag(&command, "--zeroed", options->zeroed);
    CV_EACH (text, options->ensure)
        cv_add_flag(&command, "--ensure", *text);
    cv_add_flag(&command, "--against", options->against);
    cv_puts(&command, options->any_phase ? " --any-phase" : "");
    CvBits values = cv_wires_on_tape(ctx, self->lowered, tape);
    CV_EACH (group, self->groups) {
        CvBits bits = cv_gather_wires(ctx, values, group->wires, group->count);
        if (group->use == CV_WIRE_DIRTY || count_ones(bits)) // else it is 0 by default
            cv_add_flag(&command, "--set",
                        cv_format(ctx, "%s=%s", group->name, cv_number_text(ctx, bits)));
    }
    if (self->lowered->measurements)
        cv_add_flag(&command, "--outcomes",
                    cv_bits_text(ctx, cv_outcomes_on_tape(ctx, self->lowered, tape)));
    return command.data;
}

static CvWireExample example_of(const Explainer *self) {
    CvContext *ctx = self->ctx;
    CvWireExample example = {.wire = self->wire == CV_NONE ? NULL : wire_name(self)};
    CvBits values = cv_wires_on_tape(ctx, self->lowered, self->found->tape);
    CV_EACH (reg, self->lowered->wirings.own.circuit->registers)
        CV_PUSH(ctx, example.registers,
                {reg->name, cv_gather_wires(ctx, values, reg->wires.items, reg->wires.count)});
    if (is_kickmix(self->lowered))
        example.outcomes = cv_outcomes_on_tape(ctx, self->lowered, self->found->tape);
    return example;
}

void cv_report_on_circuit(CvContext *ctx, const CvCheck *check, const char *program_path,
                          const CvOptions *options, CvCheckReport *report) {
    const CvLoweredCircuit *lowered = check->image->program->circuit;
    CvCounterexample *found = &report->counterexample;
    report->scope.against = lowered->promise.against != NULL;
    report->scope.circuit = (CvCircuitScope){.is_circuit = true,
                                             .data_wires = lowered->counts[CV_WIRE_DATA],
                                             .dirty_wires = lowered->counts[CV_WIRE_DIRTY],
                                             .zeroed_wires = lowered->counts[CV_WIRE_ZEROED],
                                             .input_bits = lowered->counts[CV_WIRE_INPUT],
                                             .measurements = lowered->measurements,
                                             .ensures = lowered->promise.ensures.count,
                                             .any_phase = lowered->promise.any_phase,
                                             .rounded_angles = cv_has_rounded_angles(lowered)};
    if (!cv_names_a_tape(found))
        return;
    Explainer self = {ctx, check, lowered, cv_wire_groups(ctx, lowered), found, CV_NONE};
    const char *what = explain(&self);
    found->explanation = cv_format(ctx, "With %s, %s.", start_text(&self, found->tape), what);
    report->example = example_of(&self);
    report->replay = replay_command(&self, program_path, options, found->tape);
    if (found->has_other_tape)
        report->other_replay = replay_command(&self, program_path, options, found->other_tape);
}
