#include "tools/cli/setup.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "api/open.h"
#include "api/read/graph.h"
#include "api/read/json_data.h"
#include "api/system/write.h"
#include "vm/base/file.h"
#include "vm/base/map.h"
#include "vm/ir/cbc.h"

enum { TELLING_BITS = 8 * 256 };

static const CvFileLimit data_limit = {256 << 20, "256 MiB for a data or graph file"};

static void add_old_folder_option(Command *command, Strings *folders) {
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
        {"data", 0, "F.json", OPTION_TEXT, &setup->data,
         "parameters and input views, by name; - is standard input"},
        {"graph", 0, "F", OPTION_TEXT, &setup->graph, "a graph file, for V, E, from, to and adj"},
        {"graph-format", 0, "NAME", OPTION_TEXT, &setup->graph_format,
         "edges, dimacs, mtx, konect or metis, if the file does not say"},
        {"directed", 0, NULL, OPTION_FLAG, &setup->directed,
         "take each edge of the graph one way, as it is listed"},
        {"undirected", 0, NULL, OPTION_FLAG, &setup->undirected,
         "take each edge of the graph both ways"},
        {"renumber", 0, NULL, OPTION_FLAG, &setup->renumber,
         "number the vertices as they appear; -D then takes their names"});
    add_old_folder_option(command, &setup->folders);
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

static bool is_size(const char *text) {
    const char *digits = text + (*text == '-');
    if (strncmp(digits, "2^", 2) == 0)
        digits += 2;
    return cv_parse_number(digits, strlen(digits), &(uint64_t){0}) != CV_NUMBER_MALFORMED;
}

// `names` is NULL unless the graph is renumbered.
static bool read_define(Command *command, const char *text, const CvVertexNames *names,
                        CvDataset *defines) {
    CvContext *ctx = command->ctx;
    const char *equals = strchr(text, '=');
    if (!equals)
        return !usage_error(command, "-D takes NAME=VALUE, not '%s'", text);
    const char *value = equals + 1;
    CvMember define = {.name = cv_intern_part(ctx, text, (size_t)(equals - text))};
    bool known = names && cv_means_vertex(ctx, names, define.name, value, is_size(value))
                     ? cv_find_vertex(ctx, names, define.name, value, &define.number)
                     : parse_size(command, cv_format(ctx, "-D %s", define.name), value, true,
                                  &define.number);
    if (known)
        CV_PUSH(ctx, defines->members, define);
    return known;
}

const char *typed_define(const Setup *setup, const char *parameter) {
    const char *value = NULL;
    size_t length = strlen(parameter);
    CV_EACH (text, setup->defines)
        if (strncmp(*text, parameter, length) == 0 && (*text)[length] == '=')
            value = *text + length + 1;
    return value;
}

void warn_of_typed_bits(Command *command, const char *path, CvBits bits, const char *advice) {
    // A short tape uses too little of its file to judge by. Only a regular file can be read again.
    if (bits.length < TELLING_BITS && cv_was_read(command->ctx, path) &&
        !cv_read_bits(command->ctx, path, TELLING_BITS, &bits))
        return;
    // A lone byte is as likely to be the number 48 or 49. The bits end with zeros, as text does.
    const char *text = (const char *)bits.words;
    size_t bytes = (size_t)(bits.length / 8);
    if (bytes < 2)
        return;
    size_t mark = strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    if (mark + strspn(text + mark, "01 \t\r\n") >= bytes && strcspn(text, "01") < bytes)
        cv_warning(
            command->ctx, CV_NOWHERE,
            "'%s' looks like typed bits, but is read as raw bytes, 8 bits to a character; %s", path,
            advice);
}

static bool read_raw_input(Command *command, Setup *setup) {
    if (!setup->input && !setup->input_file)
        return true;
    if (setup->input && setup->input_file)
        return !usage_error(command, "give --input or --input-file, not both");
    CvBits *bits = CV_NEW(command->ctx, CvBits, 1);
    setup->request.raw_input = bits;
    if (setup->input)
        return read_bit_string(command, "--input", setup->input, bits);
    if (!cv_read_bits(command->ctx, setup->input_file, UINT64_MAX, bits))
        return false;
    warn_of_typed_bits(command, setup->input_file, *bits, "--input takes 0s and 1s");
    return true;
}

static bool is_standard_input(const char *path) {
    return path && strcmp(path, "-") == 0;
}

// Reads the stream itself, since /dev/stdin cannot be opened when it is a socket.
static const CvSource *read_standard_input(CvContext *ctx) {
    CvText bytes = {.ctx = ctx};
    char block[BUFSIZ];
    cv_mark_as_read(ctx, "/dev/stdin");
    while (bytes.length <= data_limit.bytes && !feof(stdin) && !ferror(stdin))
        cv_append(&bytes, block, fread(block, 1, sizeof block, stdin));
    if (ferror(stdin))
        cv_error(ctx, CV_NOWHERE, "cannot read standard input: %s", strerror(errno));
    else if (bytes.length > data_limit.bytes)
        cv_error(ctx, CV_NOWHERE, "standard input is past the limit of %s", data_limit.name);
    else
        return cv_source_from_bytes(ctx, "<stdin>", cv_string(&bytes), bytes.length);
    return NULL;
}

static const CvSource *read_data_file(CvContext *ctx, const char *path) {
    return is_standard_input(path) ? read_standard_input(ctx)
                                   : cv_read_source(ctx, path, data_limit, CV_NOWHERE);
}

const char *graph_options_text(CvContext *ctx, const Setup *setup) {
    CvText text = {.ctx = ctx};
    if (setup->graph_format)
        cv_printf(&text, " --graph-format %s", setup->graph_format);
    cv_puts(&text, setup->directed ? " --directed" : "");
    cv_puts(&text, setup->undirected ? " --undirected" : "");
    cv_puts(&text, setup->renumber ? " --renumber" : "");
    return cv_string(&text);
}

static bool read_graph_options(Command *command, const Setup *setup, CvGraphOptions *options) {
    const char *given = graph_options_text(command->ctx, setup);
    if (*given && !setup->graph)
        return !usage_error(command, "%.*s needs --graph", (int)strcspn(given + 1, " "), given + 1);
    if (setup->directed && setup->undirected)
        return !usage_error(command, "give --directed or --undirected, not both");
    *options = (CvGraphOptions){.renumber = setup->renumber};
    if (setup->directed || setup->undirected)
        options->direction = setup->directed ? CV_DIRECTED : CV_UNDIRECTED;
    if (!setup->graph_format)
        return true;
    int format = choose(command, "--graph-format", setup->graph_format, cv_graph_format_names);
    options->has_format = true;
    options->format = (CvGraphFormat)format;
    return format >= 0;
}

static bool read_dataset(Command *command, Setup *setup, CvVertexNames *names) {
    CvContext *ctx = command->ctx;
    CvGraphOptions options = {0};
    if (!read_graph_options(command, setup, &options))
        return false;
    if (is_standard_input(setup->data) && is_standard_input(setup->graph))
        return !usage_error(command, "--data and --graph cannot both read standard input");
    CvDataset *data = CV_NEW(ctx, CvDataset, 1);
    if (setup->data || setup->graph)
        setup->request.data = data;
    if (setup->data) {
        const CvSource *source = read_data_file(ctx, setup->data);
        if (!source || !cv_read_json_data(ctx, source, data))
            return false;
    }
    if (!setup->graph)
        return true;
    const CvSource *source = read_data_file(ctx, setup->graph);
    return source && cv_read_graph(ctx, source, options, data, names);
}

bool read_request(Command *command, Setup *setup) {
    CvVertexNames names = {0};
    if (!read_raw_input(command, setup) || !read_dataset(command, setup, &names))
        return false;
    CV_EACH (text, setup->defines)
        if (!read_define(command, *text, setup->renumber ? &names : NULL, &setup->request.defines))
            return false;
    return true;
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
