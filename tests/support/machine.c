#include "tests/support/machine.h"

#include <inttypes.h>
#include <stdlib.h>

#include "api/open.h"
#include "api/read/json_data.h"
#include "api/system/system.h"
#include "vm/base/file.h"
#include "vm/base/map.h"

static CvContext context = {.host = &cv_system_host};
CvContext *const ctx = &context;

void fresh_context(void) {
    cv_context_free(ctx);
}

const char *diagnostics(void) {
    ctx->errors = 0;
    return cv_take_diags(ctx, "test", false);
}

CvProgram *try_assemble(const char *text) {
    return cv_assemble(ctx, cv_source_new(ctx, "test.cas", text, strlen(text)), (CvFolders){0});
}

CvProgram *assemble(const char *text) {
    CvProgram *program = try_assemble(text);
    if (!program)
        cr_assert_fail("%s\n%s", diagnostics(), text);
    return program;
}

CvProgram *open_file(const char *path) {
    CvProgram *program = cv_open_program(ctx, path, (CvFolders){0});
    if (!program)
        cr_assert_fail("%s", diagnostics());
    return program;
}

const char *case_text(const char *name) {
    const char *root = getenv("ROOT"); // set in a sandbox
    const char *path = cv_format(ctx, "%s/tests/cases/%s", root ? root : ".", name);
    CvText text;
    if (!cv_read_file(ctx, path, (CvFileLimit){1 << 20, "a case"}, CV_NOWHERE, &text))
        cr_assert_fail("%s", diagnostics());
    return text.data;
}

CvLoadRequest request_of(const char *defines, const char *json) {
    CvLoadRequest request = {0};
    for (const char *next = defines; next && *next;) {
        next += strspn(next, " ");
        size_t length = strcspn(next, "=");
        char *end;
        CvMember define = {.name = cv_intern_part(ctx, next, length),
                           .number = strtoull(next + length + 1, &end, 0)};
        if (strcmp(define.name, "C") == 0)
            request.tape_length = (CvGiven){true, define.number};
        else
            CV_PUSH(ctx, request.defines.members, define);
        next = end;
    }
    if (json) {
        CvDataset *data = CV_NEW(ctx, CvDataset, 1);
        if (!cv_read_json_data(ctx, cv_source_new(ctx, "test.json", json, strlen(json)), data))
            cr_assert_fail("%s", diagnostics());
        request.data = data;
    }
    return request;
}

Loaded load_with(const CvProgram *program, CvLoadRequest request) {
    Loaded loaded;
    loaded.image = cv_load(ctx, program, &request, &loaded.input);
    if (!loaded.image)
        cr_assert_fail("%s", diagnostics());
    return loaded;
}

Loaded load(const CvProgram *program, const char *defines, const char *json) {
    return load_with(program, request_of(defines, json));
}

CvFill random_tape(uint64_t seed) {
    return (CvFill){.kind = CV_FILL_RANDOM, .seed = seed};
}

CvFill tape_of(uint64_t first_bits) {
    CvFill fill = {.kind = CV_FILL_GIVEN, .given = cv_bits_new(ctx, 64)};
    fill.given.words[0] = first_bits;
    return fill;
}

uint64_t roll(Dice *dice, uint64_t sides) {
    uint64_t bits = cv_splitmix(cv_splitmix(dice->seed, 0), dice->drawn++);
    return sides ? bits % sides : bits;
}

static CvStream stream_of(const char *text, uint64_t seed) {
    CvStream stream = {.bits = random_tape(seed), .length = UINT64_MAX};
    if (text) {
        stream = (CvStream){.bits.kind = CV_FILL_GIVEN, .length = strlen(text)};
        cv_bits_parse(ctx, text, &stream.bits.given);
    }
    return stream;
}

static const char *summarize(const CvAudit *audit, const char *output) {
    const CvState *state = audit->state;
    CvText text = {.ctx = ctx};
    cv_printf(&text,
              "%s at %u, result %" PRIu64 ", output [%s], %" PRIu64 " steps, %" PRIu64
              " errors, drew %" PRIu64 "+%" PRIu64 ", peak %" PRIu64 ":",
              cv_status_name(audit->status), state->pc, state->result, output, state->steps,
              audit->errors, state->coins.used, state->witness.used, state->peak);
    uint64_t sum = 0;
    CV_EACH (share, audit->shares) {
        cv_printf(&text, " %" PRIu64, share->bits);
        sum += share->bits;
    }
    if (sum != state->peak)
        cr_assert_fail("the shares do not sum to the peak: %s", text.data);
    cv_printf(&text, ", tape %" PRIx64 ", clean %s",
              cv_hash(state->tape.words, (state->tape.length + 7) / 8),
              state->clean.length < 4096 ? cv_bits_text(ctx, state->clean) : "long");
    return text.data;
}

Outcome run_loaded(Loaded loaded, RunSetup setup) {
    CvEngine *engine = cv_engine_new(ctx, loaded.image, setup.engine, false);
    if (!engine)
        cr_assert_fail("%s", diagnostics());
    Outcome outcome = run_with(engine, loaded, setup);
    cv_engine_free(engine);
    return outcome;
}

Outcome run_with(CvEngine *engine, Loaded loaded, RunSetup setup) {
    CvState state;
    cv_state_init(&state, loaded.image, loaded.input);
    cv_fill_into(&setup.tape, state.tape);
    state.coins = stream_of(setup.coins, ~setup.seed);
    state.witness = stream_of(setup.witness, setup.seed + 1);
    uint64_t limit = setup.max_steps ? setup.max_steps : UINT64_MAX;
    while (state.end == CV_RUNNING && state.steps < limit)
        cv_run(engine, &state, setup.slice ? cv_min(limit, state.steps + setup.slice) : limit);
    cv_settle(engine, &state);
    CvAudit audit = cv_audit(ctx, &state, &setup.tape);
    CvText output = {.ctx = ctx};
    for (uint64_t i = 0; i < state.output_count; i++)
        cv_printf(&output, "%s%" PRIu64, i ? " " : "", state.output[i]);
    Outcome outcome = {audit.status,
                       state.result,
                       state.steps,
                       state.peak,
                       audit.errors,
                       state.coins.used,
                       state.witness.used,
                       cv_string(&output),
                       cv_bits_new(ctx, state.tape.length),
                       summarize(&audit, cv_string(&output)),
                       state.unpacked.native_steps};
    cv_bits_copy(outcome.tape.words, 0, state.tape.words, 0, state.tape.length);
    cv_state_free(&state);
    return outcome;
}

uint64_t seeds(uint64_t plain) {
#if defined(__SANITIZE_ADDRESS__) || defined(FEWER_SEEDS)
    return (plain + 7) / 8;
#else
    return plain;
#endif
}
