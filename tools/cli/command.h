// What every command shares: one table for its options and its --help, and how it starts and ends.
#ifndef CV_CLI_COMMAND_H
#define CV_CLI_COMMAND_H

#include "api/options.h"
#include "api/report/printer.h"

enum { EXIT_USAGE = 2 };

// `target` points at the type named.
typedef enum {
    OPTION_FLAG,       // bool
    OPTION_TEXT,       // const char *
    OPTION_NUMBER,     // CvGiven
    OPTION_STRINGS,    // CvStrings, one for each time that it is given
    OPTION_COMMA_LIST, // const char *, which grows each time that it is given
} OptionKind;

typedef struct {
    const char *name; // the long form, or NULL
    char letter;      // the short form, or 0
    const char *argument;
    OptionKind kind;
    void *target;
    const char *help;
} Option;

typedef struct Command {
    const char *name;
    const char *usage;  // lines, each without the name
    const char *about;  // before the options in --help
    const char *ending; // after them, or NULL
    int (*run)(struct Command *command);
    void (*on_failure)(struct Command *command); // or NULL; before the errors are printed
    bool offers_json;                            // then with --json, errors are printed as JSON too

    CvContext *ctx;
    int argc;
    char **argv;
    CV_VEC(Option) options;
    CvStrings arguments; // what is not an option
    int status;
    CvPrinter printer; // for standard output
    bool has_reported;
} Command;

// The whole of a main function: runs the command, prints its diagnostics, and gives the exit code.
int run_command(Command *command, int argc, char **argv);

#define ADD_OPTIONS(command, ...) \
    add_options(command, (Option[]){__VA_ARGS__}, sizeof((Option[]){__VA_ARGS__}) / sizeof(Option))
void add_options(Command *command, const Option *options, size_t count);

// False if the command is over, with `status` set: after --help, --version or wrong usage.
bool parse_options(Command *command);

// Reports wrong usage, and returns EXIT_USAGE.
int usage_error(Command *command, const char *format, ...) CV_PRINTF(2, 3);

// The one argument, or NULL after a report.
const char *only_argument(Command *command, const char *what);

void print_diags(Command *command);

// Prints the diagnostics so far, and gives the printer. show_report then writes what it holds.
CvPrinter *start_report(Command *command);
void show_report(Command *command);

#endif
