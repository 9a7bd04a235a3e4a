// catvm: run a program once, and audit it.
#include "api/bound.h"
#include "api/report/audit.h"
#include "api/report/figure/figures.h"
#include "api/report/page/pages.h"
#include "api/report/trace.h"
#include "api/system/write.h"
#include "tools/cli/options.h"
#include "tools/cli/output.h"
#include "tools/cli/sweep.h"
#include "tools/cli/terminal.h"
#include "vm/base/file.h"

// What is asked of this command, beyond the options of the operations.
typedef struct {
    const char *tape_out, *page, *sweep, *watch;
    bool json, bound, latex, trace;
} Flags;

static void add_flags(Command *command, CvOptions *options, Flags *flags) {
    add_load_options(command, options);
    ADD_OPTIONS(command,
                {"tape", 0, "T", OPTION_TEXT, &options->tape,
                 "the initial tape: random (default), zeros, ones or a file"},
                {"tape-ones", 0, "LIST", OPTION_TEXT, &options->tape_ones,
                 "or a tape that is 1 only at these bits, as in 3,8-15"},
                {"tape-data", 0, "F", OPTION_TEXT, &options->tape_data,
                 "a JSON file that sets views of that tape by name"},
                {"seed", 0, "K", OPTION_NUMBER, &options->seed,
                 "for the random tape and the random stream (default 0)"},
                {"coins", 0, "BITS", OPTION_TEXT, &options->coins,
                 "the random stream, in place of the seeded one"},
                {"witness", 0, "BITS", OPTION_TEXT, &options->witness, "the witness, for guess"},
                {"max-steps", 0, "K", OPTION_NUMBER, &options->max_steps, "stop after K steps"},
                {"no-claims", 0, NULL, OPTION_FLAG, &options->no_claims,
                 "do not check the program's claims"},
                {"trace", 0, NULL, OPTION_FLAG, &flags->trace, "print each step on standard error"},
                {"watch", 0, "NAME", OPTION_TEXT, &flags->watch,
                 "trace only the steps that write this variable or view"});
    add_circuit_options(command, options);
    ADD_OPTIONS(command,
                {"against", 0, "F", OPTION_TEXT, &options->against,
                 "another circuit, which this one must agree with"},
                {"set", 0, "WIRES=V", OPTION_STRINGS, &options->set,
                 "what a circuit's wires start as; by default, data is 0"},
                {"outcomes", 0, "BITS", OPTION_TEXT, &options->outcomes,
                 "the outcomes of its measurements, in place of seeded ones"});
    add_engine_flag(command, options);
    ADD_OPTIONS(command,
                {"tape-out", 0, "F", OPTION_TEXT, &flags->tape_out,
                 "write the final tape, also after a fault"},
                {"json", 0, NULL, OPTION_FLAG, &flags->json, "print the audit as one JSON object"},
                {"report", 0, "F", OPTION_TEXT, &flags->page,
                 "also write plots: a page, or as F.svg a figure"},
                {"bound", 0, NULL, OPTION_FLAG, &flags->bound,
                 "do not run: the most clean bits, as a number or a formula"},
                {"latex", 0, NULL, OPTION_FLAG, &flags->latex, "print that formula for a paper"},
                {"sweep", 0, "P=LIST", OPTION_TEXT, &flags->sweep,
                 "run for each value, as in P=4,8,16 or C=1..8; print CSV"});
}

static bool flags_agree(Command *command, const Flags *flags) {
    const char *problem = NULL;
    bool plots_bounds = flags->sweep && names_a_figure(flags->page);
    if (flags->bound && ((flags->page && !plots_bounds) || flags->tape_out))
        problem = "--bound does not run the program, so it has no --report and no --tape-out; only "
                  "a --sweep of bounds has a figure, F.svg";
    else if (flags->latex && (!flags->bound || flags->json || flags->sweep))
        problem = "--latex needs --bound, and goes with neither --json nor --sweep";
    else if (flags->sweep && (flags->json || flags->tape_out))
        problem = "--sweep prints many runs as CSV, so it has no --json and no --tape-out";
    else if (flags->page && flags->tape_out &&
             cv_same_file(command->ctx, flags->page, flags->tape_out))
        problem = "--report and --tape-out name the same file";
    return !problem || !usage_error(command, "%s", problem);
}

static void trace_step(void *data, const CvState *state) {
    const char *watched = data;
    if (watched && !cv_step_writes(state, watched))
        return;
    CvContext ctx = {0};
    fputs(cv_trace_line(&ctx, state), stderr);
    cv_context_free(&ctx);
}

static const CvObserver *observer_for(const Flags *flags) {
    static CvObserver tracer = {.step = trace_step};
    tracer.data = (void *)flags->watch;
    return flags->trace ? &tracer : NULL;
}

static const char *progress_text(CvContext *ctx, const CvProgress *progress, double seconds) {
    const char *steps = cv_grouped(ctx, progress->steps);
    if (progress->stage == CV_STAGE_REPLAYING)
        return cv_format(ctx, "replaying the run for its details, %.0f%% (Ctrl-C skips)",
                         progress->done * 100);
    if (progress->stage == CV_STAGE_CLAIMS)
        return cv_format(ctx, "checking the claims, %s steps (Ctrl-C skips)", steps);
    return cv_format(ctx, "%s steps, %.0f million a second, peak %s (Ctrl-C audits)", steps,
                     (double)progress->steps / seconds / 1e6, cv_grouped(ctx, progress->peak));
}

static bool show_progress(void *data, const CvProgress *progress) {
    Progress *line = data;
    if (progress_is_due(line)) {
        CvContext ctx = {0};
        progress_show(line, progress_text(&ctx, progress, seconds_now() - line->started));
        cv_context_free(&ctx);
    }
    return !was_interrupted();
}

// A trace has standard error to itself.
static CvMonitor start_monitor(const Flags *flags, Progress *line) {
    *line = flags->trace ? (Progress){0} : progress_start();
    return (CvMonitor){show_progress, line};
}

static bool write_plots(Command *command, const char *path, const CvRunReport *report) {
    const char *name = cv_base_name(command->arguments.items[0]);
    CvText text = (names_a_figure(path) ? cv_run_figure : cv_run_page)(command->ctx, name, report);
    return cv_write_file(command->ctx, path, text.data, text.length);
}

static bool write_files(Command *command, const Flags *flags, const CvRunReport *report) {
    CvContext *ctx = command->ctx;
    CvBits tape = report->state.tape;
    if (flags->tape_out && tape.words && report->stop != CV_INTERRUPTED &&
        !cv_write_file(ctx, flags->tape_out, tape.words, (tape.length + 7) / 8))
        return false;
    if (report->profile)
        return write_plots(command, flags->page, report);
    if (flags->page)
        cv_warning(ctx, CV_NOWHERE,
                   "the run could not be replayed to its end, so '%s' is not written", flags->page);
    return true;
}

static int run_once(Command *command, const Flags *flags, const CvRunRequest *request) {
    CvContext *ctx = command->ctx;
    CvLoaded loaded;
    if (!cv_load_run(ctx, request, &loaded))
        return EXIT_USAGE;
    catch_interrupt(); // from here on there may be a compiler to stop, and its folder to remove
    if (!cv_start_engine(ctx, &loaded))
        return EXIT_USAGE;
    print_diags(command);

    CvRunReport report;
    Progress line;
    CvMonitor monitor = start_monitor(flags, &line);
    cv_perform_run(ctx, &loaded, &loaded.start, observer_for(flags), monitor, &report);
    cv_stop_engine(&loaded);
    cv_explain_run(ctx, &report, flags->page != NULL, monitor);
    progress_end(&line);

    (flags->json ? cv_print_audit_json : cv_print_audit)(start_report(command), &report);
    show_report(command);
    int status = write_files(command, flags, &report) ? cv_run_exit_code(&report) : EXIT_USAGE;
    cv_state_free(&report.state);
    return status;
}

typedef struct {
    const Flags *flags;
    Progress line;
} RowProgress;

static CvMonitor begin_row(void *data) {
    RowProgress *progress = data;
    return start_monitor(progress->flags, &progress->line);
}

static void end_row(void *data) {
    progress_end(&((RowProgress *)data)->line);
}

static int sweep(Command *command, const Flags *flags, const CvOptions *options) {
    RowProgress progress = {.flags = flags};
    return run_sweep(command,
                     (CvSweepRequest){.kind = flags->bound ? CV_SWEEP_BOUNDS : CV_SWEEP_RUNS,
                                      .values = flags->sweep,
                                      .options = options,
                                      .watched = flags->watch,
                                      .output = flags->page},
                     (RowWatcher){begin_row, end_row, &progress, observer_for(flags)});
}

static int show_bound(Command *command, const Flags *flags, const CvRunRequest *request) {
    CvBoundReport report;
    if (!cv_find_bound(command->ctx, request, &report))
        return EXIT_USAGE;
    if (flags->latex)
        cv_print_bound_latex(start_report(command), &report);
    else
        (flags->json ? cv_print_bound_json : cv_print_bound)(start_report(command), &report);
    show_report(command);
    return 0;
}

static int run(Command *command) {
    CvOptions options = {0};
    Flags flags = {0};
    add_flags(command, &options, &flags);
    if (!parse_options(command) || !flags_agree(command, &flags))
        return command->status;
    flags.trace |= flags.watch != NULL;
    if (flags.sweep)
        return sweep(command, &flags, &options);
    const CvProgram *program = open_argument(command, &options);
    if (program && options.against && !program->circuit)
        return usage_error(command,
                           "here --against is only for a circuit; catcheck has it for any program");
    CvRunRequest request;
    if (!program || !cv_read_run_request(command->ctx, program, &options, &request) ||
        (flags.watch && !cv_can_watch(command->ctx, request.program, flags.watch)) ||
        (flags.tape_out && !may_write(command, flags.tape_out)) ||
        (flags.page && !may_write(command, flags.page)))
        return EXIT_USAGE;
    return flags.bound ? show_bound(command, &flags, &request)
                       : run_once(command, &flags, &request);
}

int main(int argc, char **argv) {
    Command command = {
        .name = "catvm",
        .usage = "[options] PROGRAM",
        .about = "Runs a catalytic program on one tape, and audits its use of memory.\n"
                 "PROGRAM is a .cat, .cas or .cbc file, or a circuit in a .qasm or .kmx file.",
        .ending = "exit: 0 ok, 1 not-restored, 2 wrong usage or a bad file, 3 clean-overflow,\n"
                  "      4 cat-bounds, 5 fault, 6 step-limit, 8 claim-failed, 130 interrupted",
        .run = run,
        .offers_json = true};
    return run_command(&command, argc, argv);
}
