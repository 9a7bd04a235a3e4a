// catvm: run a program once, and audit it.
#include "tools/cli/audit_out.h"
#include "tools/cli/page/run_page.h"
#include "tools/cli/sweep.h"
#include "tools/cli/terminal.h"
#include "vm/base/file.h"

typedef struct {
    Setup setup;
    RunOptions run;
    const char *tape_out, *page, *sweep;
    bool json, bound;
} Options;

static bool show_replay(void *data, double done) {
    char text[80];
    if (progress_is_due(data)) {
        snprintf(text, sizeof text, "replaying the run for its details, %.0f%% (Ctrl-C skips)",
                 done * 100);
        progress_show(data, text);
    }
    return !was_interrupted();
}

static int report(Command *command, const Options *options, const CvState *state,
                  bool interrupted) {
    CvContext *ctx = command->ctx;
    CvAudit audit = cv_audit(ctx, state, &options->run.initial_tape);
    Progress progress = progress_start();
    CvReplay replay = {state, &options->run.initial_tape, options->run.engine_kind, show_replay,
                       &progress};
    if (audit.status == CV_NOT_RESTORED)
        audit.wrong = cv_blame(ctx, &replay);
    const CvProfile *profile = options->page && !interrupted ? cv_profile(ctx, &replay) : NULL;
    progress_end(&progress);
    if (state->end != CV_HALTED && state->end != CV_RUNNING)
        cv_report_fault(ctx, state);
    print_diags(command);
    (options->json ? print_audit_json : print_audit)(ctx, &audit, interrupted);
    if (options->tape_out && state->tape.words && !interrupted &&
        !cv_write_file(ctx, options->tape_out, state->tape.words, (state->tape.length + 7) / 8))
        return EXIT_USAGE;
    if (options->page && !profile)
        cv_warning(ctx, CV_NOWHERE,
                   "the run could not be replayed to its end, so '%s' is not written",
                   options->page);
    else if (profile && !write_run_page(ctx, options->page,
                                        cv_base_name(command->arguments.items[0]), &audit, profile))
        return EXIT_USAGE;
    return was_interrupted() ? EXIT_INTERRUPTED : (int)audit.status;
}

static bool options_agree(Command *command, const Options *options) {
    const char *problem = NULL;
    if (options->bound && (options->page || options->tape_out))
        problem = "--bound does not run the program, so it has no --report and no --tape-out";
    else if (options->sweep && (options->json || options->tape_out))
        problem = "--sweep prints many runs as CSV, so it has no --json and no --tape-out";
    else if (options->page && options->tape_out &&
             cv_same_file(command->ctx, options->page, options->tape_out))
        problem = "--report and --tape-out name the same file";
    return !problem || !usage_error(command, "%s", problem);
}

static int run_once(Command *command, const Options *options, const CvImage *image, CvBits input) {
    CvEngine *engine = start_engine(command->ctx, &options->run, image);
    if (!engine)
        return EXIT_USAGE;
    print_diags(command);
    CvState state;
    start_run(&options->run, image, input, &state);
    bool interrupted = finish_run(engine, &options->run, &state);
    cv_engine_free(engine);
    int status = report(command, options, &state, interrupted);
    cv_state_free(&state);
    return status;
}

static int run(Command *command) {
    Options options = {0};
    add_setup_options(command, &options.setup);
    add_run_options(command, &options.run);
    ADD_OPTIONS(command,
                {"tape-out", 0, "F", OPTION_TEXT, &options.tape_out,
                 "write the final tape, also after a fault"},
                {"json", 0, NULL, OPTION_FLAG, &options.json, "print the audit as one JSON object"},
                {"report", 0, "F.html", OPTION_TEXT, &options.page,
                 "also write the audit as a page with plots"},
                {"bound", 0, NULL, OPTION_FLAG, &options.bound,
                 "do not run: the most clean bits that the text allows"},
                {"sweep", 0, "P=LIST", OPTION_TEXT, &options.sweep,
                 "run for each value, as in P=4,8,16 or C=1..8; print CSV"});
    if (!parse_options(command))
        return command->status;
    if (!options_agree(command, &options))
        return EXIT_USAGE;
    CvLoadRequest *request = &options.setup.request;
    const CvProgram *program =
        open_program(command, only_argument(command, "one program"), options.setup.folders);
    if (!program || !read_request(command, &options.setup) ||
        !read_run_options(command, &options.run, request) ||
        (options.tape_out && !check_output(command, options.tape_out)) ||
        (options.page && !check_output(command, options.page)))
        return EXIT_USAGE;
    request->any_input = options.bound;
    if (options.sweep)
        return run_sweep(command, &(Sweep){options.sweep, options.page, options.bound}, program,
                         *request, &options.run);
    CvBits input;
    const CvImage *image = cv_load(command->ctx, program, request, &input);
    if (!image || !tape_fits(command, &options.run, image))
        return EXIT_USAGE;
    if (!options.bound)
        return run_once(command, &options, image, input);
    print_bound(command->ctx, image, options.json);
    return 0;
}

int main(int argc, char **argv) {
    Command command = {
        .name = "catvm",
        .usage = "[options] PROGRAM",
        .about = "Runs a catalytic program on one tape, and audits its use of memory.",
        .ending = "exit: 0 ok, 1 not-restored, 2 wrong usage or a bad file, 3 clean-overflow,\n"
                  "      4 cat-bounds, 5 fault, 6 step-limit, 130 interrupted",
        .run = run,
        .offers_json = true};
    return run_command(&command, argc, argv);
}
