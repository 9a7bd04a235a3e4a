#include "tools/dev/fuzz/exercise.h"

#include <inttypes.h>
#include <string.h>

#include "api/report/trace.h"
#include "asm/assemble.h"
#include "vm/base/file.h"
#include "vm/base/map.h"
#include "vm/ir/cbc.h"
#include "vm/run/audit.h"
#include "vm/run/cause.h"
#include "vm/run/claims.h"
#include "vm/run/engine.h"

enum { STEPS = 500, SLICE = 137, INPUT_BITS = 512, TAPE_BITS = 300, MOST_BITS = 1 << 16 };

bool fuzz_fault(FuzzTrial *trial, const char *format, ...) {
    CvText text = {.ctx = trial->ctx};
    va_list arguments;
    va_start(arguments, format);
    cv_vprintf(&text, format, arguments);
    va_end(arguments);
    if (!trial->fault)
        trial->fault = cv_string(&text);
    return false;
}

static const char *messages(const FuzzTrial *trial) {
    trial->ctx->errors = 0;
    return cv_take_diags(trial->ctx, "fuzz", false);
}

bool fuzz_accepted(FuzzTrial *trial, bool accepted) {
    bool has_errors = trial->ctx->errors != 0;
    const char *said = messages(trial);
    if (accepted == has_errors)
        return fuzz_fault(trial, "%s\n%s",
                          accepted ? "accepted in spite of errors" : "refused in silence", said);
    return accepted;
}

const CvSource *fuzz_source(CvContext *ctx, const char *name, const char *bytes, size_t count) {
    return cv_source_from_bytes(ctx, cv_format(ctx, CV_BUILT_IN_FOLDER "%s", name), bytes, count);
}

static const CvProgram *through_cbc(FuzzTrial *trial, const CvProgram *program) {
    CvText bytes = cv_encode(trial->ctx, program);
    const CvProgram *decoded = cv_decode(trial->ctx, "again.cbc", bytes.data, bytes.length);
    if (!decoded) {
        fuzz_fault(trial, "its .cbc is refused:\n%s", messages(trial));
        return NULL;
    }
    CvText again = cv_encode(trial->ctx, decoded);
    if (again.length != bytes.length || memcmp(again.data, bytes.data, bytes.length) != 0)
        fuzz_fault(trial, "its .cbc changes when it is read and written");
    return decoded;
}

static const CvProgram *through_listing(FuzzTrial *trial, const CvProgram *program) {
    const char *listing = cv_disassemble(trial->ctx, program, true);
    const CvSource *source = fuzz_source(trial->ctx, "listing.cas", listing, strlen(listing));
    const CvProgram *assembled = cv_assemble(trial->ctx, source, (CvFolders){0});
    if (!assembled)
        fuzz_fault(trial, "its listing is refused:\n%s\n%s", messages(trial), listing);
    return assembled;
}

// Every parameter without a default is `size`. NULL if the program does not load so.
static const CvImage *load_small(FuzzTrial *trial, const CvProgram *program, unsigned size,
                                 CvBits input) {
    CvLoadRequest request = {
        .raw_input = &input,
        .tape_length = {cv_names_tape_length(program) && program->tape.value == CV_NONE, TAPE_BITS},
        .clean_limit = {true, MOST_BITS}};
    CV_EACH (symbol, program->symbols)
        if (symbol->kind == CV_PARAM && symbol->value == CV_NONE)
            CV_PUSH(trial->ctx, request.defines.members, {.name = symbol->name, .number = size});
    const CvImage *image = cv_load(trial->ctx, program, &request, &(CvBits){0});
    return fuzz_accepted(trial, image != NULL) ? image : NULL;
}

static bool is_small(const CvImage *image) {
    uint64_t fields = 0;
    for (uint32_t id = 0; id < image->program->registers.count; id++)
        fields += image->registers[id].length;
    return fields <= MOST_BITS && image->tape_length <= MOST_BITS;
}

static const char *describe_run(FuzzTrial *trial, const CvState *state, const CvFill *tape) {
    CvContext *ctx = trial->ctx;
    CvAudit audit = cv_audit(ctx, state, tape);
    uint64_t shared = 0;
    CV_EACH (share, audit.shares)
        shared += share->bits;
    if (shared != state->peak)
        fuzz_fault(trial, "the shares sum to %" PRIu64 ", and the peak is %" PRIu64, shared,
                   state->peak);
    if (state->end != CV_RUNNING && state->end != CV_HALTED) {
        cv_report_fault(ctx, state);
        fuzz_accepted(trial, false);
    }
    CvText text = {.ctx = ctx};
    cv_printf(&text,
              "%s, result %" PRIu64 ", %" PRIu64 " steps, peak %" PRIu64 ", drew %" PRIu64
              "+%" PRIu64 ", tape %" PRIx64 ", %" PRIu64 " clean bits, output",
              cv_status_name(audit.status), state->result, state->steps, state->peak,
              state->coins.used, state->witness.used,
              (uint64_t)cv_hash(state->tape.words, (state->tape.length + 7) / 8),
              state->clean.length);
    for (uint64_t i = 0; i < state->output_count; i++)
        cv_printf(&text, " %" PRIu64, state->output[i]);
    return cv_string(&text);
}

typedef struct {
    const char *audit;
    const char *path;          // the opcodes, which only the reference engine tells
    const char *configuration; // a listing may number instructions and registers otherwise
} Run;

// The trace is made only because it reads the structure, which a .cbc may have damaged.
static void note_step(void *data, const CvState *state) {
    CvText *path = data;
    const CvProgram *program = state->image->program;
    if (program->structure)
        cv_trace_line(path->ctx, state);
    cv_printf(path, " %s", cv_opcodes[program->code.items[state->pc].op].mnemonic);
}

// `claims` is NULL unless the image is of their `build`.
static Run run_build(FuzzTrial *trial, const CvImage *image, CvBits input, CvEngineKind kind,
                     const CvClaims *claims, const CvClaimBuild *build) {
    CvEngine *engine = cv_engine_new(trial->ctx, image, kind, false);
    CvFill tape = {.kind = CV_FILL_RANDOM, .seed = 1};
    CvText path = {.ctx = trial->ctx};
    CvObserver observer = {.step = note_step, .data = &path};
    CvState state;
    cv_state_init(&state, image, input);
    state.observer = kind == CV_ENGINE_REFERENCE ? &observer : NULL;
    cv_fill_into(&tape, state.tape);
    state.coins = (CvStream){.bits = {.kind = CV_FILL_RANDOM, .seed = 2}, .length = UINT64_MAX};
    state.witness = (CvStream){.bits = {.kind = CV_FILL_RANDOM, .seed = 3}, .length = 100};
    while (state.end == CV_RUNNING && state.steps < STEPS)
        cv_run(engine, &state, cv_min(STEPS, state.steps + SLICE));
    cv_settle(engine, &state);
    Run found = {
        describe_run(trial, &state, &tape), cv_string(&path),
        cv_format(trial->ctx, "at %u with %s", state.pc, cv_bits_text(trial->ctx, state.clean))};
    if (!claims && state.end == CV_HALTED && kind == CV_ENGINE_INTERP)
        cv_find_cause(trial->ctx,
                      &(CvReplay){.run = &state, .initial_tape = &tape, .engine = kind});
    if (claims && cv_broken_claim(claims, build, &state))
        found.audit = cv_format(trial->ctx, "%s; %s", found.audit,
                                cv_broken_claim_text(trial->ctx, claims, build, &state));
    cv_state_free(&state);
    cv_engine_free(engine);
    return found;
}

static Run run(FuzzTrial *trial, const CvImage *image, CvBits input, CvEngineKind kind) {
    return run_build(trial, image, input, kind, NULL, NULL);
}

static void expect_same(FuzzTrial *trial, const char *who, const char *found,
                        const char *expected) {
    if (strcmp(found, expected) != 0)
        fuzz_fault(trial, "%s gives\n  %s\ninstead of\n  %s", who, found, expected);
}

static void exercise_build(FuzzTrial *trial, const CvImage *audited, CvBits input,
                           const CvClaimBuild *build) {
    const CvClaims *claims = audited->program->claims;
    const char *why;
    const CvImage *image = build->program ? cv_load_claims(trial->ctx, audited, build, &why) : NULL;
    if (!image || !is_small(image))
        return;
    Run expected = run_build(trial, image, input, CV_ENGINE_REFERENCE, claims, build);
    Run found = run_build(trial, image, input, CV_ENGINE_INTERP, claims, build);
    expect_same(trial, "the interpreter, on its claims,", found.audit, expected.audit);
}

void fuzz_exercise(FuzzTrial *trial, const CvProgram *program) {
    trial->reach = FUZZ_ACCEPTED;
    const CvProgram *forms[] = {through_cbc(trial, program), through_listing(trial, program)};
    const char *names[] = {"its .cbc", "its listing"};
    CvBits input = cv_bits_new(trial->ctx, INPUT_BITS);
    cv_fill_into(&(CvFill){.kind = CV_FILL_RANDOM, .seed = program->code.count}, input);
    const CvImage *image = NULL;
    unsigned size = 8;
    while (!trial->fault && !image && (size /= 2))
        image = load_small(trial, program, size, input);
    if (!image || !is_small(image))
        return;

    trial->reach = FUZZ_RAN;
    Run expected = run(trial, image, input, CV_ENGINE_REFERENCE);
    Run found = run(trial, image, input, CV_ENGINE_INTERP);
    expect_same(trial, "the interpreter", found.audit, expected.audit);
    expect_same(trial, "the interpreter", found.configuration, expected.configuration);
    if (program->claims) {
        exercise_build(trial, image, input, &program->claims->checked);
        exercise_build(trial, image, input, &program->claims->assumed);
    }
    for (size_t i = 0; i < CV_COUNT(forms); i++) {
        image = load_small(trial, forms[i], size, input);
        if (!image) {
            fuzz_fault(trial, "%s does not load", names[i]);
            return;
        }
        found = run(trial, image, input, CV_ENGINE_REFERENCE);
        expect_same(trial, names[i], found.audit, expected.audit);
        expect_same(trial, names[i], found.path, expected.path);
    }
}
