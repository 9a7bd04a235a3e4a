// catc: the structured language to bytecode, or to assembly.
#include "tools/cli/output.h"

static int run(Command *command) {
    Option listing = {"assembly",  'S',  NULL,
                      OPTION_FLAG, NULL, "print assembly, with the source lines as comments"};
    return translate(command, cv_open_structured, listing, CV_AS_ASSEMBLY_WITH_SOURCE);
}

int main(int argc, char **argv) {
    Command command = {.name = "catc",
                       .usage = "prog.cat [-o prog.cbc] [-I DIR]\n-S prog.cat",
                       .about = "Compiles a .cat program, or a circuit in a .qasm or .kmx file.",
                       .run = run};
    return run_command(&command, argc, argv);
}
