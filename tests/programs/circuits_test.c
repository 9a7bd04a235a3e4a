// The sample circuits get the verdicts that their opening comments give.
#include "tests/support/shell.h"

TestSuite(sample_circuits, .timeout = 60, .init = enter_sandbox, .fini = leave_sandbox);

static void expect_of_its_command(int status, const char *file) {
    expect_exit(status, "cd programs/circuits; eval \"$(grep -o 'catcheck .*' %s || echo exit 9)\"",
                file);
}

Test(sample_circuits, each_command_gives_its_verdict) {
    expect_of_its_command(0, "adder.qasm");
    expect_of_its_command(0, "mcx_dirty.qasm");
    expect_of_its_command(0, "measured_and.kmx");
    expect_of_its_command(1, "mcx_20.qasm");
    expect_of_its_command(1, "mcx_clean.qasm");
    expect_exit(0, "catcheck programs/circuits/mcx_clean.qasm --zeroed anc");
}
