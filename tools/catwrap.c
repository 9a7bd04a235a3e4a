// catwrap: the paper's constructions, each from a program to a program.
#include <string.h>

#include "api/wrap.h"
#include "tools/cli/options.h"
#include "tools/cli/output.h"

static void offer_bch(Command *command, CvOptions *options) {
    command->usage = "bch [--errors E] [--code bch|rs] PROGRAM -o OUT.cbc";
    command->about =
        "Trades errors for clean bits: the new program mends up to E wrong bits before it halts.\n"
        "It serves every tape length. Sizes that are given here only set the table of costs.";
    ADD_OPTIONS(command,
                {"code", 0, "NAME", OPTION_TEXT, &options->code,
                 "bch (default), or rs for the paper's own method"},
                {"lean", 0, NULL, OPTION_FLAG, &options->lean,
                 "the fewest clean bits, which the default code has too"});
}

static void offer_chessboard(Command *command, CvOptions *options) {
    command->usage = "chessboard --blocks B [--block-bits K | --epsilon X] PROGRAM -o OUT.cbc";
    command->about =
        "Trades clean bits for errors: B * K of them move into B new blocks of the tape, each of\n"
        "which ends with at most one wrong bit. The new program serves only the sizes given here.";
    ADD_OPTIONS(command, {"blocks", 0, "B", OPTION_NUMBER, &options->blocks, "how many blocks"},
                {"block-bits", 0, "K", OPTION_NUMBER, &options->block_bits,
                 "a block of 2^K bits holds K (default clog2 of the tape's length)"},
                {"epsilon", 0, "X", OPTION_TEXT, &options->epsilon,
                 "hold the same bits in (1+X) B smaller blocks"},
                {"fill", 0, NULL, OPTION_FLAG, &options->fill,
                 "move all that fits, even if the peak rises"},
                {"reverse", 0, NULL, OPTION_FLAG, &options->reverse,
                 "tour the program, so that the way back undoes each write"});
}

static void offer_tour(Command *command) {
    command->usage = "tour [--errors E] PROGRAM -o OUT.cbc";
    command->about =
        "Trades errors for clean bits without an error-correcting code. The new program visits\n"
        "every configuration that leads to the same end, and finds its way back to its own start.\n"
        "That takes time exponential in the clean bits. It serves only the sizes given here.";
}

static int wrap(Command *command, CvConstruction construction) {
    CvOptions options = {0};
    const char *output = NULL;
    bool json = false;
    switch (construction) {
    case CV_WRAP_BCH: offer_bch(command, &options); break;
    case CV_WRAP_CHESSBOARD: offer_chessboard(command, &options); break;
    case CV_WRAP_TOUR: offer_tour(command); break;
    }
    ADD_OPTIONS(command,
                {"output", 'o', "F", OPTION_TEXT, &output,
                 "where to write: a .cbc, or assembly if F ends in .cas"},
                {"json", 0, NULL, OPTION_FLAG, &json, "print the costs as JSON"});
    add_load_options(command, &options);
    if (!parse_options(command))
        return command->status;
    if (command->arguments.count == 1 && !output)
        return usage_error(command, "say where to write the new program, with -o");
    const CvProgram *program = open_argument(command, &options);
    if (!program || !may_write(command, output))
        return EXIT_USAGE;

    CvPrinter *printer = start_report(command); // now, so that warnings on the costs follow them
    CvForm form = cv_ends_with(output, ".cas") ? CV_AS_ASSEMBLY : CV_AS_BYTECODE;
    const char *name = cv_construction_names[construction];
    CvWrapReport report;
    if (!cv_perform_wrap(command->ctx, program, name, &options, &report) ||
        !save_program(command, report.wrapped, form, output))
        return EXIT_USAGE;
    (json ? cv_print_wrap_json : cv_print_wrap)(printer, &report);
    show_report(command);
    return 0;
}

static int run(Command *command) {
    const char *first = command->argc > 1 ? command->argv[1] : "";
    bool asks =
        strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0 || strcmp(first, "--version") == 0;
    if (asks && !parse_options(command))
        return command->status;
    int construction = cv_find_construction(
        command->ctx, first, "the first argument is the construction; 'catwrap --help' lists them");
    if (construction < 0)
        return EXIT_USAGE;
    command->argc--;
    command->argv++;
    command->ending = NULL;
    return wrap(command, (CvConstruction)construction);
}

int main(int argc, char **argv) {
    Command command = {
        .name = "catwrap",
        .usage = "CONSTRUCTION [options] PROGRAM -o OUT.cbc",
        .about =
            "Turns a catalytic program into another that trades errors for clean bits, or back.\n\n"
            "constructions:\n"
            "  bch                     errors into space, by an error-correcting code\n"
            "  chessboard              space into errors, by keeping clean bits in the tape\n"
            "  tour                    errors into space, by walking backwards",
        .ending = "'catwrap CONSTRUCTION --help' lists its options.",
        .offers_json = true,
        .run = run};
    return run_command(&command, argc, argv);
}
