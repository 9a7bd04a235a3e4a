// catasm: assembly to bytecode, and back.
#include "tools/cli/output.h"

static int run(Command *command) {
    Option listing = {"disassemble", 'd',  NULL,
                      OPTION_FLAG,   NULL, "print assembly that assembles to the same program"};
    return translate(command, cv_open_program, listing, CV_AS_ASSEMBLY);
}

int main(int argc, char **argv) {
    Command command = {.name = "catasm",
                       .usage = "prog.cas [-o prog.cbc] [-I DIR]\n-d prog.cbc",
                       .about = "Assembles a catalytic program, or prints one as assembly.",
                       .run = run};
    return run_command(&command, argc, argv);
}
