// The options that say what to run and at what sizes, shared by catvm, catcheck and catwrap.
#ifndef CV_CLI_SETUP_H
#define CV_CLI_SETUP_H

#include "asm/assemble.h"
#include "tools/cli/command.h"
#include "vm/run/engine.h"

typedef struct {
    Strings defines, folders;
    const char *input, *input_file, *data, *graph, *graph_format;
    bool directed, undirected, renumber;
    CvLoadRequest request;
} Setup;

void add_setup_options(Command *command, Setup *setup);
void add_engine_option(Command *command, const char **name);

// Each fails after a report.
CvProgram *open_program(Command *command, const char *path, Strings folders);
bool read_request(Command *command, Setup *setup); // fills setup->request from the files named
bool read_engine(Command *command, const char *name, CvEngineKind *kind);
bool read_bit_string(Command *command, const char *option, const char *text, CvBits *bits);

// Refuses an output that cannot be written, or that would destroy one of the files read so far.
bool check_output(Command *command, const char *path);

// Warns of a file of raw bits that holds nothing but the characters 0 and 1 and white space.
void warn_of_typed_bits(Command *command, const char *path, CvBits bits, const char *advice);

// For a command that replays this one: the options that say how the graph is read, each after a
// space, and the value of a -D option as it was typed, which may be a vertex's name (or NULL).
const char *graph_options_text(CvContext *ctx, const Setup *setup);
const char *typed_define(const Setup *setup, const char *parameter);

// Writes a .cbc to `path`, or by default beside the source.
bool write_program(Command *command, const CvProgram *program, const char *source,
                   const char *path);

// Writes assembly to `path`, or by default to standard output.
bool write_listing(Command *command, const CvProgram *program, bool show_source, const char *path);

#endif
