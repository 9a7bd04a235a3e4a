// A check's report as JSON.
#include "api/report/json.h"
#include "api/check/rare.h"
#include "api/check/stored.h"
#include "api/circuit/check.h"
#include "vm/ir/cbc.h"

// A tape takes a byte for each bit in JSON, and a shard must stay within 1 GiB.
enum { LONGEST_TAPE_SPELLED = 1 << 26 };

static const char *const method_names[] = {"", "exhaustive", "sampled", "proved"};
static const char *const draw_names[] = {"", "rand", "guess"};

static const char *const claims_names[] = {"", "checked", "skipped"};
static const char *const bound_keys[] = {"max_mean_errors", "max_expected_errors",
                                         "max_loss_probability"};

const char *cv_coverage_name(CvCoverage coverage) {
    return method_names[coverage];
}

static void walk_optional_text(CvNode *node, const char *key, const char **text) {
    if (cv_walk_has(node, key, *text != NULL))
        cv_walk_text(node, key, text);
}

static void walk_params(CvNode *scope, CvUncharged *uncharged) {
    CvNode node = cv_walk_object(scope, "params");
    CV_EACH (stored, node.json.members)
        CV_PUSH(scope->walk->ctx, uncharged->params, {.name = stored->name});
    CV_EACH (param, uncharged->params)
        cv_walk_integer(&node, param->name, &param->value);
    cv_walk_end(&node);
}

static void walk_bound(CvNode *node, const char *key, CvFraction *bound) {
    CvWalk *walk = node->walk;
    const char *text = cv_is_fraction(*bound) ? cv_fraction_text(walk->ctx, *bound) : NULL;
    walk_optional_text(node, key, &text);
    if (text && !walk->printer) {
        *bound = cv_parse_fraction(walk->ctx, text);
        walk->damaged |= !cv_is_fraction(*bound);
    }
}

// What a check promises beyond giving the tape back. A shard with any of it has version 2.
static void walk_further_promises(CvNode *node, CvCheckScope *scope) {
    if (cv_walk_has(node, "claims", scope->claims))
        scope->claims =
            cv_walk_choice(node, "claims", scope->claims, claims_names, CV_COUNT(claims_names));
    if (cv_walk_has(node, "claims_method", scope->claims_method))
        scope->claims_method = cv_walk_choice(node, "claims_method", scope->claims_method,
                                              method_names, CV_COUNT(method_names));
    for (CvRareFigure figure = 0; figure < CV_RARE_FIGURES; figure++)
        walk_bound(node, bound_keys[figure], &scope->rare_bounds[figure]);
}

static uint64_t version_needed(const CvCheckScope *scope) {
    bool promises_more = scope->claims || scope->uncharged.inout_bits;
    for (CvRareFigure figure = 0; figure < CV_RARE_FIGURES; figure++)
        promises_more |= cv_is_fraction(scope->rare_bounds[figure]);
    return scope->circuit.is_circuit ? 3 : promises_more ? 2 : 1;
}

uint32_t cv_walk_scope(CvNode *root, CvCheckScope *scope) {
    CvNode node = cv_walk_object(root, "scope");
    scope->method =
        cv_walk_choice(&node, "method", scope->method, method_names, CV_COUNT(method_names));
    cv_walk_count(&node, "control_bits", &scope->uncharged.control_bits);
    cv_walk_count(&node, "instructions", &scope->uncharged.instructions);
    walk_params(&node, &scope->uncharged);
    cv_walk_count(&node, "input_bits", &scope->uncharged.input_bits);
    if (cv_walk_has(&node, "inout_bits", scope->uncharged.inout_bits))
        cv_walk_count(&node, "inout_bits", &scope->uncharged.inout_bits);
    cv_walk_count(&node, "tape_bits", &scope->tape_bits);
    cv_walk_count(&node, "clean_limit", &scope->clean_limit);
    cv_walk_count(&node, "allowed_errors", &scope->allowed_errors);
    cv_walk_count(&node, "max_steps", &scope->max_steps);
    cv_walk_count(&node, "max_branches", &scope->max_branches);
    if (!cv_walk_null(&node, "draws", scope->draws == CV_DRAWS_NOTHING))
        scope->draws =
            cv_walk_choice(&node, "draws", scope->draws, draw_names, CV_COUNT(draw_names));
    cv_walk_flag(&node, "varies", &scope->varies);
    cv_walk_flag(&node, "against", &scope->against);
    cv_walk_flag(&node, "all_inputs", &scope->all_inputs);
    if (!cv_walk_null(&node, "inputs", scope->inputs == 0))
        cv_walk_count(&node, "inputs", &scope->inputs);
    if (scope->method == CV_COVER_SAMPLED) {
        cv_walk_count(&node, "random_tapes", &scope->random_tapes);
        cv_walk_count(&node, "odd_tapes", &scope->extreme_tapes);
        cv_walk_count(&node, "seed", &scope->seed);
    }
    walk_optional_text(&node, "proof_obstacle", &scope->proof.obstacle);
    if (scope->method == CV_COVER_PROVED) {
        cv_walk_flag(&node, "proof_enumerated", &scope->proof.enumerated);
        cv_walk_flag(&node, "proof_trusts_solver", &scope->proof.trusts_solver);
        if (cv_walk_has(&node, "proof_used_diagrams", scope->proof.used_diagrams))
            cv_walk_flag(&node, "proof_used_diagrams", &scope->proof.used_diagrams);
        if (cv_walk_has(&node, "proof_trusts_sat", scope->proof.trusts_sat))
            cv_walk_flag(&node, "proof_trusts_sat", &scope->proof.trusts_sat);
        if (cv_walk_has(&node, "proof_assumes", scope->proof.assumes_of_tape))
            cv_walk_flag(&node, "proof_assumes", &scope->proof.assumes_of_tape);
        if (cv_walk_has(&node, "proof_input_unknown", scope->proof.input_is_unknown))
            cv_walk_flag(&node, "proof_input_unknown", &scope->proof.input_is_unknown);
        cv_walk_flag(&node, "max_errors_is_bound", &scope->proof.errors_are_bound);
        cv_walk_flag(&node, "peak_clean_is_bound", &scope->proof.peak_is_bound);
    }
    walk_optional_text(&node, "would_take", &scope->would_take);
    if (cv_walk_has(&node, "uncountable", scope->uncountable))
        cv_walk_flag(&node, "uncountable", &scope->uncountable);
    walk_further_promises(&node, scope);
    cv_walk_circuit_scope(&node, &scope->circuit);
    cv_walk_text(&node, "fingerprint", &scope->fingerprint);
    return cv_walk_end(&node);
}

void cv_walk_bits(CvNode *node, const char *key, CvBits *bits) {
    CvWalk *walk = node->walk;
    const char *text = walk->printer ? cv_bits_text(walk->ctx, *bits) : NULL;
    cv_walk_text(node, key, &text);
    walk->damaged |= !walk->printer && !cv_bits_parse(walk->ctx, text, bits);
}

// One that was too long to store is read as a tape with no words.
static void walk_tape(CvNode *node, const char *key, CvBits *tape) {
    if (!cv_walk_null(node, key, !tape->words || tape->length > LONGEST_TAPE_SPELLED))
        cv_walk_bits(node, key, tape);
}

static void walk_optional_remark(CvNode *outer, const char *key, CvRemark *remark) {
    if (!cv_walk_has(outer, key, remark->message != NULL))
        return;
    CvNode node = cv_walk_object(outer, key);
    cv_walk_text(&node, "file", &remark->file);
    cv_walk_count(&node, "line", &remark->line);
    cv_walk_text(&node, "message", &remark->message);
    cv_walk_end(&node);
}

uint32_t cv_walk_counterexample(CvNode *root, CvCheckReport *report) {
    CvCounterexample *found = &report->counterexample;
    // A run that leaves a wire in superposition refutes nothing, so it has a member of its own.
    bool is_superposition = found->violation == CV_LEAVES_SUPERPOSITION;
    const char *key = "counterexample";
    if (cv_walk_null(root, key, !found->violation || is_superposition)) {
        key = "superposition";
        if (!cv_walk_has(root, key, is_superposition))
            return 0;
    }
    CvNode node = cv_walk_object(root, key);
    const char *path_key = report->scope.draws == CV_DRAWS_COINS ? "coins" : "witness";
    found->has_other_tape = cv_walk_has(&node, "other_tape", found->has_other_tape);
    found->has_path = cv_walk_has(&node, path_key, found->has_path);
    walk_tape(&node, "tape", &found->tape);
    found->violation = cv_walk_choice(&node, "reason", found->violation, cv_violation_names,
                                      CV_COUNT(cv_violation_names));
    if (found->has_other_tape)
        walk_tape(&node, "other_tape", &found->other_tape);
    if (report->scope.all_inputs && (found->input.words || !root->walk->printer))
        cv_walk_bits(&node, "input", &found->input);
    if (found->has_path)
        cv_walk_bits(&node, path_key, &found->path);
    found->ranks_by_unit = report->scope.circuit.is_circuit;
    if (report->scope.circuit.is_circuit)
        cv_walk_wire_example(&node, found->violation, &report->example);
    cv_walk_text(&node, "explanation", &found->explanation);
    walk_optional_remark(&node, "claim", &found->claim);
    walk_optional_remark(&node, "cause", &found->cause);
    if (!cv_walk_null(&node, "replay", !report->replay))
        cv_walk_text(&node, "replay", &report->replay);
    walk_optional_text(&node, "other_replay", &report->other_replay);
    return cv_walk_end(&node);
}

static void walk_dyadic(CvNode *node, const char *key, CvDyadic *digits) {
    CvNode list = cv_walk_list(node, key);
    for (uint32_t i = 0; cv_walk_has(&list, NULL, i < digits->count); i++) {
        if (i == digits->count)
            CV_PUSH(node->walk->ctx, *digits, 0);
        cv_walk_count(&list, NULL, &digits->items[i]);
    }
    cv_walk_end(&list);
}

void cv_walk_tally(CvNode *outer, CvTally *tally) {
    CvNode node = cv_walk_object(outer, "tally");
#define X(name, combine) cv_walk_count(&node, #name, &tally->name);
    CV_FIGURES(X)
#undef X
    walk_dyadic(&node, "least_accepting", &tally->least_accepting);
    walk_dyadic(&node, "most_accepting", &tally->most_accepting);
    walk_dyadic(&node, "expected_errors", &tally->expected_errors);
    walk_dyadic(&node, "odds_weight", &tally->odds_weight);
    CvNode list = cv_walk_list(&node, "histogram");
    for (uint32_t i = 0; cv_walk_has(&list, NULL, i < tally->histogram.count); i++) {
        if (i == tally->histogram.count)
            CV_PUSH(outer->walk->ctx, tally->histogram, {0});
        CvNode bin = cv_walk_object(&list, NULL);
        cv_walk_count(&bin, "errors", &tally->histogram.items[i].errors);
        walk_dyadic(&bin, "weight", &tally->histogram.items[i].weight);
        cv_walk_end(&bin);
    }
    cv_walk_end(&list);
    cv_walk_end(&node);
}

static void walk_remarks(CvNode *node, const char *key, CvRemarks *remarks) {
    CvNode list = cv_walk_list(node, key);
    for (uint32_t i = 0; cv_walk_has(&list, NULL, i < remarks->count); i++) {
        if (i == remarks->count)
            CV_PUSH(node->walk->ctx, *remarks, {0});
        CvRemark *remark = &remarks->items[i];
        CvNode item = cv_walk_object(&list, NULL);
        cv_walk_text(&item, "file", &remark->file);
        cv_walk_count(&item, "line", &remark->line);
        cv_walk_count(&item, "offset", &remark->offset);
        cv_walk_text(&item, "message", &remark->message);
        cv_walk_end(&item);
    }
    cv_walk_end(&list);
}

void cv_walk_details(CvNode *outer, CvTally *tally) {
    CvNode node = cv_walk_object(outer, "details");
#define X(name, combine) cv_walk_count(&node, #name, &tally->name);
    CV_DETAIL_FIGURES(X)
#undef X
    walk_dyadic(&node, "worst_expected_errors", &tally->worst_expected_errors);
    walk_dyadic(&node, "worst_loss", &tally->worst_loss);
    walk_remarks(&node, "unchecked", &tally->unchecked);
    tally->knows_unreached = cv_walk_has(&node, "unreached", tally->knows_unreached);
    if (tally->knows_unreached)
        walk_remarks(&node, "unreached", &tally->unreached);
    cv_walk_end(&node);
}

uint64_t cv_walk_shard(CvNode *root, CvCheckReport *report, uint32_t scope_sum,
                       uint32_t counterexample_sum) {
    CvNode node = cv_walk_object(root, "shard");
    uint64_t version = version_needed(&report->scope);
    cv_walk_count(&node, "version", &version);
    cv_walk_count(&node, "part", &report->part);
    cv_walk_count(&node, "parts", &report->parts);
    cv_walk_count(&node, "counterexample_unit", &report->counterexample.unit);
    cv_walk_tally(&node, &report->tally);
    report->lacks_details = version == 1 && !cv_walk_has(&node, "details", true);
    if (!report->lacks_details)
        cv_walk_details(&node, &report->tally);
    uint32_t sums[] = {node.sum, scope_sum, counterexample_sum};
    uint64_t checksum = cv_checksum(sums, sizeof sums), stored = checksum;
    cv_walk_count(&node, "checksum", &stored);
    root->walk->damaged |= stored != checksum;
    cv_walk_end(&node);
    return version;
}

static void print_exact(CvPrinter *printer, const char *key, CvFraction x) {
    CvContext *ctx = printer->text.ctx;
    cv_json_text(printer, cv_format(ctx, "%s_exact", key),
                 cv_is_fraction(x) ? cv_fraction_text(ctx, x) : NULL);
}

static void print_figure(CvPrinter *printer, const char *key, CvFraction x) {
    if (cv_is_fraction(x))
        cv_json_real(printer, key, cv_fraction_value(x));
    else
        cv_json_null(printer, key);
    print_exact(printer, key, x);
}

static void print_mean(CvPrinter *printer, const CvCheckReport *report, const char *key,
                       CvFraction mean) {
    CvContext *ctx = printer->text.ctx;
    CvInterval interval;
    print_figure(printer, key, mean);
    if (!cv_is_fraction(mean) ||
        !cv_interval_of_mean(ctx, report, cv_fraction_value(mean), &interval))
        return;
    cv_json_object(printer, cv_format(ctx, "%s_interval", key));
    cv_json_real(printer, "min", interval.least);
    cv_json_real(printer, "max", interval.most);
    cv_json_real(printer, "confidence", CV_CONFIDENCE);
    cv_json_end_object(printer);
}

static void print_errors(CvPrinter *printer, const CvCheckReport *report) {
    CvContext *ctx = printer->text.ctx;
    const CvTally *tally = &report->tally;
    CvDyadic total = cv_tally_weight(ctx, tally);
    cv_json_integer(printer, "max_errors", tally->errors);
    print_mean(printer, report, "mean_errors", cv_exact_mean_errors(ctx, tally));
    if (tally->odds_weight.count)
        print_mean(printer, report, "expected_errors", cv_rare_figure(ctx, report, CV_MEAN_ERRORS));
    print_figure(printer, "worst_expected_errors", cv_rare_figure(ctx, report, CV_EXPECTED_ERRORS));
    print_figure(printer, "worst_loss_probability",
                 cv_rare_figure(ctx, report, CV_LOSS_PROBABILITY));
    cv_json_array(printer, "histogram");
    CV_EACH (bin, tally->histogram) {
        cv_json_object(printer, NULL);
        cv_json_integer(printer, "errors", bin->errors);
        cv_json_real(printer, "share", cv_dyadic_ratio(bin->weight, total));
        cv_json_end_object(printer);
    }
    cv_json_end_array(printer);
}

static void print_answer(CvPrinter *printer, const CvCheckReport *report) {
    const CvTally *tally = &report->tally;
    cv_json_integer_if(printer, "result", cv_has_one_answer(report), tally->least_answer);
    if (tally->least_result <= tally->most_result) {
        cv_json_object(printer, "result_range");
        cv_json_integer(printer, "min", tally->least_result);
        cv_json_integer(printer, "max", tally->most_result);
        cv_json_end_object(printer);
    } else {
        cv_json_null(printer, "result_range");
    }
    if (tally->has_odds) {
        cv_json_object(printer, "accept_probability");
        cv_json_real(printer, "min", cv_dyadic_value(tally->least_accepting));
        cv_json_real(printer, "max", cv_dyadic_value(tally->most_accepting));
        cv_json_end_object(printer);
        cv_json_object(printer, "accept_probability_exact");
        cv_json_text(printer, "min", cv_dyadic_text(printer->text.ctx, tally->least_accepting));
        cv_json_text(printer, "max", cv_dyadic_text(printer->text.ctx, tally->most_accepting));
        cv_json_end_object(printer);
    } else if (report->scope.draws == CV_DRAWS_COINS) {
        cv_json_null(printer, "accept_probability");
    }
}

static void print_remarks(CvPrinter *printer, const char *key, CvRemarks remarks) {
    cv_json_array(printer, key);
    CvRemarks lines = cv_one_per_line(printer->text.ctx, remarks);
    CV_EACH (remark, lines) {
        cv_json_object(printer, NULL);
        cv_json_text(printer, "file", remark->file);
        cv_json_integer(printer, "line", remark->line);
        if (*remark->message)
            cv_json_text(printer, "message", remark->message);
        cv_json_end_object(printer);
    }
    cv_json_end_array(printer);
}

static void print_claims(CvPrinter *printer, const CvCheckReport *report) {
    const CvTally *tally = &report->tally;
    if (report->scope.claims != CV_CLAIMS_CHECKED)
        return;
    cv_json_text(printer, "claims_coverage", method_names[cv_claims_coverage(report)]);
    print_remarks(printer, "unchecked_claims", tally->unchecked);
    if (report->scope.proof.input_is_unknown && report->scope.proof.assumes_of_tape)
        cv_json_null(printer, "excluded_inputs");
    else
        cv_json_integer(printer, "excluded_inputs", tally->excluded_inputs);
    cv_json_integer(printer, "excluded_cases", tally->excluded_cases);
}

void cv_print_check_json(CvPrinter *printer, const CvCheckReport *report) {
    CvCheckReport walked = *report; // a walk takes no const, though this one changes nothing
    CvWalk walk = {.ctx = printer->text.ctx, .printer = printer};
    CvNode root = {.walk = &walk};
    cv_json_object(printer, NULL);
    cv_json_text(printer, "verdict", cv_verdict_name(cv_verdict(report)));
    cv_json_text(printer, "coverage", method_names[cv_least_coverage(report)]);
    if (cv_doubts(report))
        cv_json_text(printer, "undecided", cv_doubt_text(walk.ctx, report));
    cv_json_integer(printer, "peak_clean", report->tally.peak);
    cv_print_uncharged_json(printer, &report->scope.uncharged);
    if (report->scope.uncharged.inout_bits) {
        cv_json_object(printer, "cat");
        cv_json_integer(printer, "inout_bits", report->scope.uncharged.inout_bits);
        cv_json_end_object(printer);
    }
    print_errors(printer, report);
    print_answer(printer, report);
    uint32_t counterexample_sum = cv_walk_counterexample(&root, &walked);
    print_claims(printer, report);
    if (report->tally.knows_unreached)
        print_remarks(printer, "unreached", report->tally.unreached);
    cv_json_integer(printer, "tapes_run", report->tally.tapes);
    if (report->tally.guided_tapes)
        cv_json_integer(printer, "guided_tapes", report->tally.guided_tapes);
    cv_json_integer(printer, "steps", report->tally.steps);
    uint32_t scope_sum = cv_walk_scope(&root, &walked.scope);
    if (report->parts)
        cv_walk_shard(&root, &walked, scope_sum, counterexample_sum);
    cv_json_end_report(printer);
}
