// A circuit's part of the report of a check, as JSON and as text.
#include "api/check/stored.h"
#include "api/circuit/check.h"
#include "api/circuit/run.h"

void cv_walk_circuit_scope(CvNode *scope, CvCircuitScope *circuit) {
    circuit->is_circuit = cv_walk_has(scope, "circuit", circuit->is_circuit);
    if (!circuit->is_circuit)
        return;
    CvNode node = cv_walk_object(scope, "circuit");
    cv_walk_count(&node, "data_wires", &circuit->data_wires);
    cv_walk_count(&node, "dirty_wires", &circuit->dirty_wires);
    cv_walk_count(&node, "zeroed_wires", &circuit->zeroed_wires);
    cv_walk_count(&node, "input_bits", &circuit->input_bits);
    cv_walk_count(&node, "measurements", &circuit->measurements);
    cv_walk_count(&node, "ensures", &circuit->ensures);
    cv_walk_flag(&node, "any_phase", &circuit->any_phase);
    cv_walk_flag(&node, "rounded_angles", &circuit->rounded_angles);
    cv_walk_end(&node);
}

void cv_walk_wire_example(CvNode *counterexample, CvViolation violation, CvWireExample *example) {
    CvNode wires = cv_walk_object(counterexample, "wires");
    CV_EACH (stored, wires.json.members)
        CV_PUSH(wires.walk->ctx, example->registers, {.name = stored->name});
    CV_EACH (reg, example->registers)
        cv_walk_bits(&wires, reg->name, &reg->bits);
    cv_walk_end(&wires);
    if (cv_walk_has(counterexample, "outcomes", example->outcomes.words != NULL))
        cv_walk_bits(counterexample, "outcomes", &example->outcomes);
    const char *wrong = violation == CV_WRONG_PHASE ? "phase" : "bit";
    if (violation != CV_LEAVES_SUPERPOSITION && violation != CV_VIOLATES_CLEAN_BOUND)
        cv_walk_text(counterexample, "wrong", &wrong);
    if (cv_walk_has(counterexample, "wire", example->wire != NULL))
        cv_walk_text(counterexample, "wire", &example->wire);
}

typedef CV_VEC(const char *) Phrases;

static void add_count(CvContext *ctx, Phrases *phrases, uint64_t count, const char *thing) {
    if (count)
        CV_PUSH(ctx, *phrases, cv_counted(ctx, count, thing));
}

static const char *listed(CvContext *ctx, Phrases phrases) {
    CvText text = {.ctx = ctx};
    for (uint32_t i = 0; i < phrases.count; i++)
        cv_printf(&text, "%s%s",
                  i == 0                  ? ""
                  : i + 1 < phrases.count ? ", "
                                          : " and ",
                  phrases.items[i]);
    return phrases.count ? text.data : "no wire";
}

static const char *method_text(CvContext *ctx, const CvCheckReport *report) {
    CvProof proof = report->scope.proof;
    bool by_proof = report->scope.method == CV_COVER_PROVED,
         claims_by_proof = cv_claims_coverage(report) == CV_COVER_PROVED;
    if (!by_proof && !claims_by_proof)
        return "by enumeration";
    proof.enumerated |= by_proof != claims_by_proof;
    return cv_proof_text(ctx, proof);
}

static const char *coverage_text(CvContext *ctx, const CvCheckReport *report) {
    const CvCircuitScope *circuit = &report->scope.circuit;
    Phrases phrases = {0};
    add_count(ctx, &phrases, circuit->data_wires, "data wire");
    add_count(ctx, &phrases, circuit->dirty_wires, "dirty wire");
    add_count(ctx, &phrases, circuit->input_bits, "input bit");
    add_count(ctx, &phrases, circuit->measurements, "outcome");
    const char *wires = listed(ctx, phrases);
    if (cv_verdict(report) != CV_HOLDS)
        return cv_format(ctx, "some values of %s", wires);
    if (cv_coverage_reached(report) == CV_COVER_SAMPLED)
        return cv_format(ctx, "a sample of %s of %s", cv_counted(ctx, report->tally.tapes, "value"),
                         wires);
    if (cv_claims_coverage(report) == CV_COVER_SAMPLED)
        return cv_format(ctx, "all values of %s, but only a sample for the phase%s", wires,
                         circuit->ensures || report->scope.against ? " and the data's values" : "");
    return cv_format(ctx, "all values of %s, %s", wires, method_text(ctx, report));
}

static void print_promise(CvPrinter *printer, const CvCheckScope *scope) {
    CvContext *ctx = printer->text.ctx;
    const CvCircuitScope *circuit = &scope->circuit;
    Phrases rows = {0}, helpers = {0}, borrowed = {0};
    add_count(ctx, &helpers, circuit->dirty_wires, "dirty wire");
    add_count(ctx, &helpers, circuit->zeroed_wires, "zeroed wire");
    if (helpers.count)
        CV_PUSH(ctx, rows,
                cv_format(ctx, "%s come%s back", listed(ctx, helpers),
                          circuit->dirty_wires + circuit->zeroed_wires == 1 ? "s" : ""));
    if (circuit->dirty_wires)
        CV_PUSH(ctx, borrowed, "dirty wire");
    if (circuit->measurements)
        CV_PUSH(ctx, borrowed, "no outcome");
    if (borrowed.count)
        CV_PUSH(ctx, rows,
                cv_format(ctx, "the data and the phase depend on %s%s",
                          circuit->dirty_wires ? "no " : "", listed(ctx, borrowed)));
    const char *phase = circuit->any_phase ? "with any phase" : "phase and all";
    if (circuit->ensures)
        CV_PUSH(ctx, rows,
                cv_format(ctx, "the data changes just as claimed, with %s",
                          circuit->any_phase ? "any phase" : "one phase for all"));
    if (scope->against)
        CV_PUSH(ctx, rows, cv_format(ctx, "the data ends as the other circuit's, %s", phase));
    for (uint32_t i = 0; i < rows.count; i++)
        cv_print_row(printer, i ? "" : "promise", "%s", rows.items[i]);
}

void cv_print_circuit_coverage(CvPrinter *printer, const CvCheckReport *report) {
    cv_print_paragraph(printer, "covered", coverage_text(printer->text.ctx, report));
    print_promise(printer, &report->scope);
    if (report->scope.circuit.rounded_angles)
        cv_print_rounding(printer);
}
