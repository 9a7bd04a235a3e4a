// catcheck: check the catalytic promise over tapes, coins and witnesses.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "api/system/write.h"
#include "tools/cli/check/against.h"
#include "tools/cli/check/cluster.h"
#include "tools/cli/check/shard.h"
#include "tools/cli/setup.h"
#include "tools/cli/terminal.h"
#include "vm/base/file.h"

enum { MOST_JOBS = 4096, MOST_PARTS = 1 << 30, BAR_WIDTH = 24, SECONDS_WORTH_A_NOTE = 120 };

typedef struct {
    Setup setup;
    CvGiven samples, seed, max_steps, max_branches, proof_work, jobs;
    const char *against, *shard, *engine, *tape_out, *solver;
    bool exhaustive, prove, all_inputs, force, merge, json;
    uint64_t part, parts; // from --shard; 0 parts without it
} Options;

typedef struct {
    Progress line;
    double parallel; // cores at work on the whole check
    bool noted;
} Watcher;

static Cluster cluster;
static bool owes_part; // this rank has begun a check, so the others will wait to hear from it

static void add_check_options(Command *command, Options *options) {
    ADD_OPTIONS(
        command, {"exhaustive", 0, NULL, OPTION_FLAG, &options->exhaustive, "cover every tape"},
        {"prove", 0, NULL, OPTION_FLAG, &options->prove, "cover every tape by one symbolic run"},
        {"solver", 0, "PROGRAM", OPTION_TEXT, &options->solver,
         "the z3 that a proof may ask, or none (default z3)"},
        {"samples", 0, "K", OPTION_NUMBER, &options->samples,
         "cover K random tapes, and extreme ones"},
        {"all-inputs", 0, NULL, OPTION_FLAG, &options->all_inputs, "cover every input too"},
        {"against", 0, "PROGRAM", OPTION_TEXT, &options->against,
         "the answer must equal this deterministic program's"});
    add_setup_options(command, &options->setup);
    ADD_OPTIONS(
        command,
        {"seed", 0, "K", OPTION_NUMBER, &options->seed, "for the random tapes (default 0)"},
        {"max-steps", 0, "K", OPTION_NUMBER, &options->max_steps,
         "steps allowed to one path (default 10^9)"},
        {"max-branches", 0, "K", OPTION_NUMBER, &options->max_branches,
         "values tried at one tape's draws (default 2^22)"},
        {"proof-work", 0, "K", OPTION_NUMBER, &options->proof_work,
         "a proof's budget (default 5*10^8 with --prove)"},
        {"force", 0, NULL, OPTION_FLAG, &options->force,
         "start even work that would take a core years"},
        {"jobs", 'j', "J", OPTION_NUMBER, &options->jobs, "threads (default all cores)"},
        {"shard", 0, "K/N", OPTION_TEXT, &options->shard, "do part K of N, and print it as JSON"},
        {"merge", 0, NULL, OPTION_FLAG, &options->merge,
         "join the parts that are given as arguments"},
        {"tape-out", 0, "F", OPTION_TEXT, &options->tape_out, "write a counterexample's tape"},
        {"json", 0, NULL, OPTION_FLAG, &options->json, "print the report as one JSON object"});
    add_engine_option(command, &options->engine);
}

static bool read_shard(Command *command, Options *options) {
    const char *text = options->shard, *slash = strchr(text, '/');
    bool fine =
        slash && cv_parse_number(text, (size_t)(slash - text), &options->part) == CV_NUMBER_OK &&
        cv_parse_number(slash + 1, strlen(slash + 1), &options->parts) == CV_NUMBER_OK &&
        options->part >= 1 && options->part <= options->parts && options->parts <= MOST_PARTS;
    return fine ||
           !usage_error(command, "--shard takes K/N with 1 <= K <= N <= 2^30, not '%s'", text);
}

static bool reads_standard_input(const Command *command, const Options *options) {
    const Setup *setup = &options->setup;
    const char *paths[] = {command->arguments.count ? command->arguments.items[0] : NULL,
                           options->against, setup->input_file, setup->data, setup->graph};
    for (size_t i = 0; i < CV_COUNT(paths); i++)
        if (paths[i] && (strcmp(paths[i], "-") == 0 || strcmp(paths[i], "/dev/stdin") == 0))
            return true;
    return false;
}

static bool options_agree(Command *command, Options *options) {
    const char *problem = NULL;
    if (options->exhaustive + options->prove + options->samples.known > 1)
        problem = "give only one of --exhaustive, --prove and --samples";
    else if (options->samples.known &&
             (options->samples.value == 0 || options->samples.value > (CvWide)1 << 40))
        problem = "--samples takes a number from 1 to 2^40";
    else if (options->jobs.known && (options->jobs.value == 0 || options->jobs.value > MOST_JOBS))
        problem = "--jobs takes a number from 1 to 4096";
    else if (options->shard && cluster.size > 1)
        problem = "MPI shares out the tapes itself, so leave out --shard";
    else if (options->tape_out && cluster.size > 1)
        problem = "--tape-out needs one process; under MPI, take the tape from --json";
    else if (cluster.size > 1 && !options->merge && reads_standard_input(command, options))
        problem =
            "under MPI only rank 0 has standard input, so give a file that every rank can read";
    if (problem)
        return !usage_error(command, "%s", problem);
    return !options->shard || read_shard(command, options);
}

static bool show_progress(void *data, const CvPlan *plan, double done) {
    Watcher *watcher = data;
    CvContext ctx = {0};
    double expected = plan ? plan->work / CV_NOMINAL_STEPS_PER_SECOND / watcher->parallel : 0;
    if (expected > SECONDS_WORTH_A_NOTE && !watcher->noted && cluster.rank == 0) {
        progress_end(&watcher->line);
        fprintf(stderr, "catcheck: note: this may take %s\n", duration(&ctx, expected));
        watcher->noted = true;
    }
    if (plan && progress_is_due(&watcher->line)) {
        double spent = seconds_now() - watcher->line.started;
        progress_show(&watcher->line,
                      cv_format(&ctx, "[%-*.*s] %3.0f%%, %s left (Ctrl-C reports)", BAR_WIDTH,
                                (int)(done * BAR_WIDTH), "########################", done * 100,
                                duration(&ctx, done > 0 ? spent / done - spent : expected)));
    }
    cv_context_free(&ctx);
    return !was_interrupted() && !cluster_has_failed();
}

static bool prepare(Command *command, Options *options, CvCheck *check) {
    CvContext *ctx = command->ctx;
    Setup *setup = &options->setup;
    const CvProgram *program =
        open_program(command, only_argument(command, "one program"), setup->folders);
    const CvProgram *plain =
        program ? open_program(command, options->against, setup->folders) : NULL;
    if (!program || (options->against && !plain) || !read_request(command, setup) ||
        !read_engine(command, options->engine, &check->engine) ||
        (options->tape_out && !check_output(command, options->tape_out)))
        return false;
    setup->request.any_input = options->all_inputs;
    CvLoadRequest request =
        plain ? without_plain_names(ctx, setup->request, program, plain) : setup->request;
    check->image = cv_load(ctx, program, &request, &check->input);
    return check->image && (!plain || load_plain(ctx, setup->request, plain, check));
}

// The catvm command that runs the same program at the same sizes.
static const char *replay_command(Command *command, const Options *options, const CvImage *image) {
    CvContext *ctx = command->ctx;
    const Setup *setup = &options->setup;
    CvText text = {.ctx = ctx};
    const char *path = command->arguments.items[0];
    cv_printf(&text, "catvm %s%s", path[0] == '-' ? "./" : "", shell_word(ctx, path));
    CV_EACH (folder, setup->folders)
        cv_printf(&text, " -I %s", shell_word(ctx, *folder));
    for (uint32_t id = 0; id < image->program->symbols.count; id++) {
        const CvSymbol *symbol = &image->program->symbols.items[id];
        bool given =
            options->all_inputs && setup->request.data; // the file itself cannot be passed on
        CV_EACH (define, setup->request.defines.members)
            given |= define->name == symbol->name;
        if (!given || symbol->kind != CV_PARAM || !image->symbols[id].known)
            continue;
        // Beside a renumbered graph, a number could be taken for a vertex's name.
        const char *value = setup->renumber && !options->all_inputs
                                ? shell_word(ctx, typed_define(setup, symbol->name))
                                : cv_decimal(ctx, image->symbols[id].value);
        cv_printf(&text, " -D %s=%s", symbol->name, value);
    }
    const struct {
        const char *name;
        CvGiven value;
    } numbers[] = {{"clean", setup->request.clean_limit},
                   {"cat", setup->request.tape_length},
                   {"errors", setup->request.allowed_errors}};
    for (size_t i = 0; i < CV_COUNT(numbers); i++)
        if (numbers[i].value.known)
            cv_printf(&text, " --%s %s", numbers[i].name, cv_decimal(ctx, numbers[i].value.value));
    const char *const inputs[][2] = {{"input", setup->input},
                                     {"input-file", setup->input_file},
                                     {"data", setup->data},
                                     {"graph", setup->graph}};
    for (size_t i = 0; i < CV_COUNT(inputs) && !options->all_inputs; i++)
        if (inputs[i][1])
            cv_printf(&text, " --%s %s", inputs[i][0], shell_word(ctx, inputs[i][1]));
    cv_puts(&text, options->all_inputs ? "" : graph_options_text(ctx, setup));
    return text.data;
}

static uint64_t value_or(CvGiven given, uint64_t otherwise) {
    return given.known ? (uint64_t)given.value : otherwise;
}

static bool check_program(Command *command, Options *options, Report *report) {
    Watcher watcher = {.line = progress_start()};
    CvCheck check = {.all_inputs = options->all_inputs,
                     .coverage = options->exhaustive      ? CV_COVER_EXHAUSTIVE
                                 : options->prove         ? CV_COVER_PROVED
                                 : options->samples.known ? CV_COVER_SAMPLED
                                                          : CV_COVER_BEST,
                     .samples = value_or(options->samples, 0),
                     .seed = value_or(options->seed, 0),
                     .max_steps = value_or(options->max_steps, CV_DEFAULT_MAX_STEPS),
                     .max_branches = value_or(options->max_branches, CV_DEFAULT_MAX_BRANCHES),
                     .force = options->force,
                     .proof_work = value_or(options->proof_work, 0),
                     .solver = !options->solver                       ? "z3"
                               : strcmp(options->solver, "none") != 0 ? options->solver
                                                                      : NULL,
                     .jobs = (unsigned)value_or(options->jobs,
                                                cv_max(1, usable_cores() / cluster.sharing_cores)),
                     .part = options->shard ? options->part - 1 : cluster.rank,
                     .parts = options->shard ? options->parts : cluster.size,
                     .progress = show_progress,
                     .progress_data = &watcher};
    if (!prepare(command, options, &check))
        return false;
    print_diags(command);
    watcher.parallel = (double)check.jobs * (double)check.parts;
    catch_interrupt();
    CvFindings findings;
    bool checked = cv_check(command->ctx, &check, &findings);
    progress_end(&watcher.line);
    if (!checked)
        return false;
    if (findings.counterexample.violation == CV_VIOLATES_BY_FAULT && check.input.length == 0 &&
        cv_has_views(check.image->program, CV_INPUT))
        cv_note(command->ctx, CV_NOWHERE,
                "the input is empty; give one, or cover them all with --all-inputs");
    CvBits tape = findings.counterexample.tape;
    if (options->tape_out && findings.counterexample.violation &&
        !cv_write_file(command->ctx, options->tape_out, tape.words, (tape.length + 7) / 8))
        return false;
    *report = make_report(command->ctx, &check, &findings,
                          replay_command(command, options, check.image), options->tape_out);
    return true;
}

static bool merge_files(Command *command, Report *report) {
    static const CvFileLimit limit = {1 << 30, "1 GiB for a part of a check"};
    ShardText *shards = CV_NEW(command->ctx, ShardText, command->arguments.count);
    if (command->arguments.count == 0)
        return !usage_error(command, "give the files of the parts to merge");
    for (uint32_t i = 0; i < command->arguments.count; i++) {
        const CvSource *source =
            cv_read_source(command->ctx, command->arguments.items[i], limit, CV_NOWHERE);
        if (!source)
            return false;
        shards[i] = (ShardText){source->path, source->text};
    }
    return merge_shards(command->ctx, shards, command->arguments.count, report);
}

// Ranks are shards that hand their parts to rank 0. True on rank 0, if all had one.
static bool join_ranks(CvContext *ctx, Report *report) {
    json_object *part = shard_json(ctx, report, cluster.rank + 1, cluster.size);
    const char *text = cv_format(ctx, "%s", json_object_to_json_string(part));
    json_object_put(part);
    free_report(report);
    owes_part = false;
    const RankReport *ranks = cluster_gather(ctx, (RankReport){.text = text});
    if (!ranks)
        return false;
    ShardText *shards = CV_NEW(ctx, ShardText, cluster.size);
    for (unsigned rank = 0; rank < cluster.size; rank++) {
        if (ranks[rank].failed) // the first is enough, since the rest tend to repeat it
            return cv_error(ctx, CV_NOWHERE, "rank %u failed: %s", rank, ranks[rank].text);
        shards[rank] = (ShardText){cv_format(ctx, "rank %u's part", rank), ranks[rank].text};
    }
    return merge_shards(ctx, shards, cluster.size, report);
}

// A rank that fails hands over its first error in place of a part.
static void share_failure(Command *command) {
    if (!owes_part)
        return;
    CvContext *ctx = command->ctx;
    const char *text = NULL;
    CV_EACH (diag, ctx->diags)
        if (diag->severity == CV_ERROR && !text)
            text = diag->origin.source
                       ? cv_format(ctx, "%s: %s", cv_place_text(ctx, diag->origin), diag->message)
                       : diag->message;
    owes_part = false;
    cluster_gather(ctx, (RankReport){.failed = true, .text = text ? text : "it gave no reason"});
}

static int run(Command *command) {
    Options options = {0};
    Report report = {0};
    add_check_options(command, &options);
    if (!parse_options(command) || !options_agree(command, &options))
        return command->status;
    if (options.merge && cluster.rank > 0)
        return 0;
    owes_part = cluster.size > 1 && !options.merge;
    bool done =
        options.merge ? merge_files(command, &report) : check_program(command, &options, &report);
    if (done && owes_part)
        done = join_ranks(command->ctx, &report);
    if (!done)
        return EXIT_USAGE;
    if (options.shard && !options.merge)
        print_json(shard_json(command->ctx, &report, options.part, options.parts), NULL, 0);
    else if (options.json)
        print_json(report_json(command->ctx, &report), NULL, 0);
    else
        print_report(command->ctx, &report);
    int status = report_status(&report);
    free_report(&report);
    return status;
}

int main(int argc, char **argv) {
    Command command = {
        .name = "catcheck",
        .usage = "[options] PROGRAM\n--merge [--json] PART.json...",
        .about = "Checks that a catalytic program keeps its promise on every tape, coin string and "
                 "witness.\n"
                 "With no coverage option it takes the strongest that it can reach in seconds.",
        .ending = "exit: 0 holds, 1 violated, 2 wrong usage or a bad file, 7 unknown",
        .run = run,
        .on_failure = share_failure,
        .offers_json = true};
    cluster = cluster_start();
    // Rank 0 speaks for all. The standard input of the others may never end.
    if (cluster.rank > 0 &&
        !(freopen("/dev/null", "r", stdin) && freopen("/dev/null", "w", stdout) &&
          freopen("/dev/null", "w", stderr)))
        return EXIT_USAGE;
    return cluster_finish(run_command(&command, argc, argv));
}
