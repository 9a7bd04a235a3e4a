// catcheck --prove at real sizes: what it must prove, and the slips that it must refute.
#include "tests/support/gallery.h"
#include "tests/support/shell.h"

TestSuite(prove, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 300);

#define EXAMPLES "programs/examples/"
#define GALLERY "programs/gallery/"
#define PROVE "catcheck --prove --solver none "

static void expect_member(const char *report, const char *pointer, const char *value) {
    cr_assert_str_eq(json_member(report, pointer), value, "%s is not %s in %s", pointer, value,
                     report);
}

static void expect_mention(const char *report, const char *pointer, const char *words) {
    cr_assert(strstr(json_member(report, pointer), words), "no '%s' in %s", words, report);
}

static const char *expect_proof(const char *program, const char *options, uint64_t result) {
    const char *report = expect_exit(0, PROVE "--json %s %s", program, options).out;
    expect_member(report, "/coverage", "proved");
    expect_member(report, "/result", cv_decimal(ctx, result));
    expect_member(report, "/scope/max_errors_is_bound", "false");
    expect_member(report, "/scope/peak_clean_is_bound", "false");
    return report;
}

static void expect_replay(const char *report, const char *reason) {
    expect_member(report, "/counterexample/reason", reason);
    const char *run = shell("%s --json", json_member(report, "/counterexample/replay")).out;
    if (strcmp(reason, "answers-differ") != 0) {
        expect_member(run, "/status", reason);
        return;
    }
    const char *other = shell("%s --json", json_member(report, "/counterexample/other_replay")).out;
    cr_assert_str_neq(json_member(run, "/result"), json_member(other, "/result"));
}

static void refute_slip(const char *program, const char *edit, const char *options,
                        const char *reason) {
    const char *slip = cv_format(ctx, "slip%s", strrchr(program, '.'));
    expect_exit(1, "sed '%s' %s >%s && cmp -s %s %s", edit, program, slip, program, slip);
    expect_replay(expect_exit(1, PROVE "--json --no-claims %s %s", slip, options).out, reason);
    expect_exit(1, PROVE "%s %s", slip, options); // the reason may now be a claim
}

static void need_z3(void) {
    if (shell("z3 --version").status != 0)
        cr_skip_test("z3 is not installed");
}

static const char *random_list(Dice *dice, uint64_t *values, uint64_t count, uint64_t below) {
    for (uint64_t i = 0; i < count; i++)
        values[i] = roll(dice, below);
    return json_list(values, count);
}

// Each program gets a plain slip, and one that bites so seldom that no sample would find it.

Test(prove, reachability_on_13_vertices) {
    // Every edge leads up, but for one that closes a cycle on the last seven vertices.
    expect_exit(0, "awk 'BEGIN { for (v = 0; v < 12; v++) print v, v + 1; "
                   "for (v = 0; v < 9; v++) print v, v + 4; print 12, 6 }' >graph.txt");
    const char *program = GALLERY "reach.cat", *graph = "--graph graph.txt";
    expect_member(expect_proof(program, graph, 1), "/scope/tape_bits", "1586"); // 2 * 13 * 61
    expect_proof(program, "--graph graph.txt -D S=12 -D T=5", 0);
    refute_slip(program, "s/^    x\\[top\\] -= y\\[top\\];/x[top] ^= y[top];/", graph,
                "not-restored");
    refute_slip(program,
                "s/{ accept; }/{ if (R[1][7][0] == 123456789012345) { reject; } accept; }/", graph,
                "answers-differ");
}

// A borrow between the second and third words depends on that between the first and second.
Test(prove, reachability_on_integers_of_three_words) {
    expect_exit(0, "awk 'BEGIN { for (v = 0; v < 22; v++) print v, (v + 1) %% 22; "
                   "for (v = 0; v < 23; v++) print v, (7 * v + 3) %% 22 }' >graph.txt");
    const char *program = GALLERY "reach.cat", *graph = "--graph graph.txt -D B=64";
    expect_member(expect_proof(program, graph, 0), "/scope/tape_bits", "8832"); // 2 * 23 * 3 * 64
    refute_slip(program, "s/^    reject;/if (R[1][7][2] == 123456789012345) { accept; } reject;/",
                graph, "answers-differ");
}

Test(prove, a_product_of_16_matrices_of_64_bit_entries) {
    enum { D = 16, M = 3 };
    Dice dice = {1};
    uint64_t x[D][M][M], row[M] = {1};
    const char *list = random_list(&dice, &x[0][0][0], sizeof x / sizeof(uint64_t), 0);
    write_text("x.json", cv_format(ctx, "{\"W\": 64, \"D\": 16, \"M\": 3, \"x\": %s}", list));
    for (int d = 0; d < D; d++) {
        uint64_t next[M] = {0};
        for (int j = 0; j < M; j++)
            for (int k = 0; k < M; k++)
                next[j] += row[k] * x[d][k][j];
        memcpy(row, next, sizeof row);
    }
    const char *program = GALLERY "matrix_product.cat";
    expect_proof(program, "--data x.json", row[0]);
    refute_slip(program, "s/undo add(X, Y, Z/add(X, Y, Z/", "--data x.json", "answers-differ");
    refute_slip(program, "s/halt entry/if (R2[1][1] == 123456789012345) { R1[0][0] += 1; } &/",
                "--data x.json", "not-restored");
}

Test(prove, tree_evaluation_of_height_2) {
    enum { K = 4 };
    Dice dice = {2};
    uint64_t leaves[4], tables[3][K][K];
    const char *leaf_list = random_list(&dice, leaves, 4, K);
    write_text("tree.json",
               cv_format(ctx, "{\"H\": 2, \"K\": 4, \"leaves\": %s, \"tables\": %s}", leaf_list,
                         random_list(&dice, &tables[0][0][0], 3UL * K * K, K)));
    const char *program = GALLERY "tree_eval.cat";
    expect_proof(program, "--data tree.json",
                 tables[0][tables[1][leaves[0]][leaves[1]]][tables[2][leaves[2]][leaves[3]]]);
    refute_slip(program, "/adding twice undoes/d", "--data tree.json", "answers-differ");
    refute_slip(
        program,
        "s/halt value/if (A[0] == 5 \\&\\& B[1] == 3 \\&\\& sum[1] == 6) { value ^= 1; } &/",
        "--data tree.json", "answers-differ");
}

Test(prove, an_xor_network_on_4096_bits) {
    const char *program = EXAMPLES "xor_network.cas";
    expect_member(expect_proof(program, "", 1), "/scope/tape_bits", "4096");
    refute_slip(program, "s/GATES, undo/GATES - 1, undo/", "", "not-restored");
    // Wrong only if 64 of the bits are ones and zeros by turns.
    refute_slip(program,
                "s/^ *accept/alloc j : 5\\nmore: jz x[900 + 2*j], fine\\njnz x[901 + 2*j], fine\\n"
                "loop j, 32, more\\nflip x[0], 0\\nfree j\\nfine: &/",
                "", "not-restored");
}

Test(prove, a_controlled_not_on_1000_borrowed_bits) {
    const char *program = EXAMPLES "controlled_not.cas";
    char controls[1003] = {0};
    memset(controls, '1', 1002);
    const char *all_set = cv_format(ctx, "--input %s", controls);
    expect_member(expect_proof(program, all_set, 1), "/scope/tape_bits", "1000");
    controls[500] = '0';
    expect_proof(program, cv_format(ctx, "--input %s", controls), 0);
    expect_proof(program, "-D ON_TAPE=1", 1);
    refute_slip(program, "s/M - 3, up/M - 4, up/", all_set, "not-restored");
    // Wrong only if one control is clear and the other 1,001 are set.
    refute_slip(program, "s/loop *i, M, next/loop i, M - 1, next/", "-D ON_TAPE=1", "not-restored");
}

Test(prove, an_eraser_has_just_its_errors) {
    const char *program = EXAMPLES "eraser.cas";
    // Alternate bits are set, not cleared, so that no tape of the first trials has every error.
    expect_exit(0, "sed 's/i\\], 0/i], i/' %s >stripes.cas", program);
    static const char *const counts[] = {"1", "7", "300", "900"};
    for (size_t i = 0; i < CV_COUNT(counts); i++) {
        const char *size = cv_format(ctx, "-D E=%s", counts[i]);
        expect_member(expect_proof(program, size, 1), "/max_errors", counts[i]);
        expect_member(expect_proof("stripes.cas", size, 1), "/max_errors", counts[i]);
        refute_slip("stripes.cas", "s/^.errors E/& - 1/", size, "not-restored");
    }
}

static void write_needle(const char *path, const char *scramble) {
    write_text(path, cv_format(ctx,
                               ".cat x : 64\n.cat y : 1\n.proc main\n"
                               "alloc h : 64\nalloc k : 64\nmov h, x\n%s\n"
                               "jne h, 0x9e3779b97f4a7c15, fine\nflip y, 0\nfine: accept\n.end\n",
                               scramble));
}

#define SCRAMBLE "shr k, h, 29\nxor h, k\nadd h, 0x123456789abcdef\nshl k, h, 13\nxor h, k"

Test(prove, one_bad_value_of_a_64_bit_field_is_found) {
    write_needle("needle.cas", "mul h, 12345\nadd h, 99");
    expect_exit(0, "catcheck --samples 10000 needle.cas");
    expect_replay(expect_exit(1, PROVE "--json needle.cas").out, "not-restored");
    expect_replay(expect_exit(1, "catcheck --solver none --json needle.cas").out, "not-restored");
}

Test(prove, the_solver_finds_a_scrambled_needle_and_proves_an_identity) {
    need_z3();
    write_needle("needle.cas", SCRAMBLE);
    expect_replay(expect_exit(1, "catcheck --prove --json needle.cas").out, "not-restored");
    write_text("sum.cas",
               case_text("prove/the_solver_finds_a_scrambled_needle_and_proves_an_identity.cas"));
    expect_exit(7, PROVE "sum.cas");
    const char *report = expect_exit(0, "catcheck --prove --json sum.cas").out;
    expect_member(report, "/scope/proof_trusts_solver", "true");
    expect_member(report, "/result", "0");
}

Test(prove, unknown_names_the_line_and_a_missing_solver) {
    write_needle("needle.cas", SCRAMBLE);
    const char *report = expect_exit(7, PROVE "--json needle.cas").out;
    expect_mention(report, "/undecided", "needle.cas:13: it is not shown that y is restored");
    report = expect_exit(
                 7, "c=$(command -v catcheck); PATH=. $c --prove --engine interp --json needle.cas")
                 .out;
    expect_mention(report, "/undecided", "z3, which is not installed");
    report = expect_exit(7, "catcheck --prove --solver ./absent --json needle.cas").out;
    expect_mention(report, "/undecided", "the solver './absent' cannot be started: No such file");
    report = expect_exit(7, "catcheck --prove --solver ./needle.cas --json needle.cas").out;
    expect_mention(report, "/undecided", "'./needle.cas' cannot be started: Permission denied");
    report = expect_exit(0, "catcheck --solver none --json needle.cas").out;
    expect_member(report, "/coverage", "sampled");
    expect_mention(report, "/scope/proof_obstacle", "needle.cas:13");
    report = expect_exit(7, PROVE "--proof-work 1000 --json " EXAMPLES "xor_network.cas").out;
    expect_mention(report, "/undecided", "budget of work");
}

Test(prove, a_wrong_model_from_the_solver_is_not_believed) {
    write_needle("needle.cas", SCRAMBLE);
    write_text("liar", "#!/bin/sh\necho sat\necho '((t1 #x0000000000000001) (t2 #b0))'\n");
    const char *report =
        expect_exit(7, "chmod +x liar; catcheck --prove --solver ./liar --json needle.cas").out;
    expect_mention(report, "/undecided", "made no sense");
}

// The solver here asks for the interrupt itself, and would then take ten minutes.
Test(prove, an_interrupt_ends_the_solver_and_removes_its_folder) {
    write_needle("needle.cas", SCRAMBLE);
    write_text("slow", "#!/bin/sh\necho $$ >pid\nls work >seen\nkill -INT $PPID\nexec sleep 600\n");
    Shell done =
        shell("chmod +x slow; mkdir work; TMPDIR=$PWD/work "
              "catcheck --prove --proof-work 50000000000 --solver ./slow --json needle.cas");
    expect_mention(done.out, "/undecided", "interrupted");
    ASSERT_CONTAINS(read_text("seen"), "catvm-work-");
    expect_exit(0, "rmdir work && ! kill -0 $(cat pid)");
}

Test(prove, the_solver_s_runs_share_one_budget) {
    write_text("p.cas", case_text("prove/the_solver_s_runs_share_one_budget.cas"));
    write_text("dear", "#!/bin/sh\necho >>runs\necho unsat\necho '(:rlimit-count 16000000)'\n");
    expect_exit(7, "chmod +x dear; catcheck --prove --solver ./dear --all-inputs p.cas");
    cr_assert_eq(strlen(read_text("runs")), 5);
}

// The C library takes its default for a thread's stack from this limit.
Test(prove, native_recursion_does_not_depend_on_the_default_stack) {
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".cat t : 64\n.proc main\ncall f, 2000\naccept\n.end\n.proc f n : 16\n");
    for (int i = 0; i < 24; i++)
        cv_printf(&text, "alloc r%d : 64\nmul r%d, t, n\nshr r%d, %d\n", i, i, i, i);
    cv_puts(&text, "jz n, done\nsub n, 1\ncall f, n\n");
    for (int i = 0; i < 2 * 24; i++)
        cv_printf(&text, "xor t, r%d\n", i % 24);
    cv_puts(&text, "done: ret\n.end\n");
    write_text("deep.cas", text.data);
    expect_exit(0, "catcheck --engine native --samples 3 deep.cas"); // fills the cache
    expect_exit(0, "ulimit -S -s 96; catcheck --engine native --samples 3 deep.cas");
}

Test(prove, every_input_against_a_plain_program) {
    const char *head = ".input a : 6\n.input b : 6\n.cat f : 64\n.proc main\nalloc p : 64\n";
    const char *body = "sub p, f\nmac f, a, b\nadd p, f\nmsub f, a, b\n";
    write_text("plain.cas", cv_format(ctx, "%smul p, a, b\nhalt p\n.end\n", head));
    write_text("times.cas", cv_format(ctx, "%s%shalt p\n.end\n", head, body));
    const char *options = "--all-inputs --against plain.cas";
    const char *report = expect_exit(0, "catcheck --json %s times.cas", options).out;
    expect_member(report, "/coverage", "proved");
    expect_member(report, "/scope/inputs", "4096");
    expect_member(report, "/result_range/max", "3969");
    write_text("slip.cas", cv_format(ctx,
                                     "%s%sjne p, 61 * 61, done\njne f, 123456789012345, done\n"
                                     "add p, 1\ndone: halt p\n.end\n",
                                     head, body));
    report = expect_exit(1, PROVE "--json %s slip.cas", options).out;
    expect_member(report, "/counterexample/reason", "differs-from-plain");
    expect_member(report, "/counterexample/input", "101111101111");
    expect_member(shell("%s --json", json_member(report, "/counterexample/replay")).out, "/result",
                  "3722");
}

// The first input's errors can only be bounded, and the second input fails.
Test(prove, a_bound_is_not_reported_as_a_figure_of_a_refutation) {
    write_text("p.cas", ".input last : 1\n.cat x : 64\n.cat y : 1\n.errors 1\n.proc main\n"
                        "alloc h : 64\nalloc k : 64\njnz last, second\nmov h, x\n" SCRAMBLE "\n"
                        "jne h, 0x9e3779b97f4a7c15, fine\nflip y, 0\nfine: accept\n"
                        "second: jne x, 123456789012345, fine\nfail \"rare\"\n.end\n");
    const char *report = expect_exit(0, PROVE "--json --input 0 p.cas").out;
    expect_member(report, "/max_errors", "1");
    expect_member(report, "/scope/max_errors_is_bound", "true");
    report = expect_exit(1, "catcheck --solver none --json --all-inputs p.cas").out;
    expect_replay(report, "fault");
    expect_member(report, "/max_errors", "0");
}

Test(prove, shards_merge_into_the_report_of_the_whole) {
    write_needle("plain.cas", "");
    write_needle("scrambled.cas", SCRAMBLE);
    static const char *const programs[] = {EXAMPLES "eraser.cas", "plain.cas", "scrambled.cas"};
    for (size_t i = 0; i < 2 * CV_COUNT(programs); i++) {
        const char *check =
            cv_format(ctx, "catcheck --solver none %s %s", i % 2 ? "--prove" : "", programs[i / 2]);
        Shell whole = shell("%s --json", check);
        shell("%s --shard 1/2 >1.json; %s --shard 2/2 >2.json", check, check);
        cr_assert_str_eq(expect_exit(whole.status, "catcheck --merge --json 1.json 2.json").out,
                         whole.out, "%s", check);
    }
}
