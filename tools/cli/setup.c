#include "tools/cli/setup.h"

#include <stdio.h>
#include <string.h>

#include "compiler/drive/open.h"
#include "vm/base/file.h"
#include "vm/base/map.h"
#include "vm/ir/cbc.h"

static const CvFileLimit data_limit = {256 << 20, "256 MiB for a data or graph file"};

void add_folder_option(Command *command, Strings *folders) {
    ADD_OPTIONS(command,
                {NULL, 'I', "DIR", OPTION_STRINGS, folders, "also look for included files in DIR"});
}

void add_setup_options(Command *command, Setup *setup) {
    CvLoadRequest *request = &setup->request;
    ADD_OPTIONS(
        command,
        {"clean", 0, "S", OPTION_NUMBER, &request->clean_limit,
         "clean bits allowed (default 2^24)"},
        {"cat", 0, "C", OPTION_NUMBER, &request->tape_length, "the tape's length in bits"},
        {"errors", 0, "E", OPTION_NUMBER, &request->allowed_errors,
         "wrong bits allowed, in place of the program's own"},
        {NULL, 'D', "P=V", OPTION_STRINGS, &setup->defines, "set a parameter"},
        {"input", 0, "BITS", OPTION_TEXT, &setup->input,
         "the raw input, as 0s and 1s, bit 0 first"},
        {"input-file", 0, "F", OPTION_TEXT, &setup->input_file, "the raw input, as a file's bytes"},
        {"data", 0, "F.json", OPTION_TEXT, &setup->data, "parameters and input views, by name"},
        {"graph", 0, "F", OPTION_TEXT, &setup->graph,
         "a DIMACS file or edge list, for V, E, from, to and adj"},
        {"undirected", 0, NULL, OPTION_FLAG, &setup->undirected,
         "take each edge of the graph both ways"});
    add_folder_option(command, &setup->folders);
}

void add_engine_option(Command *command, const char **name) {
    ADD_OPTIONS(command, {"engine", 0, "NAME", OPTION_TEXT, name,
                          "auto (default), reference, interp or native"});
}

bool read_engine(Command *command, const char *name, CvEngineKind *kind) {
    static const char *const names[] = {"auto", "reference", "interp", "native", NULL};
    int choice = name ? choose(command, "--engine", name, names) : CV_ENGINE_AUTO;
    *kind = (CvEngineKind)choice;
    return choice >= 0;
}

CvProgram *open_program(Command *command, const char *path, Strings folders) {
    return path ? cv_open_program(command->ctx, path,
                                  (CvFolders){folders.items, folders.count, folders.capacity})
                : NULL;
}

bool read_bit_string(Command *command, const char *option, const char *text, CvBits *bits) {
    if (cv_bits_parse(command->ctx, text, bits))
        return true;
    usage_error(command, "%s takes only 0s and 1s, but its character %zu is neither", option,
                strspn(text, "01") + 1);
    return false;
}

static bool read_define(Command *command, const char *text, CvDataset *defines) {
    const char *equals = strchr(text, '=');
    if (!equals) {
        usage_error(command, "-D takes NAME=VALUE, not '%s'", text);
        return false;
    }
    CvMember define = {.name = cv_intern_part(command->ctx, text, (size_t)(equals - text))};
    if (!parse_size(command, cv_format(command->ctx, "-D %s", define.name), equals + 1, true,
                    &define.number))
        return false;
    CV_PUSH(command->ctx, defines->members, define);
    return true;
}

static bool read_raw_input(Command *command, Setup *setup) {
    if (!setup->input && !setup->input_file)
        return true;
    if (setup->input && setup->input_file)
        return !usage_error(command, "give --input or --input-file, not both");
    CvBits *bits = CV_NEW(command->ctx, CvBits, 1);
    setup->request.raw_input = bits;
    return setup->input ? read_bit_string(command, "--input", setup->input, bits)
                        : cv_read_bits(command->ctx, setup->input_file, UINT64_MAX, bits);
}

static bool read_dataset(Command *command, Setup *setup) {
    CvContext *ctx = command->ctx;
    if (setup->undirected && !setup->graph)
        return !usage_error(command, "--undirected needs --graph");
    CvDataset *data = CV_NEW(ctx, CvDataset, 1);
    if (setup->data || setup->graph)
        setup->request.data = data;
    const CvSource *source;
    if (setup->data && !((source = cv_read_source(ctx, setup->data, data_limit, CV_NOWHERE)) &&
                         cv_read_json_data(ctx, source, data)))
        return false;
    return !setup->graph || ((source = cv_read_source(ctx, setup->graph, data_limit, CV_NOWHERE)) &&
                             cv_read_graph(ctx, source, setup->undirected, data));
}

bool read_request(Command *command, Setup *setup) {
    CV_EACH (text, setup->defines)
        if (!read_define(command, *text, &setup->request.defines))
            return false;
    return read_raw_input(command, setup) && read_dataset(command, setup);
}

bool check_output(Command *command, const char *path) {
    if (cv_was_read(command->ctx, path))
        return !usage_error(command, "writing '%s' would destroy a file that is being read", path);
    return cv_check_writable(command->ctx, path);
}

bool write_program(Command *command, const CvProgram *program, const char *source,
                   const char *path) {
    if (!path) {
        const char *dot = strrchr(cv_base_name(source), '.');
        path = cv_format(command->ctx, "%.*s.cbc",
                         (int)(dot ? (size_t)(dot - source) : strlen(source)), source);
    }
    if (!check_output(command, path))
        return false;
    CvText bytes = cv_encode(command->ctx, program);
    return cv_write_file(command->ctx, path, bytes.data, bytes.length);
}

bool write_listing(Command *command, const CvProgram *program, bool show_source, const char *path) {
    const char *listing = cv_disassemble(command->ctx, program, show_source);
    if (!path)
        return fputs(listing, stdout) >= 0;
    return check_output(command, path) &&
           cv_write_file(command->ctx, path, listing, strlen(listing));
}

int translate(Command *command, Opener *open, Option listing, bool show_source) {
    const char *output = NULL;
    bool lists = false;
    listing.target = &lists;
    Strings folders = {0};
    ADD_OPTIONS(command,
                {"output", 'o', "F", OPTION_TEXT, &output,
                 "where to write; by default beside the source, as .cbc"},
                listing);
    add_folder_option(command, &folders);
    if (!parse_options(command))
        return command->status;
    const char *path = only_argument(command, "one program");
    const CvProgram *program = open(command, path, folders);
    if (!program)
        return EXIT_USAGE;
    bool done = lists ? write_listing(command, program, show_source, output)
                      : write_program(command, program, path, output);
    return done ? 0 : EXIT_USAGE;
}
