#include "tools/cli/check/report.h"

#include <inttypes.h>
#include <string.h>

#include "tools/cli/terminal.h"
#include "vm/base/map.h"
#include "vm/ir/cbc.h"

// One argument of a command may be 128 KiB, on Linux.
enum { LONGEST_ARGUMENT = 100000 };

// A tape takes a byte for each bit in JSON, and a part of a check must stay within 1 GiB.
enum { LONGEST_TAPE_SPELLED = 1 << 26 };

// Two checks with the same fingerprint run the same programs at the same sizes.
static uint64_t fingerprint(CvContext *ctx, const CvImage *image, CvBits input) {
    CvText bytes = cv_encode(ctx, image->program);
    for (uint32_t id = 0; id < image->program->symbols.count; id++)
        cv_append(&bytes, &image->symbols[id].value, sizeof(CvWide));
    return cv_hash(bytes.data, bytes.length) ^
           cv_splitmix(cv_hash(input.words, (input.length + 7) / 8), image->tape_length);
}

static void add_proof(json_object *scope, const CvFindings *findings) {
    const CvProof *proof = &findings->proof;
    if (proof->obstacle)
        json_set_text(scope, "proof_obstacle", proof->obstacle);
    if (findings->plan.coverage != CV_COVER_PROVED)
        return;
    json_set_bool(scope, "proof_enumerated", proof->enumerated);
    json_set_bool(scope, "proof_trusts_solver", proof->trusts_solver);
    json_set_bool(scope, "max_errors_is_bound", proof->errors_are_bound);
    json_set_bool(scope, "peak_clean_is_bound", proof->peak_is_bound);
}

static json_object *make_scope(CvContext *ctx, const CvCheck *check, const CvFindings *findings) {
    const CvPlan *plan = &findings->plan;
    const CvImage *image = check->image;
    const CvInstr *draw = cv_first_draw(image->program);
    json_object *scope = json_object_new_object();
    json_set_text(scope, "method",
                  plan->coverage == CV_COVER_EXHAUSTIVE ? "exhaustive"
                  : plan->coverage == CV_COVER_PROVED   ? "proved"
                                                        : "sampled");
    json_set_count(scope, "control_bits", cv_control_bits(image->program));
    json_set_count(scope, "instructions", image->program->code.count);
    json_set(scope, "params", params_json(image));
    json_set_count(scope, "input_bits", image->input_length);
    json_set_count(scope, "tape_bits", image->tape_length);
    json_set_count(scope, "clean_limit", image->clean_limit);
    json_set_count(scope, "allowed_errors", image->allowed_errors);
    json_set_count(scope, "max_steps", check->max_steps);
    json_set_count(scope, "max_branches", check->max_branches);
    json_set(scope, "draws", draw ? json_object_new_string(cv_opcodes[draw->op].mnemonic) : NULL);
    json_set_bool(scope, "varies", image->program->varies);
    json_set_bool(scope, "against", check->plain != NULL);
    json_set_bool(scope, "all_inputs", check->all_inputs);
    json_set_count(scope, "inputs", plan->inputs);
    if (plan->coverage == CV_COVER_SAMPLED) {
        json_set_count(scope, "random_tapes", plan->random_tapes);
        json_set_count(scope, "odd_tapes", plan->odd_tapes);
        json_set_count(scope, "seed", check->seed);
    }
    add_proof(scope, findings);
    if (plan->refused_work > 0)
        json_set_text(scope, "would_take",
                      duration(ctx, plan->refused_work / CV_NOMINAL_STEPS_PER_SECOND));
    if (plan->uncountable)
        json_set_bool(scope, "uncountable", true);
    uint64_t print =
        fingerprint(ctx, image, check->input) ^ cv_splitmix(check->seed, plan->split_bits);
    if (check->plain)
        print ^= cv_splitmix(fingerprint(ctx, check->plain, check->plain_input), 0);
    json_set_text(scope, "fingerprint", cv_format(ctx, "%016" PRIx64, print));
    return scope;
}

// "3,8-15": the positions of the 1s. NULL if that would be too long for a command.
static const char *ones_text(CvContext *ctx, CvBits tape) {
    CvText text = {.ctx = ctx};
    CvBits zeros = cv_bits_new(ctx, tape.length);
    for (uint64_t first = 0, end; (first = cv_bits_next_difference(tape.words, zeros.words, first,
                                                                   tape.length)) < tape.length;
         first = end) {
        for (end = first + 1; end < tape.length && cv_field_get(tape.words, end, 1);)
            end++;
        cv_printf(&text, "%s%" PRIu64, text.length ? "," : "", first);
        if (end > first + 1)
            cv_printf(&text, "-%" PRIu64, end - 1);
        if (text.length > LONGEST_ARGUMENT)
            return NULL;
    }
    return cv_string(&text);
}

static const char *tape_option(CvContext *ctx, CvBits tape, const char *file) {
    const char *ones = ones_text(ctx, tape);
    if (!ones) // the file is padded to whole bytes, so it cannot give the length
        return cv_format(ctx, "--cat %" PRIu64 " --tape %s", tape.length,
                         file ? shell_word(ctx, file) : "FILE_FROM_TAPE_OUT");
    return *ones ? cv_format(ctx, "--tape-ones %s", ones) : "--tape zeros";
}

static void add_bits(CvContext *ctx, json_object *object, const char *key, CvBits bits,
                     CvText *command) {
    if (!command && bits.length > LONGEST_TAPE_SPELLED) {
        json_set(object, key, NULL);
        return;
    }
    const char *text = cv_bits_text(ctx, bits);
    json_set_text(object, key, text);
    if (command)
        cv_printf(command, " --%s %s", key, shell_word(ctx, text));
}

static json_object *make_counterexample(CvContext *ctx, const CvCheck *check,
                                        const CvCounterexample *found, const char *replay,
                                        const char *tape_file) {
    json_object *object = json_object_new_object();
    CvText command = {.ctx = ctx};
    cv_puts(&command, replay);
    add_bits(ctx, object, "tape", found->tape, NULL);
    json_set_text(object, "reason", cv_violation_name(found->violation));
    if (found->has_other_tape)
        add_bits(ctx, object, "other_tape", found->other_tape, NULL);
    if (check->all_inputs)
        add_bits(ctx, object, "input", found->input, &command);
    if (found->has_path)
        add_bits(ctx, object, cv_first_use(check->image->program, CV_RAND) ? "coins" : "witness",
                 found->path, &command);
    json_set_text(object, "explanation", found->explanation);
    json_set_text(object, "replay",
                  cv_format(ctx, "%s %s", command.data, tape_option(ctx, found->tape, tape_file)));
    if (found->has_other_tape)
        json_set_text(
            object, "other_replay",
            cv_format(ctx, "%s %s", command.data, tape_option(ctx, found->other_tape, NULL)));
    return object;
}

Report make_report(CvContext *ctx, const CvCheck *check, const CvFindings *findings,
                   const char *replay, const char *tape_file) {
    const CvCounterexample *found = &findings->counterexample;
    return (Report){make_scope(ctx, check, findings), findings->tally,
                    found->violation ? make_counterexample(ctx, check, found, replay, tape_file)
                                     : NULL,
                    found->unit};
}

void free_report(Report *report) {
    json_object_put(report->scope);
    json_object_put(report->counterexample);
    *report = (Report){0};
}

int report_status(const Report *report) {
    return report->counterexample ? EXIT_VIOLATED
           : report->tally.doubts ? EXIT_UNKNOWN
                                  : EXIT_HOLDS;
}

const char *verdict_name(const Report *report) {
    return report->counterexample ? "violated" : report->tally.doubts ? "unknown" : "holds";
}

const char *coverage_name(const Report *report) {
    return report->tally.doubts & CV_DOUBTS_OF_COVERAGE ? "sampled"
                                                        : json_text(report->scope, "method");
}

bool has_one_answer(const Report *report) {
    return !json_count(report->scope, "varies") && !json_count(report->scope, "all_inputs") &&
           report->tally.least_answer == report->tally.most_answer;
}

static const char *refusal_text(CvContext *ctx, json_object *scope) {
    if (json_count(scope, "uncountable"))
        return "what was asked is past the limit of 2^40 inputs, or of 2^63 batches of tapes over "
               "all inputs, so only a sample was tried (give smaller sizes)";
    return cv_format(
        ctx,
        "covering all that was asked would take one core %s, so only a sample was tried "
        "(--force starts it anyway)",
        json_text(scope, "would_take"));
}

const char *doubt_text(CvContext *ctx, const Report *report) {
    const char *const reasons[] = {
        cv_format(ctx, "a path had not halted after %s (--max-steps)",
                  counted(ctx, json_count(report->scope, "max_steps"), "step")),
        "a path goes round a cycle, so it need never halt",
        cv_format(ctx, "one tape's draws take more than %s values (--max-branches)",
                  grouped(ctx, json_count(report->scope, "max_branches"))),
        "memory ran out",
        "the plain program faults or does not halt",
        "the check was interrupted",
        refusal_text(ctx, report->scope),
        "memory ran out before every tape was tried",
        json_text(report->scope, "proof_obstacle"),
    };
    CvText text = {.ctx = ctx};
    for (size_t i = 0; i < CV_COUNT(reasons); i++)
        if (report->tally.doubts >> i & 1)
            cv_printf(&text, "%s%s", text.length ? "; " : "", reasons[i]);
    return cv_string(&text);
}

static void add_errors(CvContext *ctx, json_object *root, const CvTally *tally) {
    CvDyadic total = cv_tally_weight(ctx, tally);
    json_set_count(root, "max_errors", tally->errors);
    json_set(root, "mean_errors", total.count ? json_real(cv_mean_errors(ctx, tally)) : NULL);
    if (tally->odds_weight.count)
        json_set(root, "expected_errors",
                 json_real(cv_dyadic_ratio(tally->expected_errors, tally->odds_weight)));
    json_object *histogram = json_add_array(root, "histogram");
    CV_EACH (bin, tally->histogram) {
        json_object *item = json_append_object(histogram);
        json_set_count(item, "errors", bin->errors);
        json_set(item, "share", json_real(cv_dyadic_ratio(bin->weight, total)));
    }
}

static void add_answer(CvContext *ctx, json_object *root, const Report *report) {
    const CvTally *tally = &report->tally;
    json_set(root, "result",
             has_one_answer(report) ? json_object_new_uint64(tally->least_answer) : NULL);
    json_set(root, "result_range", NULL);
    if (tally->least_result <= tally->most_result) {
        json_object *range = json_add_object(root, "result_range");
        json_set_count(range, "min", tally->least_result);
        json_set_count(range, "max", tally->most_result);
    }
    if (strcmp(json_text(report->scope, "draws"), "rand") == 0)
        json_set(root, "accept_probability", NULL);
    if (tally->has_odds) {
        json_object *odds = json_add_object(root, "accept_probability");
        json_set(odds, "min", json_real(cv_dyadic_value(tally->least_accepting)));
        json_set(odds, "max", json_real(cv_dyadic_value(tally->most_accepting)));
        json_object *exact = json_add_object(root, "accept_probability_exact");
        json_set_text(exact, "min", cv_dyadic_text(ctx, tally->least_accepting));
        json_set_text(exact, "max", cv_dyadic_text(ctx, tally->most_accepting));
    }
}

json_object *report_json(CvContext *ctx, const Report *report) {
    const CvTally *tally = &report->tally;
    json_object *root = json_object_new_object();
    json_set_text(root, "verdict", verdict_name(report));
    json_set_text(root, "coverage", coverage_name(report));
    if (tally->doubts)
        json_set_text(root, "undecided", doubt_text(ctx, report));
    json_set_count(root, "peak_clean", tally->peak);
    json_set_count(root, "control_bits", json_count(report->scope, "control_bits"));
    add_errors(ctx, root, tally);
    add_answer(ctx, root, report);
    json_set(root, "counterexample", json_object_get(report->counterexample));
    json_set_count(root, "tapes_run", tally->tapes);
    json_set_count(root, "steps", tally->steps);
    json_set(root, "scope", json_object_get(report->scope));
    return root;
}
