// The gallery's Turing machine, against a plain simulator and the known busy beavers.
#include "tests/support/gallery.h"
#include "tests/support/shell.h"

TestSuite(gallery_turing, .timeout = 120, .init = enter_sandbox, .fini = leave_sandbox);

enum { MOST_STATES = 5, MOST_CELLS = 20, PATIENCE = 1000, FELL_OFF = -1, STILL_RUNNING = -2 };

typedef struct {
    unsigned states, cells, start;
    uint64_t write[2 * MOST_STATES], move[2 * MOST_STATES], next[2 * MOST_STATES];
} Machine;

static int ones_left_by(const Machine *machine) {
    bool cells[MOST_CELLS] = {false};
    int head = (int)machine->start, ones = 0;
    for (uint64_t state = 0, steps = 0; state != machine->states; steps++) {
        if (steps == PATIENCE)
            return STILL_RUNNING;
        uint64_t rule = 2 * state + cells[head];
        ones += (int)machine->write[rule] - cells[head];
        cells[head] = machine->write[rule];
        head += machine->move[rule] ? 1 : -1;
        if (head < 0 || head >= (int)machine->cells)
            return FELL_OFF;
        state = machine->next[rule];
    }
    return ones;
}

Test(gallery_turing, random_machines_agree_with_a_simulator) {
    const CvProgram *turing = gallery("turing");
    Dice dice = {.seed = 1};
    for (uint64_t trial = 0; trial < seeds(1000); trial++) {
        Machine m = {.states = trial % (MOST_STATES + 1), .cells = 1 + roll(&dice, MOST_CELLS)};
        m.start = roll(&dice, m.cells);
        unsigned rules = 2 * m.states;
        for (unsigned rule = 0; rule < rules; rule++) {
            m.write[rule] = roll(&dice, 2);
            m.move[rule] = roll(&dice, 2);
            m.next[rule] = roll(&dice, m.states + 1);
        }
        const char *json =
            cv_format(ctx, "{\"Q\":%u, \"S\":%u, \"P\":%u, \"write\":%s, \"move\":%s, \"next\":%s}",
                      m.states, m.cells, m.start, json_list(m.write, rules),
                      json_list(m.move, rules), json_list(m.next, rules));
        int ones = ones_left_by(&m);
        if (ones >= 0) {
            expect_result(turing, json, random_tape(trial), ones);
        } else {
            RunSetup setup = {.max_steps = PATIENCE};
            cr_assert_eq(run_loaded(load(turing, "", json), setup).status,
                         ones == FELL_OFF ? CV_FAULT : CV_STEP_LIMIT, "%s", json);
        }
    }
}

#define TURING "programs/gallery/turing.cat "
#define BEAVER(states) "--data programs/gallery/samples/beaver" #states ".json "

Test(gallery_turing, the_four_state_beaver_leaves_13_ones_if_it_has_room) {
    ASSERT_CONTAINS(expect_exit(0, "catvm --json " TURING BEAVER(4)).out, "\"result\": 13,");
    ASSERT_CONTAINS(expect_exit(5, "catvm -D P=9 " TURING BEAVER(4)).err, "on the left");
    ASSERT_CONTAINS(expect_exit(5, "catvm -D P=29 " TURING BEAVER(4)).err, "on the right");
    ASSERT_CONTAINS(expect_exit(2, "catvm -D P=32 " TURING BEAVER(4)).err, "must be a cell");
}

Test(gallery_turing, the_chessboard_runs_it_in_fewer_clean_bits_than_cells) {
    expect_exit(0, "catwrap chessboard --blocks 4 --block-bits 8 -o lossy.cbc " TURING BEAVER(4));
    const char *report =
        expect_exit(0, "catcheck --json --samples 8 --clean 24 lossy.cbc " BEAVER(4)).out;
    ASSERT_CONTAINS(report, "\"result\": 13,");
    ASSERT_CONTAINS(report, "\"max_errors\": 4,");
}
