// catasm: assembly to bytecode, and back.
#include "tools/cli/setup.h"

static int run(Command *command) {
    const char *output = NULL;
    bool disassemble = false;
    Strings folders = {0};
    ADD_OPTIONS(command,
                {"output", 'o', "F", OPTION_TEXT, &output,
                 "where to write; by default beside the source, as .cbc"},
                {"disassemble", 'd', NULL, OPTION_FLAG, &disassemble,
                 "print assembly that assembles to the same program"});
    add_folder_option(command, &folders);
    if (!parse_options(command))
        return command->status;
    const char *path = only_argument(command, "one program");
    const CvProgram *program = open_program(command, path, folders);
    if (!program)
        return EXIT_USAGE;
    bool done = disassemble ? write_listing(command, program, false, output)
                            : write_program(command, program, path, output);
    return done ? 0 : EXIT_USAGE;
}

int main(int argc, char **argv) {
    Command command = {.name = "catasm",
                       .usage = "prog.cas [-o prog.cbc] [-I DIR]\n-d prog.cbc",
                       .about = "Assembles a catalytic program, or prints one as assembly.",
                       .run = run};
    return run_command(&command, argc, argv);
}
