// The formula of `bound`, against the peaks of runs: on random programs, and on the gallery.
#include <inttypes.h>

#include "api/request.h"
#include "compiler/lang/compile.h"
#include "tests/support/formulas.h"
#include "tests/support/gallery.h"

TestSuite(bound, .timeout = 240);

#define PICK(dice, ...) \
    ((const char *[]){__VA_ARGS__})[roll(dice, CV_COUNT(((const char *[]){__VA_ARGS__})))]

enum { PROCS = 3 };

typedef struct {
    Dice dice;
    CvText text;
    unsigned names;
    bool recursive;
    unsigned proc; // PROCS for main
} Writer;

static const char *random_width(Writer *writer) {
    return PICK(&writer->dice, "1", "3", "A", "B", "A + B", "2 * A + 1", "clog2(A)", "bits(B)", "K",
                "clog2(A * B + 2)", "max(A, B)", "min(A, 3)", "A > B", "(A + B - 1) / B", "9 - A");
}

// A call of an earlier procedure spends fuel, so that no more than D + 1 of any are open.
static void write_call(Writer *writer) {
    unsigned callee = (unsigned)roll(&writer->dice, PROCS);
    bool is_free = writer->proc == PROCS || callee > writer->proc;
    if (is_free)
        cv_printf(&writer->text, "p%u();\n", callee);
    else if (writer->recursive && roll(&writer->dice, 2))
        cv_printf(&writer->text, "if (fuel) { fuel -= 1; p%u(); fuel += 1; }\n", callee);
    else if (writer->recursive)
        cv_printf(&writer->text,
                  "if (!fuel) { return; }\nvar v%u : A;\nfuel -= 1; p%u(); fuel += 1;\n",
                  writer->names++, callee);
}

static void write_block(Writer *writer, unsigned depth) {
    Dice *dice = &writer->dice;
    CvText *text = &writer->text;
    for (uint64_t left = 1 + roll(dice, 3); left > 0; left--) {
        unsigned name = writer->names++;
        uint64_t kind = roll(dice, depth ? 8 : 5);
        if (kind < 2) {
            cv_printf(text, "var v%u : %s;\nsink += v%u * v%u + 1;\n", name, random_width(writer),
                      name, name);
        } else if (kind == 2) {
            cv_printf(text, "var v%u[%s] : 2;\n", name, random_width(writer));
        } else if (kind < 5) {
            write_call(writer);
        } else if (kind == 5) {
            cv_printf(text, "for i%u in 0 .. %s {\n", name, PICK(dice, "2", "A", "B - 1"));
            write_block(writer, depth - 1);
            cv_puts(text, "}\n");
        } else {
            cv_printf(text, "if (%s) {\n",
                      PICK(dice, "A > 2", "A == B", "B - 2", "A - 3 < B", "sink & 1", "fuel"));
            write_block(writer, depth - 1);
            cv_puts(text, "} else {\n");
            write_block(writer, depth - 1);
            cv_puts(text, "}\n");
        }
    }
}

static const char *random_text(uint64_t seed) {
    Writer writer = {.dice.seed = seed, .text.ctx = ctx, .recursive = seed % 4 != 0};
    cv_puts(&writer.text, "param A, B = 2, D;\nrequire B >= 1 && D >= 0, \"no\";\n"
                          "const K = clog2(A + B) + 1;\ncat R[A] : K, S : B;\n"
                          "var fuel : bits(D) = D;\nvar sink : 5;\n");
    for (writer.proc = 0; writer.proc < PROCS; writer.proc++) {
        cv_printf(&writer.text, "proc p%u() {\n", writer.proc);
        if (roll(&writer.dice, 4))
            cv_puts(&writer.text, "depth D + 1;\n");
        write_block(&writer, 2);
        cv_puts(&writer.text, "}\n");
    }
    cv_puts(&writer.text, "proc main() {\n");
    write_block(&writer, 1);
    cv_puts(&writer.text, "p0();\nhalt sink;\n}\n");
    return cv_string(&writer.text);
}

// Returns whether the run was as high as the bound.
static bool check_sizes(const CvProgram *program, const CvBoundReport *open, Dice *dice,
                        const char *text) {
    uint64_t a = roll(dice, 6), b = 1 + roll(dice, 4), d = roll(dice, 4);
    const char *some = cv_format(ctx, "A=%" PRIu64, a);
    const char *all = cv_format(ctx, "%s B=%" PRIu64 " D=%" PRIu64, some, b, d);
    Loaded loaded = load(program, all, NULL);
    int64_t peak = (int64_t)run_loaded(loaded, (RunSetup){.max_steps = 20000}).peak;
    CvBoundReport partly = bound_of(program, request_of(some, NULL));
    CvBoundReport wholly = bound_of(program, request_of(all, NULL));
    cr_assert(wholly.clean_bits.known && wholly.clean_bits.value >= peak, "%s\n%s", all, text);
    const CvBoundReport *reports[] = {open, &partly, &wholly};
    for (size_t i = 0; i < CV_COUNT(reports); i++) {
        const char *formula = json_formula(reports[i], "formula");
        cr_assert_geq(value_at(formula, loaded.image), (int64_t)wholly.clean_bits.value,
                      "%s at %s\n%s", formula, all, text);
        cr_assert_eq(value_at(json_formula(reports[i], "tape_formula"), loaded.image),
                     (int64_t)loaded.image->tape_length);
    }
    return wholly.clean_bits.value == peak;
}

Test(bound, a_random_programs_formula_is_at_least_its_bound_and_its_peak) {
    uint64_t trials = seeds(200), on_claims = 0, met_on_claims = 0;
    for (uint64_t seed = 0; seed < trials; seed++) {
        fresh_context();
        const char *text = random_text(seed);
        const CvProgram *program =
            cv_compile(ctx, cv_source_new(ctx, "p.cat", text, strlen(text)), (CvFolders){0});
        cr_assert(program, "%s", diagnostics());
        CvBoundReport open = bound_of(program, (CvLoadRequest){0});
        if (open.unclaimed) {
            cr_assert(open.unclaimed->recursive && !open.formula, "%s", text);
            continue;
        }
        on_claims += open.assumes.count > 0;
        Dice dice = {.seed = seed};
        for (int i = 0; i < 5; i++)
            met_on_claims += check_sizes(program, &open, &dice, text) && open.assumes.count;
    }
    cr_assert_gt(on_claims, trials / 5);
    cr_assert_gt(met_on_claims, trials / 20);
}

#define SAMPLES "programs/gallery/samples/"

typedef struct {
    const char *name;
    const char *graph, *data, *defines; // a sample, with the sizes that make it work hardest
    const char *sweep[6];
} Subject;

// The sweeps run on inputs of zeros, and a run's peak counts even if it faults or is cut short.
static const Subject subjects[] = {
    {"reach",
     SAMPLES "roads.txt",
     NULL,
     "S=7 T=0",
     {"V=1 E=0", "V=2 E=1", "V=5 E=9 W=3 B=2", "V=4 E=4 B=10", "V=9 E=2 W=1", "V=30 E=40"}},
    {"reach_random",
     SAMPLES "roads.txt",
     NULL,
     "S=7 T=0",
     {"V=1 E=0", "V=2 E=1", "V=5 E=9 M=2", "V=3 E=70", "V=2 E=2 M=24", "V=33 E=40"}},
    {"reach_guess",
     SAMPLES "roads.txt",
     NULL,
     "T=2",
     {"V=1 E=0", "V=2 E=0", "V=2 E=1", "V=5 E=9", "V=3 E=70", "V=33 E=40"}},
    {"savitch", SAMPLES "roads.txt", NULL, "S=7 T=0", {"V=1", "V=2", "V=3", "V=5", "V=16", "V=70"}},
    {"walk",
     SAMPLES "rivers.txt",
     NULL,
     "K=10",
     {"V=1 E=0 K=0", "V=2 E=0 K=3", "V=2 E=1 K=1", "V=5 E=8 K=6", "V=40 E=3 K=2", "V=3 E=9 K=40"}},
    {"tree_eval",
     NULL,
     SAMPLES "tree.json",
     "",
     {"H=0 K=1", "H=0 K=9", "H=1 K=2", "H=2 K=1", "H=3 K=5", "H=9 K=17"}},
    {"matrix_product",
     NULL,
     SAMPLES "fibonacci.json",
     "",
     {"W=1 D=0 M=1", "W=3 D=1 M=4", "W=64 D=2 M=1", "W=5 D=3 M=3", "W=8 D=16 M=2", "W=2 D=70 M=5"}},
    {"threshold",
     NULL,
     SAMPLES "votes.json",
     "",
     {"P=2 D=0 T=0", "P=2 D=1 T=1", "P=3 D=2 T=5", "P=7 D=4 T=2", "P=17 D=16 T=0", "P=31 D=3 T=1"}},
    {"circuit",
     NULL,
     SAMPLES "gates.json",
     "",
     {"D=0 G=1 FAN=0", "D=1 G=1 FAN=1", "D=2 G=5 FAN=0", "D=3 G=2 FAN=8", "D=4 G=70 FAN=3",
      "D=17 G=3 FAN=2"}},
    {"determinant",
     NULL,
     SAMPLES "vandermonde.json",
     "",
     {"M=0 W=1", "M=1 W=64", "M=2 W=1", "M=3 W=5", "M=8 W=64", "M=17 W=2"}},
    {"distinct",
     NULL,
     SAMPLES "keys.json",
     "",
     {"U=1 M=0", "U=1 M=3", "U=2 M=1", "U=5 M=70", "U=16 M=16", "U=33 M=2"}},
    {"subset_sums",
     NULL,
     SAMPLES "subsets.json",
     "",
     {"K=0 W=1", "K=0 W=64", "K=1 W=64", "K=2 W=1", "K=5 W=3", "K=9 W=8"}},
    {"turing",
     NULL,
     SAMPLES "beaver4.json",
     "",
     {"Q=0 S=1", "Q=1 S=1", "Q=1 S=8", "Q=9 S=2", "Q=4 S=100", "Q=300 S=64"}},
};

static CvLoadRequest sample_of(const Subject *subject) {
    CvLoadRequest request;
    cr_assert(cv_read_request(ctx, &(CvOptions){.graph = subject->graph, .data = subject->data},
                              &request));
    request.defines = request_of(subject->defines, NULL).defines;
    return request;
}

static int64_t peak_of(Loaded loaded, uint64_t max_steps) {
    return (int64_t)run_loaded(loaded, (RunSetup){.tape = random_tape(1), .max_steps = max_steps})
        .peak;
}

Test(bound, each_program_of_the_gallery_has_a_short_and_close_formula) {
    for (const Subject *subject = subjects; subject < subjects + CV_COUNT(subjects); subject++) {
        fresh_context();
        const CvProgram *program = gallery(subject->name);
        CvBoundReport report = bound_of(program, (CvLoadRequest){0});
        const char *formula = json_formula(&report, "formula");
        cr_expect_leq(strlen(formula), 200, "%s: %s", subject->name, formula);
        for (size_t i = 0; i < CV_COUNT(subject->sweep); i++) {
            CvLoadRequest request = request_of(subject->sweep[i], NULL);
            request.any_input = true;
            Loaded loaded = load_with(program, request);
            cr_expect_geq(value_at(formula, loaded.image), peak_of(loaded, 200000), "%s at %s",
                          subject->name, subject->sweep[i]);
            cr_expect_eq(value_at(json_formula(&report, "tape_formula"), loaded.image),
                         (int64_t)loaded.image->tape_length);
        }
        Loaded sample = load_with(program, sample_of(subject));
        int64_t peak = peak_of(sample, 2000000), slack = value_at(formula, sample.image) - peak;
        cr_expect(slack >= 0 && (slack <= 2 || slack * 10 <= peak),
                  "%s is %" PRId64 " bits above its peak of %" PRId64, subject->name, slack, peak);
    }
}
