#include "tools/cli/command.h"

#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "api/catvm.h"
#include "api/report/json.h"
#include "api/system/system.h"
#include "tools/cli/terminal.h"

enum { FIRST_LONG_OPTION = 256, HELP_COLUMN = 26 };

void print_diags(Command *command) {
    if (command->ctx->diags.count) {
        fflush(stdout);
        fputs(cv_take_diags(command->ctx, command->name, wants_colour(stderr)), stderr);
    }
}

static void write_out(CvPrinter *printer) {
    fwrite(cv_string(&printer->text), 1, printer->text.length, stdout);
    printer->text.length = 0;
}

static CvPrinter *new_printer(Command *command) {
    command->printer =
        (CvPrinter){.text.ctx = command->ctx, .colour = wants_colour(stdout), .drain = write_out};
    return &command->printer;
}

CvPrinter *start_report(Command *command) {
    print_diags(command);
    return new_printer(command);
}

void show_report(Command *command) {
    write_out(&command->printer);
    fflush(stdout);
    command->has_reported = true;
}

// Wrong usage may have ended the reading of the options before this one.
static bool asks_for_json(const Command *command) {
    for (int i = 1; i < command->argc && strcmp(command->argv[i], "--") != 0; i++)
        if (strcmp(command->argv[i], "--json") == 0)
            return command->offers_json;
    return false;
}

static void conclude(Command *command) {
    if (command->status == EXIT_USAGE && command->on_failure)
        command->on_failure(command);
    // Standard output has one object: the report, or else the errors.
    if (command->status == EXIT_USAGE && asks_for_json(command) && !command->has_reported) {
        cv_print_failure_json(new_printer(command));
        show_report(command);
    }
    print_diags(command);
}

static void run_guarded(void *data) {
    Command *command = data;
    command->status = command->run(command);
    conclude(command);
}

static void report_lack_of_memory(void *data) {
    usage_error(data, "the host has too little memory for this");
    conclude(data);
}

int run_command(Command *command, int argc, char **argv) {
    CvContext ctx = {.host = &cv_system_host};
    command->ctx = &ctx;
    command->argc = argc;
    command->argv = argv;
    signal(SIGXFSZ, SIG_IGN); // so that a write past a quota fails, and its draft is removed
    signal(SIGCHLD, SIG_DFL); // if a parent has ignored it, a compiler's exit status is lost
    if (!cv_guard(&ctx, run_guarded, command)) {
        cv_context_free(&ctx); // which makes room for the message
        command->status = EXIT_USAGE;
        cv_guard(&ctx, report_lack_of_memory, command);
    }
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fprintf(stderr, "%s: error: cannot write to standard output: %s\n", command->name,
                strerror(errno));
        command->status = EXIT_USAGE;
    }
    cv_context_free(&ctx);
    command->ctx = NULL;
    return command->status;
}

void add_options(Command *command, const Option *options, size_t count) {
    for (size_t i = 0; i < count; i++)
        CV_PUSH(command->ctx, command->options, options[i]);
}

int usage_error(Command *command, const char *format, ...) {
    CvText message = {.ctx = command->ctx};
    va_list arguments;
    va_start(arguments, format);
    cv_vprintf(&message, format, arguments);
    va_end(arguments);
    cv_error(command->ctx, CV_NOWHERE, "%s", cv_string(&message));
    return command->status = EXIT_USAGE;
}

const char *only_argument(Command *command, const char *what) {
    if (command->arguments.count == 1)
        return command->arguments.items[0];
    if (command->arguments.count == 0)
        usage_error(command, "give %s; '%s --help' says how", what, command->name);
    else
        usage_error(command, "give only %s, not both '%s' and '%s'", what,
                    command->arguments.items[0], command->arguments.items[1]);
    return NULL;
}

static const char *spelling(Command *command, const Option *option) {
    return option->name ? cv_format(command->ctx, "--%s", option->name)
                        : cv_format(command->ctx, "-%c", option->letter);
}

static void print_lines(const char *first_prefix, const char *prefix, const char *lines) {
    for (const char *line = lines; *line;) {
        size_t length = strcspn(line, "\n");
        printf("%s%.*s\n", line == lines ? first_prefix : prefix, (int)length, line);
        line += length + (line[length] == '\n');
    }
}

static void print_help(Command *command) {
    CvContext *ctx = command->ctx;
    print_lines(cv_format(ctx, "usage: %s ", command->name),
                cv_format(ctx, "       %s ", command->name), command->usage);
    printf("\n%s\n\noptions:\n", command->about);
    CV_EACH (option, command->options) {
        const char *letter =
            option->letter && option->name ? cv_format(ctx, "-%c, ", option->letter) : "";
        const char *form = cv_format(ctx, "  %s%s %s", letter, spelling(command, option),
                                     option->argument ? option->argument : "");
        print_lines(cv_format(ctx, "%-*s ", HELP_COLUMN - 1, form),
                    cv_format(ctx, "%*s", HELP_COLUMN, ""), option->help);
    }
    if (command->ending)
        printf("\n%s\n", command->ending);
}

static bool take_option(Command *command, const Option *option, const char *value) {
    switch (option->kind) {
    case OPTION_FLAG: *(bool *)option->target = true; return true;
    case OPTION_TEXT: *(const char **)option->target = value; return true;
    case OPTION_STRINGS: CV_PUSH(command->ctx, *(CvStrings *)option->target, value); return true;
    case OPTION_COMMA_LIST: {
        const char **list = option->target;
        *list = *list ? cv_format(command->ctx, "%s,%s", *list, value) : value;
        return true;
    }
    default: {
        CvGiven *number = option->target;
        number->known =
            cv_parse_size(command->ctx, spelling(command, option), value, false, &number->value);
        return number->known;
    }
    }
}

static const Option *option_with_code(const Command *command, int code) {
    if (code >= FIRST_LONG_OPTION)
        return &command->options.items[code - FIRST_LONG_OPTION];
    CV_EACH (option, command->options)
        if (code && option->letter == code)
            return option;
    return NULL;
}

static void report_bad_option(Command *command, bool lacks_value) {
    const Option *known = option_with_code(command, optopt);
    if (known) {
        usage_error(command, "%s %s", spelling(command, known),
                    lacks_value ? "needs a value" : "takes no value");
        return;
    }
    const char *word = command->argv[optind - 1];
    const char *typed = optopt ? cv_format(command->ctx, "-%c", optopt)
                               : cv_format(command->ctx, "%.*s", (int)strcspn(word, "="), word);
    CvSuggestion suggestion = {.typed = typed};
    CV_EACH (option, command->options)
        if (option->name)
            cv_suggest(&suggestion, spelling(command, option));
    usage_error(command, "there is no option '%s'%s", typed,
                suggestion.best ? cv_did_you_mean(command->ctx, &suggestion)
                                : "; --help lists them");
}

// getopt_long takes any unique prefix, which a later option could make ambiguous in a user's
// script.
static bool is_abbreviated(Command *command, const Option *option) {
    const char *word = command->argv[optind - 1 - (optarg && optarg == command->argv[optind - 1])];
    if (strcspn(word, "=") == strlen(option->name) + 2)
        return false;
    usage_error(command, "there is no option '%s'; did you mean '--%s'?", word, option->name);
    return true;
}

bool parse_options(Command *command) {
    bool help = false, version = false;
    ADD_OPTIONS(command, {"help", 'h', NULL, OPTION_FLAG, &help, "show this help"},
                {"version", 0, NULL, OPTION_FLAG, &version, "show the version"});
    struct option *longs = CV_NEW(command->ctx, struct option, command->options.count + 1),
                  *next = longs;
    CvText letters = {.ctx = command->ctx};
    cv_puts(&letters, "-:"); // arguments may stand anywhere, and errors are ours to word
    CV_EACH (option, command->options) {
        bool has_value = option->kind != OPTION_FLAG;
        if (option->name)
            *next++ = (struct option){option->name, has_value, NULL,
                                      FIRST_LONG_OPTION + (int)(option - command->options.items)};
        if (option->letter)
            cv_printf(&letters, "%c%s", option->letter, has_value ? ":" : "");
    }
    for (int code;
         (code = getopt_long(command->argc, command->argv, letters.data, longs, NULL)) != -1;) {
        const Option *option = option_with_code(command, code);
        if (code == 1)
            CV_PUSH(command->ctx, command->arguments, optarg);
        else if (!option)
            report_bad_option(command, code == ':');
        else if (code >= FIRST_LONG_OPTION && is_abbreviated(command, option))
            return false;
        else if (!take_option(command, option, optarg))
            command->status = EXIT_USAGE;
        if (command->status)
            return false;
    }
    for (; optind < command->argc; optind++)
        CV_PUSH(command->ctx, command->arguments, command->argv[optind]);
    if (help)
        print_help(command);
    else if (version)
        printf("%s %s\n", command->name, CATVM_VERSION);
    return !help && !version;
}
