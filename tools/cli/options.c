#include "tools/cli/options.h"

#include "api/open.h"

void add_folder_option(Command *command, CvOptions *options) {
    ADD_OPTIONS(command, {NULL, 'I', "DIR", OPTION_STRINGS, &options->folders,
                          "also look for included files in DIR"});
}

void add_load_options(Command *command, CvOptions *options) {
    ADD_OPTIONS(
        command,
        {"clean", 0, "S", OPTION_NUMBER, &options->clean, "clean bits allowed (default 2^24)"},
        {"cat", 0, "C", OPTION_NUMBER, &options->cat, "the tape's length in bits"},
        {"errors", 0, "E", OPTION_NUMBER, &options->errors,
         "wrong bits allowed, in place of the program's own"},
        {NULL, 'D', "P=V", OPTION_STRINGS, &options->define, "set a parameter"},
        {"input", 0, "BITS", OPTION_TEXT, &options->input,
         "the raw input, as 0s and 1s, bit 0 first"},
        {"input-file", 0, "F", OPTION_TEXT, &options->input_file,
         "the raw input, as a file's bytes"},
        {"data", 0, "F.json", OPTION_TEXT, &options->data,
         "parameters and input views, by name; - is standard input"},
        {"graph", 0, "F", OPTION_TEXT, &options->graph, "a graph file, for V, E, from, to and adj"},
        {"graph-format", 0, "NAME", OPTION_TEXT, &options->graph_format,
         "edges, dimacs, mtx, konect or metis, if the file does not say"},
        {"directed", 0, NULL, OPTION_FLAG, &options->directed,
         "take each edge of the graph one way, as it is listed"},
        {"undirected", 0, NULL, OPTION_FLAG, &options->undirected,
         "take each edge of the graph both ways"},
        {"renumber", 0, NULL, OPTION_FLAG, &options->renumber,
         "number the vertices as they appear; -D then takes their names"});
    add_folder_option(command, options);
}

void add_circuit_options(Command *command, CvOptions *options) {
    ADD_OPTIONS(command,
                {"dirty", 0, "WIRES", OPTION_COMMA_LIST, &options->dirty,
                 "a circuit's borrowed wires, as in anc,q[3-7]"},
                {"zeroed", 0, "WIRES", OPTION_COMMA_LIST, &options->zeroed,
                 "a circuit's wires that start and end as 0"},
                {"ensure", 0, "CLAIM", OPTION_STRINGS, &options->ensure,
                 "what a circuit does to its data, as in 'b += a'"},
                {"any-phase", 0, NULL, OPTION_FLAG, &options->any_phase,
                 "let a circuit's phase depend on its data"});
}

void add_engine_flag(Command *command, CvOptions *options) {
    ADD_OPTIONS(command, {"engine", 0, "NAME", OPTION_TEXT, &options->engine,
                          "auto (default), reference, interp or native"});
}

CvProgram *open_argument(Command *command, const CvOptions *options) {
    const char *path = only_argument(command, "one program");
    return path ? cv_open_program(command->ctx, path, options->folders) : NULL;
}
