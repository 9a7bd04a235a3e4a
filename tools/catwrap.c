// catwrap: the paper's constructions, each from a program to a program.
#include <string.h>

#include "tools/cli/wrap/wrapping.h"

static const struct {
    const char *name;
    int (*wrap)(Command *command);
} constructions[] = {{"bch", wrap_bch}, {"chessboard", wrap_chessboard}, {"tour", wrap_tour}};

static int run(Command *command) {
    CvSuggestion suggestion = {.typed = command->argc > 1 ? command->argv[1] : ""};
    for (size_t i = 0; i < CV_COUNT(constructions); i++) {
        cv_suggest(&suggestion, constructions[i].name);
        if (strcmp(suggestion.typed, constructions[i].name) == 0) {
            command->argc--;
            command->argv++;
            command->ending = NULL;
            return constructions[i].wrap(command);
        }
    }
    if (suggestion.best)
        return usage_error(command, "there is no construction '%s'%s", suggestion.typed,
                           cv_did_you_mean(command->ctx, &suggestion));
    bool asks = strcmp(suggestion.typed, "--help") == 0 || strcmp(suggestion.typed, "-h") == 0 ||
                strcmp(suggestion.typed, "--version") == 0;
    if (asks && !parse_options(command))
        return command->status;
    return usage_error(command,
                       "the first argument is the construction; 'catwrap --help' lists them");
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
        .run = run};
    return run_command(&command, argc, argv);
}
