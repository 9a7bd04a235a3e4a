// catc: the structured language to bytecode, or to assembly.
#include "asm/include.h"
#include "compiler/lang/compile.h"
#include "tools/cli/setup.h"
#include "vm/base/file.h"

// Whatever its name, a file is in the structured language unless the name says otherwise.
static CvProgram *compile(Command *command, const char *path, Strings folders) {
    if (!path || cv_ends_with(path, ".cas") || cv_ends_with(path, ".cbc"))
        return open_program(command, path, folders);
    const CvSource *source = cv_read_source(command->ctx, path, cv_source_limit, CV_NOWHERE);
    if (!source)
        return NULL;
    CvProgram *program = cv_compile(command->ctx, source,
                                    (CvFolders){folders.items, folders.count, folders.capacity});
    if (!program && !cv_is_structured(source))
        cv_closing_note(command->ctx,
                        "'%s' was not read as assembly, since its name does not end in '.cas'",
                        path);
    return program;
}

static int run(Command *command) {
    Option listing = {"assembly",  'S',  NULL,
                      OPTION_FLAG, NULL, "print assembly, with the source lines as comments"};
    return translate(command, compile, listing, true);
}

int main(int argc, char **argv) {
    Command command = {.name = "catc",
                       .usage = "prog.cat [-o prog.cbc] [-I DIR]\n-S prog.cat",
                       .about =
                           "Compiles a catalytic program that is written with undo and within.",
                       .run = run};
    return run_command(&command, argc, argv);
}
