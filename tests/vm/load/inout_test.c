#include "vm/load/inout.h"

#include "tests/support/machine.h"

TestSuite(inout, .timeout = 60);

enum { TAPE_BITS = 200, VIEWS = 4 };

typedef struct {
    const char *text;
    bool inout[TAPE_BITS], borrowed[TAPE_BITS];
} Layout;

// Views at random places, some of them past the tape's end. The program flips all their bits.
static Layout random_layout(uint64_t seed) {
    Dice dice = {seed};
    Layout layout = {0};
    CvText views = {.ctx = ctx}, code = {.ctx = ctx};
    for (unsigned view = 0; view < VIEWS; view++) {
        bool is_inout = roll(&dice, 3) != 0;
        unsigned place = roll(&dice, TAPE_BITS + 10), length = roll(&dice, 4);
        unsigned width = roll(&dice, view ? 20 : 65);
        cv_printf(&views, ".%s v%u[%u] : %u @ %u\n", is_inout ? "inout" : "cat", view, length,
                  width, place);
        for (unsigned i = 0; i < length && place + (i + 1) * width <= TAPE_BITS; i++) {
            cv_printf(&code, "xor v%u[%u], -1\n", view, i);
            for (unsigned bit = 0; bit < width; bit++)
                (is_inout ? layout.inout : layout.borrowed)[place + i * width + bit] = true;
        }
    }
    layout.text = cv_format(ctx, "%s.proc main\n%saccept\n.end\n", views.data, cv_string(&code));
    return layout;
}

static void check_run(Loaded loaded, const Layout *layout, uint64_t seed) {
    CvFill tape = random_tape(seed);
    CvState state;
    cv_state_init(&state, loaded.image, loaded.input);
    cv_fill_into(&tape, state.tape);
    CvEngine *engine = cv_engine_new(ctx, loaded.image, CV_ENGINE_REFERENCE, false);
    cv_run(engine, &state, UINT64_MAX);
    cr_assert_eq(state.end, CV_HALTED);
    uint64_t errors = 0, inout_bits = 0;
    bool agree = true;
    for (unsigned bit = 0; bit < TAPE_BITS; bit++) {
        bool changed = cv_field_get(state.tape.words, bit, 1) != cv_fill_read(&tape, bit, 1);
        errors += changed && !layout->inout[bit];
        inout_bits += layout->inout[bit];
        agree &= cv_is_inout_bit(loaded.image, bit) == layout->inout[bit];
    }
    cr_assert(agree, "%s", layout->text);
    cr_assert_eq(loaded.image->inout_bits, inout_bits, "%s", layout->text);
    cr_assert_eq(cv_audit(ctx, &state, &tape).errors, errors, "%s", layout->text);

    CvReplay replay = {.run = &state, .initial_tape = &tape, .engine = CV_ENGINE_INTERP};
    CvBlame blame = cv_blame(ctx, &replay);
    cr_assert_eq(blame.count, cv_min(errors, CV_MOST_BLAMED));
    CV_EACH (wrong, blame)
        cr_assert(layout->borrowed[wrong->bit]);
    const CvProfile *profile = cv_profile(ctx, &replay);
    uint64_t mapped = 0;
    for (uint64_t i = 0; i < profile->region_count; i++)
        mapped += profile->regions[i].wrong;
    cr_assert_eq(mapped, errors);
    cr_assert_eq(profile->moments[profile->moment_count - 1].most_wrong, errors);
    cv_engine_free(engine);
    cv_state_free(&state);
}

Test(inout, overlaps_and_errors_agree_with_a_count_of_single_bits) {
    uint64_t refused = 0;
    for (uint64_t seed = 0; seed < seeds(800); seed++) {
        fresh_context();
        Layout layout = random_layout(seed);
        bool overlap = false;
        for (unsigned bit = 0; bit < TAPE_BITS; bit++)
            overlap |= layout.inout[bit] && layout.borrowed[bit];
        CvLoadRequest request = {.tape_length = {true, TAPE_BITS}};
        Loaded loaded = {0};
        loaded.image = cv_load(ctx, assemble(layout.text), &request, &loaded.input);
        cr_assert_eq(loaded.image == NULL, overlap, "%s", layout.text);
        if (overlap)
            ASSERT_CONTAINS(diagnostics(), "overlaps the cat view");
        else
            check_run(loaded, &layout, seed);
        refused += overlap;
    }
    cr_assert(refused > 10 && refused < seeds(800) / 2);
}
