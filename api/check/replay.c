#include "api/check/replay.h"

#include <inttypes.h>
#include <string.h>

#include "api/request.h"

// One argument of a command may be 128 KiB, on Linux.
enum { LONGEST_ARGUMENT = 100000 };

void cv_add_flag(CvText *command, const char *flag, const char *value) {
    if (value)
        cv_printf(command, " %s %s", flag, cv_shell_word(command->ctx, value));
}

static void add_number(CvText *command, const char *flag, CvGiven number) {
    cv_add_flag(command, flag, number.known ? cv_decimal(command->ctx, number.value) : NULL);
}

// The value of the last -D for this parameter, as it was typed; or NULL.
static const char *typed_define(const CvOptions *options, const char *parameter) {
    const char *value = NULL;
    size_t length = strlen(parameter);
    CV_EACH (text, options->define)
        if (strncmp(*text, parameter, length) == 0 && (*text)[length] == '=')
            value = *text + length + 1;
    return value;
}

// Whether the input goes into the command bit by bit, since no flag of the check gives it.
static bool spells_input(const CvOptions *options) {
    return options->all_inputs || options->input_bits.words || options->data_text;
}

static void add_defines(CvText *command, const CvOptions *options, const CvUncharged *uncharged) {
    // Data that the command cannot name must be replaced by the parameters that it set.
    bool loses_data =
        spells_input(options) && (options->data || options->data_text || options->graph);
    CV_EACH (param, uncharged->params) {
        const char *typed = typed_define(options, param->name);
        // Beside a renumbered graph, a number could be taken for a vertex's name.
        bool as_typed = typed && options->renumber && !spells_input(options);
        if (typed || loses_data)
            cv_printf(command, " -D %s=%s", param->name,
                      as_typed ? cv_shell_word(command->ctx, typed)
                               : cv_decimal(command->ctx, param->value));
    }
}

static void add_input(CvText *command, const CvOptions *options, const CvCounterexample *found) {
    if (spells_input(options)) {
        cv_add_flag(command, "--input", cv_bits_text(command->ctx, found->input));
        return;
    }
    cv_add_flag(command, "--input", options->input);
    cv_add_flag(command, "--input-file", options->input_file);
    cv_add_flag(command, "--data", options->data);
    cv_add_flag(command, "--graph", options->graph);
    cv_puts(command, cv_graph_flags(command->ctx, options));
}

// "3,8-15": the positions of the 1s. NULL if that would be too long for a command.
static const char *ones_text(CvContext *ctx, CvBits tape) {
    CvText text = {.ctx = ctx};
    CvBits zeros = cv_bits_new(ctx, tape.length);
    for (uint64_t first = 0, end; (first = cv_bits_next_difference(tape.words, zeros.words, first,
                                                                   tape.length)) < tape.length;
         first = end) {
        for (end = first + 1; end < tape.length && cv_field_get(tape.words, end, 1);)
            end++;
        cv_printf(&text, "%s%" PRIu64, text.length ? "," : "", first);
        if (end > first + 1)
            cv_printf(&text, "-%" PRIu64, end - 1);
        if (text.length > LONGEST_ARGUMENT)
            return NULL;
    }
    return cv_string(&text);
}

static const char *tape_option(CvContext *ctx, CvBits tape, const char *file) {
    const char *ones = ones_text(ctx, tape);
    if (!ones) // the file is padded to whole bytes, so it cannot give the length
        return cv_format(ctx, "--cat %" PRIu64 " --tape %s", tape.length,
                         file ? cv_shell_word(ctx, file) : "FILE_FROM_TAPE_OUT");
    return *ones ? cv_format(ctx, "--tape-ones %s", ones) : "--tape zeros";
}

CvText cv_begin_replay(CvContext *ctx, const char *program_path, const CvOptions *options) {
    CvText command = {.ctx = ctx};
    cv_printf(&command, "catvm %s%s", program_path[0] == '-' ? "./" : "",
              cv_shell_word(ctx, program_path));
    CV_EACH (folder, options->folders)
        cv_add_flag(&command, "-I", *folder);
    return command;
}

void cv_add_replays(CvContext *ctx, const char *program_path, const char *tape_file,
                    const CvOptions *options, CvCheckReport *report) {
    const CvCounterexample *found = &report->counterexample;
    CvText command = cv_begin_replay(ctx, program_path, options);
    add_defines(&command, options, &report->scope.uncharged);
    add_number(&command, "--clean", options->clean);
    add_number(&command, "--cat", options->cat);
    add_number(&command, "--errors", options->errors);
    if (options->no_claims)
        cv_puts(&command, " --no-claims");
    add_input(&command, options, found);
    if (found->has_path)
        cv_add_flag(&command, report->scope.draws == CV_DRAWS_COINS ? "--coins" : "--witness",
                    cv_bits_text(ctx, found->path));
    report->replay =
        cv_format(ctx, "%s %s", command.data, tape_option(ctx, found->tape, tape_file));
    if (found->has_other_tape)
        report->other_replay =
            cv_format(ctx, "%s %s", command.data, tape_option(ctx, found->other_tape, NULL));
}
