// catcheck: check the catalytic promise over tapes, coins and witnesses.
#include <string.h>

#include "api/check.h"
#include "api/check/rare.h"
#include "api/system/write.h"
#include "tools/cli/check/cluster.h"
#include "tools/cli/options.h"
#include "tools/cli/output.h"
#include "tools/cli/sweep.h"
#include "tools/cli/terminal.h"
#include "vm/base/file.h"

enum { BAR_WIDTH = 24, SECONDS_WORTH_A_NOTE = 120 };

typedef struct {
    CvOptions options;
    const char *tape_out, *sweep, *figure;
    bool merge, json;
} Flags;

typedef struct {
    Progress line;
    double parallel;    // cores at work on the whole check
    double done_before; // by an earlier process, or negative until the work begins
    bool noted;
} Watcher;

static Cluster cluster;
static bool owes_part; // this rank has begun a check, so the others will wait to hear from it

static void add_check_options(Command *command, Flags *flags) {
    CvOptions *options = &flags->options;
    ADD_OPTIONS(
        command, {"exhaustive", 0, NULL, OPTION_FLAG, &options->exhaustive, "cover every tape"},
        {"prove", 0, NULL, OPTION_FLAG, &options->prove, "cover every tape by one symbolic run"},
        {"solver", 0, "PROGRAM", OPTION_TEXT, &options->solver,
         "the z3 that a proof may ask (default z3), or none for no SMT or SAT solver"},
        {"samples", 0, "K", OPTION_NUMBER, &options->samples,
         "cover K random tapes, and extreme ones"},
        {"all-inputs", 0, NULL, OPTION_FLAG, &options->all_inputs, "cover every input too"},
        {"against", 0, "PROGRAM", OPTION_TEXT, &options->against,
         "a deterministic program, or a circuit, to agree with"},
        {"no-claims", 0, NULL, OPTION_FLAG, &options->no_claims, "skip the program's claims"},
        {"max-mean-errors", 0, "X", OPTION_TEXT, &options->max_mean_errors,
         "wrong bits allowed in the mean over tapes and coins"},
        {"max-expected-errors", 0, "X", OPTION_TEXT, &options->max_expected_errors,
         "the same over coins, on the worst tape"},
        {"max-loss-probability", 0, "X", OPTION_TEXT, &options->max_loss_probability,
         "the chance allowed that any bit is wrong, as in 1/8"});
    add_circuit_options(command, options);
    add_load_options(command, options);
    ADD_OPTIONS(
        command,
        {"seed", 0, "K", OPTION_NUMBER, &options->seed, "for the random tapes (default 0)"},
        {"max-steps", 0, "K", OPTION_NUMBER, &options->max_steps,
         "steps allowed to one path (default 10^9)"},
        {"max-branches", 0, "K", OPTION_NUMBER, &options->max_branches,
         "values tried at one tape's draws (default 2^22)"},
        {"proof-work", 0, "K", OPTION_NUMBER, &options->proof_work,
         "a proof's budget (default 5*10^8 with --prove)"},
        {"proof-memory", 0, "M", OPTION_NUMBER, &options->proof_memory,
         "MiB that a proof's terms may take (default 600)"},
        {"force", 0, NULL, OPTION_FLAG, &options->force,
         "start even work that would take a core years"},
        {"jobs", 'j', "J", OPTION_NUMBER, &options->jobs, "threads (default all cores)"},
        {"shard", 0, "K/N", OPTION_TEXT, &options->shard, "do part K of N, and print it as JSON"},
        {"merge", 0, NULL, OPTION_FLAG, &flags->merge,
         "join the parts that are given as arguments"},
        {"checkpoint", 0, "F", OPTION_TEXT, &options->checkpoint,
         "save the work in F, and go on from F if it is there"},
        {"checkpoint-every", 0, "S", OPTION_NUMBER, &options->checkpoint_every,
         "seconds between saves (default 10)"},
        {"sweep", 0, "P=LIST", OPTION_TEXT, &flags->sweep,
         "check at each value, as in P=4,8,16; print CSV"},
        {"report", 0, "F.svg", OPTION_TEXT, &flags->figure, "also write that sweep as a figure"},
        {"tape-out", 0, "F", OPTION_TEXT, &flags->tape_out, "write a counterexample's tape"},
        {"json", 0, NULL, OPTION_FLAG, &flags->json, "print the report as one JSON object"});
    add_engine_flag(command, options);
}

static bool reads_standard_input(const Command *command, const CvOptions *options) {
    const char *paths[] = {command->arguments.count ? command->arguments.items[0] : NULL,
                           options->against, options->input_file, options->data, options->graph};
    for (size_t i = 0; i < CV_COUNT(paths); i++)
        if (paths[i] && (strcmp(paths[i], "-") == 0 || strcmp(paths[i], "/dev/stdin") == 0))
            return true;
    return false;
}

static bool suits_many_ranks(Command *command, const Flags *flags) {
    const char *problem = NULL;
    if (flags->options.shard)
        problem = "MPI shares out the tapes itself, so leave out --shard";
    else if (flags->tape_out)
        problem = "--tape-out needs one process; under MPI, take the tape from --json";
    else if (!flags->merge && reads_standard_input(command, &flags->options))
        problem =
            "under MPI only rank 0 has standard input, so give a file that every rank can read";
    return !problem || !usage_error(command, "%s", problem);
}

// Passing over a bound in silence would let `holds` be taken to cover it.
static bool suits_merging(Command *command, const Flags *flags, const CvCheck *check) {
    if (flags->options.checkpoint)
        return !usage_error(command, "--merge runs no tapes, so it has no --checkpoint");
    for (CvRareFigure figure = 0; figure < CV_RARE_FIGURES; figure++)
        if (cv_is_fraction(check->rare_bounds[figure]))
            return !usage_error(
                command,
                "--merge takes the bounds from the parts, so give %s to each of them instead",
                cv_rare_options[figure]);
    return true;
}

static bool show_progress(void *data, const CvProgress *progress) {
    Watcher *watcher = data;
    CvContext ctx = {0};
    double done = progress->done, expected = progress->core_seconds / watcher->parallel;
    if (expected > SECONDS_WORTH_A_NOTE && !watcher->noted && cluster.rank == 0) {
        progress_end(&watcher->line);
        fprintf(stderr, "catcheck: note: this may take %s\n", cv_duration(&ctx, expected));
        watcher->noted = true;
    }
    if (done >= 0 && (watcher->done_before < 0 || done < watcher->done_before))
        watcher->done_before = done;
    if (done >= 0 && progress_is_due(&watcher->line)) {
        double spent = seconds_now() - watcher->line.started, gained = done - watcher->done_before;
        double left = (1 - done) * (gained > 0 ? spent / gained : expected);
        progress_show(&watcher->line,
                      cv_format(&ctx, "[%-*.*s] %3.0f%%, %s left (Ctrl-C reports)", BAR_WIDTH,
                                (int)(done * BAR_WIDTH), "########################", done * 100,
                                cv_duration(&ctx, left)));
    }
    cv_context_free(&ctx);
    return !was_interrupted() && !cluster_has_failed();
}

static bool check_program(Command *command, const Flags *flags, CvCheck *check,
                          CvCheckReport *report) {
    CvContext *ctx = command->ctx;
    const CvOptions *options = &flags->options;
    Watcher watcher = {.line = progress_start(), .done_before = -1};
    const CvProgram *program = open_argument(command, options);
    if (!program || !cv_load_check(ctx, program, options, check) ||
        (flags->tape_out && !may_write(command, flags->tape_out)))
        return false;
    if (flags->tape_out && options->checkpoint &&
        cv_same_file(ctx, flags->tape_out, options->checkpoint))
        return !usage_error(command, "--checkpoint and --tape-out name the same file");
    if (!options->jobs.known)
        check->jobs = (unsigned)cv_max(1, check->jobs / cluster.sharing_cores);
    if (cluster.size > 1) {
        check->part = cluster.rank;
        check->parts = cluster.size;
    }
    start_report(command); // so warnings come before the wait, and notes after the report
    watcher.parallel = (double)check->jobs * (double)cv_max(1, check->parts);
    catch_interrupt();
    if (options->checkpoint)
        catch_batch_warnings();
    bool checked = cv_run_check(ctx, check, command->arguments.items[0], flags->tape_out, options,
                                (CvMonitor){show_progress, &watcher}, report);
    progress_end(&watcher.line);
    if (!checked || !flags->tape_out || !report->counterexample.violation)
        return checked;
    if (!report->replay) {
        cv_note(ctx, CV_NOWHERE, "no one tape shows this violation, so '%s' was not written",
                flags->tape_out);
        return true;
    }
    CvBits tape = report->counterexample.tape;
    return cv_write_file(ctx, flags->tape_out, tape.words, (tape.length + 7) / 8);
}

static CvMonitor begin_row(void *data) {
    Watcher *watcher = data;
    *watcher =
        (Watcher){.line = progress_start(), .parallel = watcher->parallel, .done_before = -1};
    return (CvMonitor){show_progress, watcher};
}

static void end_row(void *data) {
    progress_end(&((Watcher *)data)->line);
}

static int sweep(Command *command, const Flags *flags, const CvCheck *check) {
    if (!flags->sweep || (flags->figure && !names_a_figure(flags->figure)))
        return usage_error(command, "--report needs --sweep, and writes a figure, F.svg");
    if (flags->json || flags->tape_out || flags->merge || flags->options.shard || cluster.size > 1)
        return usage_error(command, "--sweep prints many checks as CSV, so it has no --json, "
                                    "--tape-out, --shard or --merge, and takes one process");
    if (flags->options.checkpoint)
        catch_batch_warnings();
    Watcher watcher = {.parallel = check->jobs};
    return run_sweep(command,
                     (CvSweepRequest){.kind = CV_SWEEP_CHECKS,
                                      .values = flags->sweep,
                                      .options = &flags->options,
                                      .output = flags->figure},
                     (RowWatcher){begin_row, end_row, &watcher, NULL});
}

static bool merge_files(Command *command, CvCheckReport *report) {
    static const CvFileLimit limit = {1 << 30, "1 GiB for a part of a check"};
    CvShardFile *files = CV_NEW(command->ctx, CvShardFile, command->arguments.count);
    for (uint32_t i = 0; i < command->arguments.count; i++) {
        files[i].name = command->arguments.items[i];
        if (!cv_read_file(command->ctx, files[i].name, limit, CV_NOWHERE, &files[i].bytes))
            return false;
    }
    start_report(command);
    return cv_merge_shards(command->ctx, files, command->arguments.count, report);
}

// Ranks are shards that hand their parts to rank 0. True on rank 0, if all had one.
static bool join_ranks(CvContext *ctx, CvCheckReport *report) {
    CvPrinter part = {.text.ctx = ctx};
    cv_print_check_json(&part, report);
    owes_part = false;
    const RankReport *ranks = cluster_gather(ctx, (RankReport){.text = part.text.data});
    if (!ranks)
        return false;
    CvShardFile *files = CV_NEW(ctx, CvShardFile, cluster.size);
    for (unsigned rank = 0; rank < cluster.size; rank++) {
        if (ranks[rank].failed) // the first is enough, since the rest tend to repeat it
            return cv_error(ctx, CV_NOWHERE, "rank %u failed: %s", rank, ranks[rank].text);
        files[rank] = (CvShardFile){cv_format(ctx, "rank %u's part", rank), {.ctx = ctx}};
        cv_puts(&files[rank].bytes, ranks[rank].text);
    }
    return cv_merge_shards(ctx, files, cluster.size, report);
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
    Flags flags = {0};
    CvCheck check;
    CvCheckReport report = {0};
    add_check_options(command, &flags);
    if (!parse_options(command))
        return command->status;
    if (!cv_read_check_options(command->ctx, &flags.options, &check) ||
        (flags.merge && !suits_merging(command, &flags, &check)) ||
        (cluster.size > 1 && !suits_many_ranks(command, &flags)))
        return EXIT_USAGE;
    if (flags.sweep || flags.figure)
        return sweep(command, &flags, &check);
    if (flags.merge && cluster.rank > 0)
        return 0;
    if (flags.options.checkpoint && cluster.rank > 0)
        flags.options.checkpoint =
            cv_format(command->ctx, "%s.%u", flags.options.checkpoint, cluster.rank);
    owes_part = cluster.size > 1 && !flags.merge;
    bool done = flags.merge ? merge_files(command, &report)
                            : check_program(command, &flags, &check, &report);
    if (done && owes_part)
        done = join_ranks(command->ctx, &report);
    if (!done)
        return EXIT_USAGE;
    if (flags.json || report.parts)
        cv_print_check_json(&command->printer, &report);
    else
        cv_print_check(&command->printer, &report);
    show_report(command);
    return (int)cv_verdict(&report);
}

int main(int argc, char **argv) {
    Command command = {
        .name = "catcheck",
        .usage = "[options] PROGRAM\n--merge [--json] PART.json...",
        .about = "Checks that a catalytic program keeps its promise on every tape, coin string and "
                 "witness.\n"
                 "PROGRAM is a .cat, .cas or .cbc file, or a circuit in a .qasm or .kmx file.\n"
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
