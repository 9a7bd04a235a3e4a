// catwrap bch
#include "compiler/wrap/bch.h"

#include "tools/cli/terminal.h"
#include "tools/cli/wrap/wrapping.h"
#include "vm/base/binomial.h"
#include "vm/load/bound.h"

static void print_bounds(Wrapping *wrapping, const CvImage *original, const CvImage *wrapped) {
    CvContext *ctx = wrapping->command->ctx;
    uint64_t c = original->tape_length, e = cv_min(original->allowed_errors, c);
    uint64_t paper = (6 * e + 7) * cv_clog2(c + e);
    CvGiven before = peak_of(wrapping, original);
    print_costs(wrapping, original, wrapped);
    print_row("the paper", "s + (6e+7) clog2(c+e) = %s + %s clean bits, and %u for the result",
              before.known ? grouped(ctx, (uint64_t)before.value) : "s", grouped(ctx, paper),
              cv_result_bits(original));
    print_row("the floor", "no sketch can take under %s",
              counted(ctx, cv_error_pattern_bits(ctx, c, e), "bit"));
}

// The wrapper needs no sizes. Only the table of costs does, so it may have to go without.
static const CvImage *load_if_sized(Wrapping *wrapping) {
    CvContext *ctx = wrapping->command->ctx;
    print_diags(wrapping->command);
    const CvImage *image = load_original(wrapping);
    const CvLoadRequest *request = &wrapping->setup.request;
    if (!image && !request->defines.members.count && !request->data && !request->tape_length.known)
        ctx->diags.count = ctx->errors = 0;
    return image;
}

int wrap_bch(Command *command) {
    static const char *const codes[] = {"bch", "rs", NULL};
    Wrapping wrapping = {.command = command};
    const char *code_name = "bch";
    bool lean = false;
    command->usage = "bch [--errors E] [--code bch|rs] PROGRAM -o OUT.cbc";
    command->about =
        "Trades errors for clean bits: the new program mends up to E wrong bits before it halts.\n"
        "It serves every tape length. Sizes that are given here only set the table of costs.";
    ADD_OPTIONS(command,
                {"code", 0, "NAME", OPTION_TEXT, &code_name,
                 "bch (default), or rs for the paper's own method"},
                {"lean", 0, NULL, OPTION_FLAG, &lean,
                 "the fewest clean bits, which the default code has too"});
    if (!start_wrapping(&wrapping))
        return command->status;
    int code = choose(command, "--code", code_name, codes);
    if (code < 0)
        return EXIT_USAGE;
    if (lean && code == CV_CODE_RS)
        return usage_error(command, "--lean goes with --code bch only");
    const CvImage *original = load_if_sized(&wrapping);
    CvGiven errors = wrapping.setup.request.allowed_errors;
    const CvProgram *wrapped =
        command->ctx->errors ? NULL
                             : cv_wrap_bch(command->ctx, wrapping.program, (CvCode)code, errors);
    const CvImage *image = wrapped && original ? load_wrapped(&wrapping, wrapped, original) : NULL;
    if (!wrapped || command->ctx->errors || !write_wrapped(&wrapping, wrapped))
        return EXIT_USAGE;
    if (!errors.known && wrapping.program->errors.value == CV_NONE)
        cv_warning(command->ctx, CV_NOWHERE,
                   "the program declares no errors, so none will be mended; give --errors E");
    if (image) {
        print_bounds(&wrapping, original, image);
    } else {
        print_row("clean bits", code == CV_CODE_RS
                                    ? "at most s + a + (6e+7) clog2(c+e)"
                                    : "about e clog2(c) + a + max(s, clog2(c) + clog2(e))");
        print_row("the paper", "s + (6e+7) clog2(c+e), and a for the result");
        print_row("", "for figures, give the sizes with --cat, -D, --data or --graph");
    }
    return 0;
}
