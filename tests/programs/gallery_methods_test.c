// Circuits, determinants, compress-or-random and subset sums, against the plain way to get each.
#include <inttypes.h>

#include "tests/support/gallery.h"
#include "tests/support/shell.h"

TestSuite(gallery_methods, .timeout = 240, .init = enter_sandbox, .fini = leave_sandbox);

// 2^width, where 0 stands for 2^64, as it does for `roll`.
static uint64_t modulus_of(unsigned width) {
    return width < 64 ? 1ull << width : 0;
}

static unsigned width_for_trial(Dice *dice, uint64_t trial) {
    return trial % 5 == 0 ? 64 : trial % 5 == 1 ? 1 : 1 + roll(dice, 64);
}

static Problem random_circuit(Dice *dice, uint64_t layers, uint64_t gates, uint64_t fan) {
    const uint64_t *x = random_values(dice, gates, 2), *values = x;
    const uint64_t *src = random_values(dice, layers * gates * fan, gates);
    const uint64_t *table = random_values(dice, layers * gates * (fan + 1), 2);
    for (uint64_t layer = 0; layer < layers; layer++) {
        uint64_t *next = CV_NEW(ctx, uint64_t, gates);
        for (uint64_t g = 0; g < gates; g++) {
            uint64_t gate = layer * gates + g, ones = 0;
            for (uint64_t i = 0; i < fan; i++)
                ones += values[src[gate * fan + i]];
            next[g] = table[gate * (fan + 1) + ones];
        }
        values = next;
    }
    return (Problem){cv_format(ctx,
                               "{\"D\":%" PRIu64 ", \"G\":%" PRIu64 ", \"FAN\":%" PRIu64
                               ", \"x\":%s, \"src\":%s, \"table\":%s}",
                               layers, gates, fan, json_list(x, gates),
                               json_list(src, layers * gates * fan),
                               json_list(table, layers * gates * (fan + 1))),
                     values[0]};
}

Test(gallery_methods, circuit_agrees_with_evaluating_upwards) {
    const CvProgram *circuit = gallery("circuit");
    Dice dice = {.seed = 1};
    for (uint64_t trial = 0; trial < seeds(400); trial++) {
        Problem problem = random_circuit(&dice, trial % 5, 1 + roll(&dice, 9), trial % 9);
        expect_result(circuit, problem.json, tape_for_trial(trial), problem.answer);
        if (trial < seeds(45)) // each pair of a depth and a fan-in, with the claims
            expect_answer(circuit, problem.json, 2, problem.answer);
    }
}

Test(gallery_methods, circuit_keeps_its_promise_on_every_tape) {
    Dice dice = {.seed = 2};
    Problem deep = random_circuit(&dice, 2, 2, 1), wide = random_circuit(&dice, 1, 1, 3);
    expect_answer(gallery("circuit"), deep.json, 0, deep.answer);
    expect_answer(gallery("circuit"), wide.json, 0, wide.answer);
}

Test(gallery_methods, ten_layers_of_256_gates_take_at_most_90_bits) {
    Dice dice = {.seed = 3};
    Problem large = random_circuit(&dice, 10, 256, 15);
    cr_assert_leq(expect_result(gallery("circuit"), large.json, random_tape(3), large.answer).peak,
                  90);
}

// Euclid's algorithm on the rows clears each column, and changes only the determinant's sign.
static uint64_t by_elimination(uint64_t *a, uint64_t m) {
    uint64_t determinant = 1;
    for (uint64_t column = 0; column < m; column++) {
        uint64_t *pivot = a + column * m;
        for (uint64_t *row = pivot + m; row < a + m * m; row += m) {
            while (row[column]) {
                uint64_t quotient = pivot[column] / row[column];
                for (uint64_t j = column; j < m; j++) {
                    uint64_t remainder = pivot[j] - quotient * row[j];
                    pivot[j] = row[j];
                    row[j] = remainder;
                }
                determinant = -determinant;
            }
        }
        determinant *= pivot[column];
    }
    return determinant;
}

static Problem random_matrix(Dice *dice, uint64_t m, unsigned width) {
    uint64_t *a = random_values(dice, m * m, modulus_of(width));
    const char *json =
        cv_format(ctx, "{\"M\":%" PRIu64 ", \"W\":%u, \"a\":%s}", m, width, json_list(a, m * m));
    return (Problem){json, by_elimination(a, m) & (modulus_of(width) - 1)};
}

Test(gallery_methods, determinant_agrees_with_elimination) {
    const CvProgram *determinant = gallery("determinant");
    Dice dice = {.seed = 4};
    for (uint64_t trial = 0; trial < seeds(400); trial++) {
        Problem matrix = random_matrix(&dice, trial % 9, width_for_trial(&dice, trial));
        expect_result(determinant, matrix.json, tape_for_trial(trial), matrix.answer);
        if (trial < 18 && trial % 9 < 6)
            expect_answer(determinant, matrix.json, 2, matrix.answer);
    }
}

Test(gallery_methods, determinant_keeps_its_promise_on_every_tape) {
    const char *swap = "{\"M\":2, \"W\":1, \"a\":[0,1,1,0]}";
    expect_answer(gallery("determinant"), swap, 0, 1);
    expect_answer(gallery("determinant"), "{\"M\":1, \"W\":5, \"a\":[19]}", 0, 19);
}

Test(gallery_methods, a_64_by_64_determinant_takes_at_most_100_bits) {
    Dice dice = {.seed = 5};
    Problem large = random_matrix(&dice, 64, 64);
    cr_assert_leq(
        expect_result(gallery("determinant"), large.json, random_tape(5), large.answer).peak, 100);
}

static Problem random_keys(Dice *dice, uint64_t universe, uint64_t count) {
    const uint64_t *x = random_values(dice, count, universe);
    bool *seen = CV_NEW(ctx, bool, universe);
    uint64_t distinct = 0;
    for (uint64_t i = 0; i < count; i++) {
        distinct += !seen[x[i]];
        seen[x[i]] = true;
    }
    return (Problem){cv_format(ctx, "{\"U\":%" PRIu64 ", \"M\":%" PRIu64 ", \"x\":%s}", universe,
                               count, json_list(x, count)),
                     distinct};
}

Test(gallery_methods, distinct_agrees_with_a_bitmap) {
    const CvProgram *distinct = gallery("distinct");
    Dice dice = {.seed = 6};
    for (uint64_t trial = 0; trial < seeds(400); trial++) {
        Problem keys = random_keys(&dice, 1 + trial % 19, trial % 23);
        expect_result(distinct, keys.json, tape_for_trial(trial), keys.answer);
    }
}

Test(gallery_methods, distinct_keeps_its_promise_on_every_tape) {
    expect_answer(gallery("distinct"), "{\"U\":1, \"x\":[0,0], \"M\":2}", 0, 1);
    expect_answer(gallery("distinct"), "{\"U\":2, \"x\":[], \"M\":0}", 0, 0);
    expect_answer(gallery("distinct"), "{\"U\":2, \"x\":[1,1]}", 0, 1);
    expect_answer(gallery("distinct"), "{\"U\":2, \"x\":[1,0,1]}", 0, 2);
}

// Each table has just one pair of equal entries, at random places, but table `perfect` has none.
static const char *tables_with_collisions(Dice *dice, uint64_t universe, uint64_t perfect) {
    uint64_t *entries = CV_NEW(ctx, uint64_t, universe * universe);
    for (uint64_t t = 0; t < universe; t++) {
        uint64_t *table = entries + t * universe, turn = roll(dice, universe);
        for (uint64_t i = 0; i < universe; i++)
            table[i] = roll(dice, 2 * universe) * universe + (i + turn) % universe;
        uint64_t later = 1 + roll(dice, universe - 1);
        if (t != perfect)
            table[later] = table[roll(dice, later)];
    }
    return cv_format(ctx, "{\"table\":%s}", json_list(entries, universe * universe));
}

// Random tapes hardly ever compress, and constant ones collide only in their first two entries.
// A copy of the program with a fault in one case shows which case a tape takes.
Test(gallery_methods, distinct_is_right_in_both_cases) {
    const char *path = "programs/gallery/distinct.cat";
    expect_exit(0, "sed 's/^    count_by_bitmap(count);/fail \"bitmap\";/' %s >no_bitmap.cat",
                path);
    Dice dice = {.seed = 7};
    for (uint64_t trial = 0; trial < seeds(40); trial++) {
        uint64_t universe = 2 + trial / 2;
        bool compresses = trial % 2;
        uint64_t perfect = compresses ? universe : roll(&dice, universe);
        Problem keys = random_keys(&dice, universe, universe + 1);
        write_text("keys.json", keys.json);
        write_text("tape.json", tables_with_collisions(&dice, universe, perfect));
        const char *options = "--json --data keys.json --tape-data tape.json";
        cr_assert_str_eq(json_member(expect_exit(0, "catvm %s %s", path, options).out, "/result"),
                         cv_format(ctx, "%" PRIu64, keys.answer));
        cr_assert_eq(shell("catvm --no-claims no_bitmap.cat %s", options).status != 0, compresses);
    }
}

Test(gallery_methods, subset_sums_agrees_with_summing_each_set) {
    Dice dice = {.seed = 8};
    for (uint64_t trial = 0; trial < seeds(84); trial++) {
        unsigned k = trial % 7, width = width_for_trial(&dice, trial);
        uint64_t sets = 1ull << k, modulus = modulus_of(width);
        const uint64_t *x = random_values(&dice, sets, modulus);
        uint64_t *y = random_values(&dice, sets, modulus);
        write_text("x.json",
                   cv_format(ctx, "{\"K\":%u, \"W\":%u, \"x\":%s}", k, width, json_list(x, sets)));
        write_text("y.json", cv_format(ctx, "{\"y\":%s}", json_list(y, sets)));
        const char *tape = (const char *[]){"random", "ones", "zeros"}[trial % 3];
        Shell run = expect_exit(0,
                                "catvm programs/gallery/subset_sums.cat --data x.json --tape %s "
                                "--tape-data y.json --json | tr -d ' \"\\n'",
                                tape);
        for (uint64_t set = 0; set < sets; set++) {
            for (uint64_t subset = 0; subset < sets; subset++)
                y[set] += (subset & ~set) ? 0 : x[subset];
            y[set] &= modulus - 1;
        }
        ASSERT_CONTAINS(run.out, "status:ok");
        ASSERT_CONTAINS(run.out, cv_format(ctx, "inout:{y:%s}", json_list(y, sets)));
    }
}

Test(gallery_methods, subset_sums_keeps_its_promise_on_every_tape) {
    expect_answer(gallery("subset_sums"), "{\"K\":0, \"W\":4, \"x\":[9]}", 0, 0);
    expect_answer(gallery("subset_sums"), "{\"K\":2, \"W\":2, \"x\":[1,3,2,3]}", 0, 0);
}

Test(gallery_methods, each_sample_passes_catcheck) {
    const struct {
        const char *program, *sample;
        uint64_t answer;
    } samples[] = {{"circuit", "gates", 1},
                   {"determinant", "vandermonde", 12},
                   {"distinct", "keys", 6},
                   {"subset_sums", "subsets", 0}};
    for (size_t i = 0; i < CV_COUNT(samples); i++) {
        const char *json = shell("cat programs/gallery/samples/%s.json", samples[i].sample).out;
        expect_answer(gallery(samples[i].program), json, 100, samples[i].answer);
    }
}

Test(gallery_methods, bad_problems_are_refused) {
    write_text("key.json", "{\"U\":5, \"x\":[4,5]}");
    write_text("source.json", "{\"D\":1, \"G\":3, \"FAN\":1, \"x\":[0,0,0], \"src\":[0,1,3], "
                              "\"table\":[0,1,0,1,0,1]}");
    const char *const refusals[][2] = {
        {"distinct.cat --data key.json", "a key is not below U"},
        {"distinct.cat --data key.json --tape zeros --no-claims", "a key is not below U"},
        {"distinct.cat -D U=0 -D M=0", "U must be at least 1"},
        {"circuit.cat --data source.json", "a source is not below G"},
        {"circuit.cat -D D=0 -D G=0 -D FAN=0", "G must be at least 1"},
        {"determinant.cat -D M=0 -D W=65", "W must be from 1 to 64"},
        {"subset_sums.cat -D K=31 -D W=1", "K must be from 0 to 30"},
    };
    for (size_t i = 0; i < CV_COUNT(refusals); i++) {
        Shell run = shell("catvm programs/gallery/%s 2>&1", refusals[i][0]);
        cr_expect_neq(run.status, 0, "%s", refusals[i][0]);
        ASSERT_CONTAINS(run.out, refusals[i][1]);
    }
}
