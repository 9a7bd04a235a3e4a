// catcheck --prove on recursions that are too long to follow call by call, against plain C.
#include "tests/support/gallery.h"
#include "tests/support/shell.h"

TestSuite(prove_deep, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 600);

#define GALLERY "programs/gallery/"
#define PROVE "catcheck --prove --solver none --json --data data.json "

static const char *expect_proof(const char *program, uint64_t result) {
    const char *report = expect_exit(0, PROVE "%s", program).out;
    cr_assert_str_eq(json_member(report, "/coverage"), "proved");
    cr_assert_str_eq(json_member(report, "/result"), cv_decimal(ctx, result));
    cr_assert_str_eq(json_member(report, "/scope/peak_clean_is_bound"), "false");
    return report;
}

static const char *verdict_on_slip(const char *program, const char *edit, const char *options) {
    expect_exit(1, "sed '%s' %s >slip.cat && cmp -s %s slip.cat", edit, program, program);
    return json_member(shell(PROVE "slip.cat %s", options).out, "/verdict");
}

// Writes the data, and gives the root's value.
static uint64_t random_tree(unsigned height) {
    enum { K = 4 };
    Dice dice = {height};
    uint64_t count = (uint64_t)1 << height, *values = CV_NEW(ctx, uint64_t, 2 * count);
    uint64_t *leaves = random_values(&dice, count, K);
    uint64_t *tables = random_values(&dice, (count - 1) * K * K, K);
    write_text("data.json",
               cv_format(ctx, "{\"H\": %u, \"K\": 4, \"leaves\": %s, \"tables\": %s}", height,
                         json_list(leaves, count), json_list(tables, (count - 1) * K * K)));
    memcpy(values + count, leaves, count * sizeof *leaves);
    for (uint64_t node = count - 1; node; node--)
        values[node] = tables[((node - 1) * K + values[2 * node]) * K + values[2 * node + 1]];
    return values[1];
}

Test(prove_deep, tree_evaluation_of_height_8) {
    const char *program = GALLERY "tree_eval.cat";
    expect_proof(program, random_tree(8));
    // Only the last leaf is wrong, on one tape in eight, and no run gets that far.
    const char *slip =
        "s/^    if (node >= LEAVES) {/& if (node == 511 \\&\\& A[0] == 5) { B[0] ^= 1; }/";
    cr_assert_str_eq(
        verdict_on_slip(program, slip, "--no-claims --proof-work 60000000 --max-steps 20000000"),
        "unknown");
}

// The shortest limit under which it is proved is the length of its run.
Test(prove_deep, peaks_and_steps_are_those_of_a_run) {
    const char *program = GALLERY "tree_eval.cat";
    const char *proof = expect_proof(program, random_tree(4));
    const char *run = expect_exit(0, "catvm --json --no-claims --data data.json %s", program).out;
    cr_assert_str_eq(json_member(proof, "/peak_clean"), json_member(run, "/clean/peak"));
    const char *steps = json_member(run, "/steps");
    expect_exit(0, PROVE "--no-claims --max-steps %s %s", steps, program);
    const char *report = shell(PROVE "--no-claims --max-steps $((%s - 1)) %s", steps, program).out;
    cr_assert_str_eq(json_member(report, "/verdict"), "unknown");
}

Test(prove_deep, a_product_of_300_matrices) {
    enum { D = 300, M = 3 };
    Dice dice = {D};
    uint64_t *x = random_values(&dice, (uint64_t)D * M * M, 1U << 30), row[M] = {1};
    for (uint64_t *matrix = x; matrix < x + (size_t)D * M * M; matrix += (size_t)M * M) {
        uint64_t next[M] = {0};
        for (int i = 0; i < M * M; i++) {
            matrix[i] = 2 * matrix[i] + (i / M == i % M); // or the product would soon be 0
            next[i % M] += row[i / M] * matrix[i];
        }
        memcpy(row, next, sizeof row);
    }
    write_text("data.json", cv_format(ctx, "{\"W\": 64, \"D\": 300, \"M\": 3, \"x\": %s}",
                                      json_list(x, (uint64_t)D * M * M)));
    const char *program = GALLERY "matrix_product.cat";
    expect_proof(program, row[0]);
    const char *needle = "s/halt entry/if (R2[1][1] == 123456789012345) { R1[0][0] += 1; } &/";
    cr_assert_str_neq(verdict_on_slip(program, needle, "--no-claims --max-steps 20000000"),
                      "holds");
}

Test(prove_deep, a_circuit_of_6_layers_of_16_gates) {
    enum { D = 6, G = 16, FAN = 3 };
    Dice dice = {D};
    const uint64_t gates = (uint64_t)D * G;
    uint64_t *x = random_values(&dice, G, 2), *sources = random_values(&dice, gates * FAN, G);
    uint64_t *tables = random_values(&dice, gates * (FAN + 1), 2), values[D + 1][G];
    memcpy(values[0], x, sizeof values[0]);
    for (uint64_t gate = 0; gate < gates; gate++) {
        uint64_t ones = 0;
        for (uint64_t i = 0; i < FAN; i++)
            ones += values[gate / G][sources[gate * FAN + i]];
        values[gate / G + 1][gate % G] = tables[gate * (FAN + 1) + ones];
    }
    write_text("data.json",
               cv_format(ctx,
                         "{\"D\": 6, \"G\": 16, \"FAN\": 3, \"x\": %s, \"src\": %s, \"table\": %s}",
                         json_list(x, G), json_list(sources, gates * FAN),
                         json_list(tables, gates * (FAN + 1))));
    const char *program = GALLERY "circuit.cat";
    expect_proof(program, values[D][0]);
    cr_assert_str_eq(verdict_on_slip(program, "s/(s + j) % F/(s + j + (l == 4)) % F/", ""),
                     "violated");
}
