// The determinant and the solver, against Gaussian elimination in plain C.
#include <inttypes.h>
#include <stdlib.h>

#include "tests/support/machine.h"
#include "vm/base/arith.h"
#include "vm/base/gf2.h"

TestSuite(linear, .timeout = 60);

enum { MOST_ROWS = 20 };

typedef struct {
    unsigned width, size;
    uint64_t matrix[MOST_ROWS][MOST_ROWS], right[MOST_ROWS];
} System;

static uint64_t eliminate(System system) {
    uint64_t p = cv_gfpoly(system.width), determinant = 1;
    for (unsigned k = 0; k < system.size; k++) {
        for (unsigned i = k + 1; i < system.size && !system.matrix[k][k]; i++)
            for (unsigned j = k; j < system.size; j++)
                system.matrix[k][j] ^= system.matrix[i][j];
        determinant = cv_gfmul(determinant, system.matrix[k][k], p);
        uint64_t inverse = cv_gf_pow(system.matrix[k][k], cv_mask(system.width) - 1, p);
        for (unsigned i = k + 1; i < system.size; i++) {
            uint64_t factor = cv_gfmul(system.matrix[i][k], inverse, p);
            for (unsigned j = k; j < system.size; j++)
                system.matrix[i][j] ^= cv_gfmul(factor, system.matrix[k][j], p);
        }
    }
    return determinant;
}

static const char *json_of(const System *system, bool with_right) {
    CvText text = {.ctx = ctx};
    unsigned size = system->size;
    cv_printf(&text, "{\"R\":%u, \"T\":%u, \"A\":[", system->width, size);
    for (unsigned i = 0; i < size * size; i++)
        cv_printf(&text, "%s%" PRIu64, i ? "," : "", system->matrix[i / size][i % size]);
    if (with_right) {
        cv_printf(&text, "], \"b\":[");
        for (unsigned i = 0; i < size; i++)
            cv_printf(&text, "%s%" PRIu64, i ? "," : "", system->right[i]);
    }
    cv_printf(&text, "]}");
    return cv_string(&text);
}

static unsigned length_of(unsigned value) {
    return value ? 1 + length_of(value / 2) : 0;
}

// Runs the program, and holds it to the paper's 2TR + 5R with room for counters.
static Outcome run_within_bound(const CvProgram *program, const System *system, bool with_right) {
    const char *json = json_of(system, with_right);
    Outcome outcome = run_loaded(load(program, "", json), (RunSetup){0});
    cr_assert_eq(outcome.status, CV_OK, "%s: %s", json, outcome.summary);
    unsigned r = system->width, t = system->size;
    cr_assert_leq(outcome.peak, (2 * t + 5) * r + 2 * length_of(r) + 6 * length_of(t) + 8);
    return outcome;
}

static void assert_solves(const System *system, const char *output) {
    uint64_t p = cv_gfpoly(system->width), products[MOST_ROWS] = {0};
    for (unsigned j = 0; j < system->size; j++) {
        char *end;
        uint64_t unknown = strtoull(output, &end, 10);
        cr_assert_neq(end, output, "too few unknowns");
        output = end;
        for (unsigned i = 0; i < system->size; i++)
            products[i] ^= cv_gfmul(system->matrix[i][j], unknown, p);
    }
    cr_assert_str_empty(output);
    cr_assert_arr_eq(products, system->right, sizeof products, "%s", json_of(system, true));
}

static void check_system(const System *system) {
    static const CvProgram *determinant, *solve;
    if (!determinant) {
        determinant = open_file("programs/paper/determinant.cas");
        solve = open_file("programs/paper/solve.cas");
    }
    uint64_t expected = eliminate(*system);
    cr_assert_eq(run_within_bound(determinant, system, false).result, expected, "%s",
                 json_of(system, false));
    Outcome solved = run_within_bound(solve, system, true);
    cr_assert_eq(solved.result, expected != 0, "%s", json_of(system, true));
    if (expected)
        assert_solves(system, solved.output);
    else
        cr_assert_str_empty(solved.output);
}

static System random_system(Dice *dice, unsigned width, unsigned size, bool sparse) {
    System system = {.width = width, .size = size};
    for (unsigned i = 0; i < size; i++) {
        system.right[i] = roll(dice, 0) & cv_mask(width);
        for (unsigned j = 0; j < size; j++)
            system.matrix[i][j] = sparse && roll(dice, 2) ? 0 : roll(dice, 0) & cv_mask(width);
    }
    return system;
}

Test(linear, every_small_matrix) {
    for (unsigned width = 1, size = 3; width <= 2; width++, size--)
        for (unsigned bits = 0; bits < 1U << (width * size * size); bits++) {
            System system = {.width = width, .size = size, .right = {1, bits % 2}};
            for (unsigned i = 0; i < size * size; i++)
                system.matrix[i / size][i % size] = bits >> (i * width) & cv_mask(width);
            check_system(&system);
        }
}

Test(linear, random_systems_of_edge_sizes) {
    const unsigned widths[] = {1, 2, 3, 8, 13, 33, 40}, sizes[] = {0, 1, 2, 3, 4, 5, 8, 9};
    Dice dice = {.seed = 1};
    for (unsigned trial = 0; trial < 7 * 8 * 4; trial++) {
        System system = random_system(&dice, widths[trial % 7], sizes[trial % 8], trial / 56 % 2);
        check_system(&system);
    }
}

Test(linear, a_large_system_and_a_singular_twin) {
    Dice dice = {.seed = 2};
    System system = random_system(&dice, 16, MOST_ROWS, false);
    cr_assert_neq(eliminate(system), 0);
    check_system(&system);
    for (unsigned j = 0; j < MOST_ROWS; j++)
        system.matrix[7][j] = system.matrix[2][j] ^ system.matrix[19][j];
    cr_assert_eq(eliminate(system), 0);
    check_system(&system);
}
