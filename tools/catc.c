// catc: the structured language to bytecode, or to assembly.
#include "asm/include.h"
#include "compiler/lang/compile.h"
#include "tools/cli/setup.h"
#include "vm/base/file.h"

// Whatever its name, a file is in the structured language unless the name says otherwise.
static const CvProgram *compile(Command *command, const char *path, Strings folders) {
    if (!path || cv_ends_with(path, ".cas") || cv_ends_with(path, ".cbc"))
        return open_program(command, path, folders);
    const CvSource *source = cv_read_source(command->ctx, path, cv_source_limit, CV_NOWHERE);
    return source ? cv_compile(command->ctx, source,
                               (CvFolders){folders.items, folders.count, folders.capacity})
                  : NULL;
}

static int run(Command *command) {
    const char *output = NULL;
    bool lists = false;
    Strings folders = {0};
    ADD_OPTIONS(command,
                {"output", 'o', "F", OPTION_TEXT, &output,
                 "where to write; by default beside the source, as .cbc"},
                {"assembly", 'S', NULL, OPTION_FLAG, &lists,
                 "print assembly, with the source lines as comments"});
    add_folder_option(command, &folders);
    if (!parse_options(command))
        return command->status;
    const char *path = only_argument(command, "one program");
    const CvProgram *program = compile(command, path, folders);
    bool done = program && (lists ? write_listing(command, program, true, output)
                                  : write_program(command, program, path, output));
    return done ? 0 : EXIT_USAGE;
}

int main(int argc, char **argv) {
    Command command = {.name = "catc",
                       .usage = "prog.cat [-o prog.cbc] [-I DIR]\n-S prog.cat",
                       .about =
                           "Compiles a catalytic program that is written with undo and within.",
                       .run = run};
    return run_command(&command, argc, argv);
}
