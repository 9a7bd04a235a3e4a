// catvm: run a program once, and audit it.
#include "tools/cli/audit_out.h"
#include "tools/cli/one_run.h"
#include "vm/base/file.h"

typedef struct {
    Setup setup;
    RunOptions run;
    const char *tape_out;
    bool json;
} Options;

static int report(Command *command, const Options *options, const CvState *state,
                  bool interrupted) {
    CvContext *ctx = command->ctx;
    CvAudit audit = cv_audit(ctx, state, &options->run.initial_tape);
    if (state->end != CV_HALTED && state->end != CV_RUNNING)
        cv_report_fault(ctx, state);
    print_diags(command);
    (options->json ? print_audit_json : print_audit)(ctx, &audit, interrupted);
    if (options->tape_out && state->tape.words && !interrupted &&
        !cv_write_file(ctx, options->tape_out, state->tape.words, (state->tape.length + 7) / 8))
        return EXIT_USAGE;
    return interrupted ? EXIT_INTERRUPTED : (int)audit.status;
}

static bool can_write(Command *command, const Options *options, const char *path) {
    const char *tape_file =
        options->run.initial_tape.kind == CV_FILL_GIVEN ? options->run.tape : NULL;
    return !path ||
           (spares(command, path, tape_file) && check_output(command, path, &options->setup));
}

static int run(Command *command) {
    Options options = {0};
    add_setup_options(command, &options.setup);
    add_run_options(command, &options.run);
    ADD_OPTIONS(
        command,
        {"tape-out", 0, "F", OPTION_TEXT, &options.tape_out,
         "write the final tape, also after a fault"},
        {"json", 0, NULL, OPTION_FLAG, &options.json, "print the audit as one JSON object"});
    if (!parse_options(command))
        return command->status;
    const CvProgram *program =
        open_program(command, only_argument(command, "one program"), options.setup.folders);
    if (!program || !read_request(command, &options.setup) ||
        !read_run_options(command, &options.run, &options.setup.request) ||
        !can_write(command, &options, options.tape_out))
        return EXIT_USAGE;
    CvBits input;
    const CvImage *image = cv_load(command->ctx, program, &options.setup.request, &input);
    if (!image || !tape_fits(command, &options.run, image))
        return EXIT_USAGE;
    CvEngine *engine = cv_engine_new(command->ctx, image, options.run.engine_kind, false);
    if (!engine)
        return EXIT_USAGE;
    print_diags(command);
    CvState state;
    start_run(&options.run, image, input, &state);
    bool interrupted = finish_run(engine, &options.run, &state);
    cv_engine_free(engine);
    int status = report(command, &options, &state, interrupted);
    cv_state_free(&state);
    return status;
}

int main(int argc, char **argv) {
    Command command = {
        .name = "catvm",
        .usage = "[options] PROGRAM",
        .about = "Runs a catalytic program on one tape, and audits its use of memory.",
        .ending = "exit: 0 ok, 1 not-restored, 2 wrong usage or a bad file, 3 clean-overflow,\n"
                  "      4 cat-bounds, 5 fault, 6 step-limit, 130 interrupted",
        .run = run};
    return run_command(&command, argc, argv);
}
