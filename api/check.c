#include "api/check.h"

#include <inttypes.h>
#include <string.h>

#include "api/check/against.h"
#include "api/check/checkpoint.h"
#include "api/check/rare.h"
#include "api/check/replay.h"
#include "api/circuit/check.h"
#include "api/circuit/open.h"
#include "api/open.h"
#include "api/request.h"
#include "check/claims.h"
#include "vm/base/host.h"
#include "vm/base/map.h"
#include "vm/ir/cbc.h"

enum { MOST_JOBS = 4096, MOST_PARTS = 1 << 30 };

static bool read_shard(CvContext *ctx, const char *text, CvCheck *check) {
    const char *slash = strchr(text, '/');
    uint64_t part = 0;
    bool fine = slash && cv_parse_number(text, (size_t)(slash - text), &part) == CV_NUMBER_OK &&
                cv_parse_number(slash + 1, strlen(slash + 1), &check->parts) == CV_NUMBER_OK &&
                part >= 1 && part <= check->parts && check->parts <= MOST_PARTS;
    check->part = part - 1;
    return fine ||
           cv_error(ctx, CV_NOWHERE, "--shard takes K/N with 1 <= K <= N <= 2^30, not '%s'", text);
}

static bool is_outside(CvGiven given, CvWide most) {
    return given.known && (given.value < 1 || given.value > most);
}

bool cv_read_check_options(CvContext *ctx, const CvOptions *options, CvCheck *check) {
    if (options->exhaustive + options->prove + options->samples.known > 1)
        return cv_error(ctx, CV_NOWHERE, "give only one of --exhaustive, --prove and --samples");
    if (is_outside(options->samples, (CvWide)1 << 40))
        return cv_error(ctx, CV_NOWHERE, "--samples takes a number from 1 to 2^40");
    if (is_outside(options->jobs, MOST_JOBS))
        return cv_error(ctx, CV_NOWHERE, "--jobs takes a number from 1 to 4096");
    if (is_outside(options->proof_memory, (CvWide)1 << 24))
        return cv_error(ctx, CV_NOWHERE, "--proof-memory takes a number of MiB, from 1 to 2^24");
    if (options->checkpoint_every.known && !options->checkpoint)
        return cv_error(ctx, CV_NOWHERE, "--checkpoint-every needs --checkpoint");
    const char *solver = options->solver ? options->solver : "z3";
    unsigned cores = CV_HOST_HAS(ctx->host, usable_cores) ? ctx->host->usable_cores() : 1;
    *check = (CvCheck){.all_inputs = options->all_inputs,
                       .coverage = options->exhaustive      ? CV_COVER_EXHAUSTIVE
                                   : options->prove         ? CV_COVER_PROVED
                                   : options->samples.known ? CV_COVER_SAMPLED
                                                            : CV_COVER_BEST,
                       .samples = cv_given_or(options->samples, 0),
                       .seed = cv_given_or(options->seed, 0),
                       .max_steps = cv_given_or(options->max_steps, CV_DEFAULT_MAX_STEPS),
                       .steps_by_default = !options->max_steps.known,
                       .max_branches = cv_given_or(options->max_branches, CV_DEFAULT_MAX_BRANCHES),
                       .force = options->force,
                       .proof_work = cv_given_or(options->proof_work, 0),
                       .proof_memory = cv_given_or(options->proof_memory, 0),
                       .solver = strcmp(solver, "none") == 0 ? NULL : solver,
                       .sat_use = strcmp(solver, "none") == 0 ? CV_SAT_UNUSED : CV_SAT_FOR_CIRCUITS,
                       .jobs = (unsigned)cv_given_or(options->jobs, cores)};
    if (!cv_read_rare_bounds(ctx, options, check))
        return false;
    return !options->shard || read_shard(ctx, options->shard, check);
}

static const CvProgram *open_plain(CvContext *ctx, const CvOptions *options) {
    if (!cv_names_circuit(options->against))
        return cv_open_program(ctx, options->against, options->folders);
    cv_error(ctx, CV_NOWHERE, "only a circuit can be checked against a circuit");
    return NULL;
}

bool cv_load_check(CvContext *ctx, const CvProgram *program, const CvOptions *options,
                   CvCheck *check) {
    check->is_circuit = program->circuit != NULL;
    if (check->is_circuit && !cv_suits_circuit_check(ctx, program->circuit, options))
        return false;
    program = cv_program_for(ctx, program, options);
    if (!program)
        return false;
    bool has_plain = options->against && !check->is_circuit; // a circuit has it among its claims
    const CvProgram *plain = has_plain ? open_plain(ctx, options) : NULL;
    CvLoadRequest request;
    if ((has_plain && !plain) || !cv_read_request(ctx, options, &request) ||
        !cv_parse_engine(ctx, options->engine, &check->engine))
        return false;
    request.any_input = options->all_inputs;
    CvLoadRequest own = plain ? cv_without_plain_names(ctx, request, program, plain) : request;
    check->image = cv_load(ctx, program, &own, &check->input);
    if (check->image && !options->no_claims)
        cv_take_claims(ctx, check);
    return check->image && (!plain || cv_load_plain(ctx, request, plain, check));
}

static uint64_t image_fingerprint(CvContext *ctx, const CvImage *image, CvBits input) {
    CvText bytes = cv_encode_meaning(ctx, image->program);
    for (uint32_t id = 0; id < image->program->symbols.count; id++)
        cv_append(&bytes, &image->symbols[id].value, sizeof(CvWide));
    return cv_hash(bytes.data, bytes.length) ^
           cv_splitmix(cv_hash(input.words, (size_t)((input.length + 7) / 8)), image->tape_length);
}

static uint64_t program_fingerprint(CvContext *ctx, const CvProgram *program) {
    CvText bytes = cv_encode_meaning(ctx, program);
    return cv_hash(bytes.data, bytes.length);
}

// Two checks with the same fingerprint run the same programs at the same sizes.
static uint64_t check_fingerprint(CvContext *ctx, const CvCheck *check) {
    uint64_t print = image_fingerprint(ctx, check->image, check->input);
    if (check->plain)
        print ^= cv_splitmix(image_fingerprint(ctx, check->plain, check->plain_input), 0);
    if (check->claims && !check->claims->unchecked)
        print ^= cv_splitmix(program_fingerprint(ctx, check->claims->checked.program), 1);
    return print;
}

// And in the same units.
static const char *fingerprint(CvContext *ctx, const CvCheck *check, const CvPlan *plan) {
    return cv_format(ctx, "%016" PRIx64,
                     check_fingerprint(ctx, check) ^ cv_splitmix(check->seed, plan->split_bits));
}

static CvCheckScope scope_of(CvContext *ctx, const CvCheck *check, const CvFindings *findings) {
    const CvPlan *plan = &findings->plan;
    const CvImage *image = check->image;
    double refused_seconds = plan->refused_work / CV_NOMINAL_STEPS_PER_SECOND;
    return (CvCheckScope){.method = plan->coverage,
                          .uncharged = cv_uncharged(ctx, image),
                          .tape_bits = image->tape_length,
                          .clean_limit = image->clean_limit,
                          .allowed_errors = image->allowed_errors,
                          .max_steps = check->max_steps,
                          .max_branches = check->max_branches,
                          .draws = cv_first_use(image->program, CV_RAND)    ? CV_DRAWS_COINS
                                   : cv_first_use(image->program, CV_GUESS) ? CV_DRAWS_WITNESS
                                                                            : CV_DRAWS_NOTHING,
                          .varies = image->program->varies,
                          .against = check->plain != NULL,
                          .all_inputs = check->all_inputs,
                          .inputs = plan->inputs,
                          .random_tapes = plan->random_tapes,
                          .extreme_tapes = plan->extreme_tapes,
                          .seed = check->seed,
                          .proof = findings->proof,
                          .would_take =
                              refused_seconds > 0 ? cv_duration(ctx, refused_seconds) : NULL,
                          .uncountable = plan->uncountable,
                          .claims_method = findings->claims_coverage,
                          .fingerprint = fingerprint(ctx, check, plan)};
}

static bool tell_monitor(void *monitor, const CvPlan *plan, double done) {
    return cv_goes_on(
        *(CvMonitor *)monitor,
        (CvProgress){.stage = CV_STAGE_CHECKING,
                     .done = plan ? done : -1,
                     .core_seconds = plan ? plan->work / CV_NOMINAL_STEPS_PER_SECOND : 0});
}

static bool check_with_checkpoint(CvContext *ctx, CvCheck check, const CvOptions *options,
                                  CvFindings *findings) {
    CvCheckpointFile file;
    check.checkpoint = &file.checkpoint;
    return cv_open_checkpoint(ctx, &check, options, check_fingerprint(ctx, &check), &file) &&
           cv_check(ctx, &check, findings) && cv_close_checkpoint(&file, findings);
}

bool cv_run_check(CvContext *ctx, const CvCheck *check, const char *program_path,
                  const char *tape_file, const CvOptions *options, CvMonitor monitor,
                  CvCheckReport *report) {
    CvCheck monitored = *check;
    monitored.progress = tell_monitor;
    monitored.progress_data = &monitor;
    CvFindings findings;
    if (options->checkpoint ? !check_with_checkpoint(ctx, monitored, options, &findings)
                            : !cv_check(ctx, &monitored, &findings))
        return false;
    *report = (CvCheckReport){.scope = scope_of(ctx, check, &findings),
                              .tally = findings.tally,
                              .counterexample = findings.counterexample,
                              .part = check->part + 1,
                              .parts = check->parts};
    if (check->image->program->claims)
        report->scope.claims = options->no_claims ? CV_CLAIMS_SKIPPED : CV_CLAIMS_CHECKED;
    memcpy(report->scope.rare_bounds, check->rare_bounds, sizeof check->rare_bounds);
    if (check->is_circuit)
        cv_report_on_circuit(ctx, check, program_path, options, report);
    else if (cv_names_a_tape(&findings.counterexample))
        cv_add_replays(ctx, program_path, tape_file, options, report);
    cv_conclude_check(ctx, report);
    bool may_lack_input = findings.counterexample.violation == CV_VIOLATES_BY_FAULT ||
                          findings.counterexample.violation == CV_BREAKS_CLAIM ||
                          report->own_doubts & CV_DOUBT_ALL_EXCLUDED;
    if (may_lack_input && check->input.length == 0 && cv_has_views(check->image->program, CV_INPUT))
        cv_note(ctx, CV_NOWHERE,
                "the input is empty; give one, or cover them all with --all-inputs");
    return true;
}

bool cv_perform_check(CvContext *ctx, const CvProgram *program, const char *program_path,
                      const CvOptions *options, CvMonitor monitor, CvCheckReport *report) {
    CvCheck check = {0};
    return cv_read_check_options(ctx, options, &check) &&
           cv_load_check(ctx, program, options, &check) &&
           cv_run_check(ctx, &check, program_path, NULL, options, monitor, report);
}
