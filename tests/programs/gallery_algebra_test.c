// The gallery's register programs, against the plain way to get each answer.
#include <inttypes.h>

#include "tests/support/gallery.h"
#include "tests/support/shell.h"

TestSuite(gallery_algebra, .timeout = 120, .init = enter_sandbox, .fini = leave_sandbox);

static Problem random_tree(Dice *dice, unsigned height, uint64_t k) {
    uint64_t inner = (1ull << height) - 1, *values = random_values(dice, 2 * inner + 1, k);
    const uint64_t *tables = random_values(dice, inner * k * k, k);
    for (uint64_t i = inner; i--;)
        values[i] = tables[(i * k + values[2 * i + 1]) * k + values[2 * i + 2]];
    return (Problem){cv_format(ctx, "{\"H\":%u, \"K\":%" PRIu64 ", \"leaves\":%s, \"tables\":%s}",
                               height, k, json_list(values + inner, inner + 1),
                               json_list(tables, inner * k * k)),
                     values[0]};
}

Test(gallery_algebra, tree_eval_agrees_with_evaluating_upwards) {
    const CvProgram *tree_eval = gallery("tree_eval");
    Dice dice = {.seed = 1};
    for (uint64_t trial = 0; trial < seeds(200); trial++) {
        uint64_t k = 1 + roll(&dice, trial % 3 ? 5 : 18);
        Problem tree = random_tree(&dice, roll(&dice, k <= 2 ? 5 : k <= 8 ? 3 : 2), k);
        expect_result(tree_eval, tree.json, tape_for_trial(trial), tree.answer);
    }
}

Test(gallery_algebra, tree_eval_keeps_its_promise) {
    const CvProgram *tree_eval = gallery("tree_eval");
    Dice dice = {.seed = 2};
    Problem binary = random_tree(&dice, 3, 2), wider = random_tree(&dice, 2, 4);
    expect_answer(tree_eval, binary.json, 0, binary.answer);
    expect_answer(tree_eval, wider.json, 10, wider.answer);
}

Test(gallery_algebra, tree_eval_takes_five_bits_a_level) {
    const CvProgram *tree_eval = gallery("tree_eval");
    Dice dice = {.seed = 3};
    uint64_t peaks[6];
    for (unsigned height = 1; height < 6; height++) {
        Problem tree = random_tree(&dice, height, 2);
        peaks[height] = expect_result(tree_eval, tree.json, random_tape(height), tree.answer).peak;
        cr_assert(height == 1 || peaks[height] <= peaks[height - 1] + 5, "at height %u", height);
    }
}

// Row i of the product is the unit vector times each matrix in turn.
static Problem random_product(Dice *dice, unsigned width, uint64_t count, uint64_t m) {
    uint64_t modulus = width < 64 ? 1ull << width : 0, i = roll(dice, m), j = roll(dice, m);
    const uint64_t *x = random_values(dice, count * m * m, modulus);
    uint64_t *row = CV_NEW(ctx, uint64_t, m);
    row[i] = 1;
    for (uint64_t d = 0; d < count; d++) {
        uint64_t *next = CV_NEW(ctx, uint64_t, m);
        for (uint64_t cell = 0; cell < m * m; cell++)
            next[cell % m] += row[cell / m] * x[d * m * m + cell];
        row = next;
    }
    return (Problem){cv_format(ctx,
                               "{\"W\":%u, \"D\":%" PRIu64 ", \"M\":%" PRIu64 ", \"I\":%" PRIu64
                               ", \"J\":%" PRIu64 ", \"x\":%s}",
                               width, count, m, i, j, json_list(x, count * m * m)),
                     row[j] & (modulus - 1)};
}

Test(gallery_algebra, matrix_product_agrees_with_multiplying_in_order) {
    const CvProgram *matrix_product = gallery("matrix_product");
    Dice dice = {.seed = 4};
    for (uint64_t trial = 0; trial < seeds(300); trial++) {
        unsigned width = trial % 7 ? 1 + roll(&dice, 64) : 64;
        Problem product = random_product(&dice, width, trial % 19, 1 + roll(&dice, 4));
        expect_result(matrix_product, product.json, tape_for_trial(trial), product.answer);
    }
}

Test(gallery_algebra, matrix_product_keeps_its_promise) {
    const CvProgram *matrix_product = gallery("matrix_product");
    Dice dice = {.seed = 5};
    Problem bits = random_product(&dice, 1, 3, 2), words = random_product(&dice, 16, 6, 3);
    expect_answer(matrix_product, bits.json, 0, bits.answer);
    expect_answer(matrix_product, words.json, 20, words.answer);
}

static Problem random_vote(Dice *dice, unsigned prime, unsigned count, unsigned least) {
    const uint64_t *x = random_values(dice, count, 2);
    uint64_t ones = 0;
    for (unsigned i = 0; i < count; i++)
        ones += x[i];
    return (Problem){cv_format(ctx, "{\"P\":%u, \"D\":%u, \"T\":%u, \"x\":%s}", prime, count, least,
                               json_list(x, count)),
                     ones >= least};
}

Test(gallery_algebra, threshold_agrees_with_counting) {
    const CvProgram *threshold = gallery("threshold");
    const unsigned primes[] = {2, 3, 5, 7, 11, 13, 17, 31};
    Dice dice = {.seed = 6};
    for (uint64_t trial = 0; trial < seeds(400); trial++) {
        unsigned prime = primes[roll(&dice, 8)], count = roll(&dice, prime);
        Problem vote = random_vote(&dice, prime, count, roll(&dice, count + 3));
        expect_result(threshold, vote.json, tape_for_trial(trial), vote.answer);
    }
}

Test(gallery_algebra, threshold_keeps_its_promise) {
    const CvProgram *threshold = gallery("threshold");
    expect_answer(threshold, "{\"P\":2, \"T\":1, \"x\":[1]}", 0, 1);
    expect_answer(threshold, "{\"P\":5, \"T\":3, \"x\":[1,0,1,1]}", 200, 1);
    expect_answer(threshold, "{\"P\":5, \"T\":3, \"x\":[1,0,0,1]}", 200, 0);
}

Test(gallery_algebra, bad_problems_are_refused) {
    write_text("leaf.json", "{\"H\":0, \"K\":3, \"leaves\":[3], \"tables\":[]}");
    write_text("entry.json",
               "{\"H\":1, \"K\":3, \"leaves\":[0,0], \"tables\":[0,0,0,0,3,0,0,0,0]}");
    const char *tree = "catvm programs/gallery/tree_eval.cat --data";
    ASSERT_CONTAINS(expect_exit(5, "%s leaf.json", tree).err, "leaf is not below K");
    ASSERT_CONTAINS(expect_exit(5, "%s entry.json", tree).err, "entry is not below K");

    const char *vote = "cd programs/gallery; catvm threshold.cat --data samples/votes.json";
    ASSERT_CONTAINS(expect_exit(2, "%s -D P=7", vote).err, "prime above D");
    ASSERT_CONTAINS(expect_exit(5, "%s -D P=25", vote).err, "prime above D");

    const char *product =
        "cd programs/gallery; catvm matrix_product.cat --data samples/fibonacci.json";
    ASSERT_CONTAINS(expect_exit(2, "%s -D J=2", product).err, "I and J must be");
}
