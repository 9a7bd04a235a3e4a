// catasm: assembly to bytecode, and back.
#include "tools/cli/setup.h"

static int run(Command *command) {
    Option listing = {"disassemble", 'd',  NULL,
                      OPTION_FLAG,   NULL, "print assembly that assembles to the same program"};
    return translate(command, open_program, listing, false);
}

int main(int argc, char **argv) {
    Command command = {.name = "catasm",
                       .usage = "prog.cas [-o prog.cbc] [-I DIR]\n-d prog.cbc",
                       .about = "Assembles a catalytic program, or prints one as assembly.",
                       .run = run};
    return run_command(&command, argc, argv);
}
