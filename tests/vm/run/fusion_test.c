// The interpreter's fused handlers against the reference engine.
#include "tests/support/machine.h"
#include "vm/run/threaded.h"

TestSuite(fusion, .timeout = 60);

// Whether threaded code uses the handler. The last instruction, `halt`, is fused with nothing.
static bool uses(const CvThreaded *code, CvHandler handler) {
    const CvOp *last = code->entries[code->layout->image->program->code.count - 1];
    for (const CvOp *op = code->entries[0]; op < last; op++)
        if (op->handler == cv_handler_addresses()[handler])
            return true;
    return false;
}

// The loop's last round indexes past `bits`, and its first enters between the two statements.
static const CvThreaded *agree_in_a_loop(const char *first, const char *second) {
    CvText text = {.ctx = ctx};
    cv_printf(&text,
              ".cat bits[9] : 1\n.cat fields[10] : 13\n.input keys[10] : 3\n"
              ".proc main\nalloc words[10] : 7\nalloc x : 5\nalloc i : 4\njmp inside\n"
              "top: %s\ninside: %s\nskip: out x\nout words[i]\nout fields[i]\n"
              "add words[9 - i], fields[i]\nloop i, 10, top\nhalt x\n.end\n",
              first, second);
    Loaded loaded = load(assemble(text.data), "", "{\"keys\": [5, 4, 3, 2, 7, 3, 0, 6, 1, 5]}");
    for (uint64_t limit = 1; limit < 100; limit += 7) {
        RunSetup setup = {.tape = random_tape(limit), .max_steps = limit};
        setup.engine = CV_ENGINE_REFERENCE;
        const char *expected = run_loaded(loaded, setup).summary;
        setup.engine = CV_ENGINE_INTERP;
        cr_assert_str_eq(run_loaded(loaded, setup).summary, expected, "%s", text.data);
    }
    return cv_thread(ctx, cv_layout_new(ctx, loaded.image), false);
}

// A guard fuses if it compares with 0, and an update if it is in place.
Test(fusion, guarded_updates) {
    const char *guards[] = {"jz bits[i], skip", "jnz bits[i], skip", "jeq bits[i], 1, skip",
                            "jne bits[i], x, skip"};
    const char *updates[] = {"add x, i", "sub x, i", "or x, i", "xor x, i", "add x, i, 3"};
    const CvHandler fused[] = {CV_DO_GUARDED_ADD, CV_DO_GUARDED_SUB, CV_DO_GUARDED_OR,
                               CV_DO_GUARDED_XOR};
    for (size_t g = 0; g < CV_COUNT(guards); g++)
        for (size_t u = 0; u < CV_COUNT(updates); u++) {
            const CvThreaded *code = agree_in_a_loop(guards[g], updates[u]);
            for (size_t f = 0; f < CV_COUNT(fused); f++)
                cr_expect_eq(uses(code, fused[f]), g < 2 && f == u, "%s; %s", guards[g],
                             updates[u]);
        }
}

Test(fusion, every_feeding_pair_is_fused_and_agrees) {
    struct {
        const char *name;
        CvHandler handler;
        bool used;
    } pairs[] = {
#define X(first, second, field) {#first " then " #second, CV_DO_##first##_THEN_##second},
        CV_FEEDING_PAIRS(X)
#undef X
    };
    const char *mnemonics[] = {"mov", "add", "sub", "xor"};
    const char *operands[] = {"x",         "words[i]",      "words[8 - i]",   "words[keys[i]]",
                              "fields[i]", "fields[8 - i]", "fields[keys[i]]"};
    for (size_t m = 0; m < CV_COUNT(mnemonics); m++)
        for (size_t d = 0; d < CV_COUNT(operands); d++)
            for (size_t a = 0; a < CV_COUNT(operands); a++) {
                CvText second = {.ctx = ctx};
                cv_printf(&second, "%s %s, %s", mnemonics[m], operands[d], operands[a]);
                const CvThreaded *code = agree_in_a_loop("mov x, keys[i]", second.data);
                for (size_t p = 0; p < CV_COUNT(pairs); p++)
                    pairs[p].used |= uses(code, pairs[p].handler);
            }
    for (size_t p = 0; p < CV_COUNT(pairs); p++)
        cr_expect(pairs[p].used, "%s was never fused", pairs[p].name);
}
