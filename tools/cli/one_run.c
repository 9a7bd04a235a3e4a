#include "tools/cli/one_run.h"

#include <inttypes.h>
#include <string.h>

#include "tools/cli/terminal.h"
#include "vm/base/file.h"
#include "vm/run/audit.h"

// A run goes in slices that double until they take this long, so that Ctrl-C is soon seen.
#define SLICE_SECONDS 0.03
enum { FIRST_SLICE = 1 << 12 };

void add_run_options(Command *command, RunOptions *options) {
    ADD_OPTIONS(
        command,
        {"tape", 0, "T", OPTION_TEXT, &options->tape,
         "the initial tape: random (default), zeros, ones or a file"},
        {"tape-ones", 0, "LIST", OPTION_TEXT, &options->tape_ones,
         "or a tape that is 1 only at these bits, as in 3,8-15"},
        {"seed", 0, "K", OPTION_NUMBER, &options->seed,
         "for the random tape and the random stream (default 0)"},
        {"coins", 0, "BITS", OPTION_TEXT, &options->coins,
         "the random stream, in place of the seeded one"},
        {"witness", 0, "BITS", OPTION_TEXT, &options->witness, "the witness, for guess"},
        {"max-steps", 0, "K", OPTION_NUMBER, &options->max_steps, "stop after K steps"},
        {"trace", 0, NULL, OPTION_FLAG, &options->trace, "print each step on standard error"});
    add_engine_option(command, &options->engine);
}

static bool read_stream(Command *command, const char *option, const char *text, CvStream *stream) {
    if (!text)
        return true;
    *stream = (CvStream){.bits.kind = CV_FILL_GIVEN};
    bool fine = read_bit_string(command, option, text, &stream->bits.given);
    stream->length = stream->bits.given.length;
    return fine;
}

static bool read_tape(Command *command, const char *name, CvFill *fill, CvGiven *length) {
    if (!name || strcmp(name, "random") == 0)
        return true;
    if (strcmp(name, "zeros") == 0 || strcmp(name, "ones") == 0) {
        fill->kind = name[0] == 'z' ? CV_FILL_ZEROS : CV_FILL_ONES;
        return true;
    }
    fill->kind = CV_FILL_GIVEN;
    if (length->known && length->value > CV_MAX_TAPE_BITS)
        return true; // the loader refuses it
    if (!cv_read_bits(command->ctx, name, length->known ? (uint64_t)length->value : UINT64_MAX,
                      &fill->given)) {
        cv_note(command->ctx, CV_NOWHERE, "--tape takes random, zeros, ones or a file");
        return false;
    }
    warn_of_typed_bits(command, name, fill->given, "--tape-ones names the bits that are 1");
    if (length->known && fill->given.length < length->value)
        return !usage_error(command,
                            "the tape '%s' has %" PRIu64 " bits, fewer than --cat %" PRIu64, name,
                            fill->given.length, (uint64_t)length->value);
    *length = (CvGiven){true, fill->given.length};
    return true;
}

// Reads "8" or "8-15" from the front of a list. NULL if that is not what stands there.
static const char *read_range(const char *text, uint64_t *first, uint64_t *last) {
    size_t length = strcspn(text, ","), dash = strcspn(text, ",-");
    const char *second = dash < length ? text + dash + 1 : text;
    bool fine = cv_parse_number(text, dash, first) == CV_NUMBER_OK &&
                cv_parse_number(second, (size_t)(text + length - second), last) == CV_NUMBER_OK &&
                *first <= *last && *last < CV_MAX_TAPE_BITS;
    return fine ? text + length + (text[length] == ',') : NULL;
}

static bool read_tape_ones(Command *command, const RunOptions *options, CvFill *fill) {
    uint64_t first, last, length = 0;
    if (!options->tape_ones)
        return true;
    if (options->tape)
        return !usage_error(command, "give --tape or --tape-ones, not both");
    for (const char *next = options->tape_ones, *at = next; *next;
         length = cv_max(length, last + 1), at = next)
        if (!(next = read_range(next, &first, &last)))
            return !usage_error(command,
                                "--tape-ones takes bits and ranges, as in 3,8-15, not '%.*s'",
                                (int)strcspn(at, ","), at);
    *fill = (CvFill){.given = cv_bits_new(command->ctx, length)};
    for (const char *next = options->tape_ones; *next && (next = read_range(next, &first, &last));)
        for (; first <= last; first += 64)
            cv_field_set(fill->given.words, first, (unsigned)cv_min(64, last + 1 - first),
                         UINT64_MAX);
    return true;
}

bool tape_fits(Command *command, const RunOptions *options, const CvImage *image) {
    uint64_t needed = options->tape_ones ? options->initial_tape.given.length : 0;
    return needed <= image->tape_length ||
           !usage_error(command,
                        "--tape-ones names bit %" PRIu64 ", but the tape has %" PRIu64 " bits",
                        needed - 1, image->tape_length);
}

bool read_run_options(Command *command, RunOptions *options, CvLoadRequest *request) {
    uint64_t seed = (uint64_t)options->seed.value;
    options->initial_tape = (CvFill){.kind = CV_FILL_RANDOM, .seed = seed};
    options->coin_stream =
        (CvStream){.bits = {.kind = CV_FILL_RANDOM, .seed = ~seed}, .length = UINT64_MAX};
    return read_engine(command, options->engine, &options->engine_kind) &&
           read_stream(command, "--coins", options->coins, &options->coin_stream) &&
           read_stream(command, "--witness", options->witness, &options->witness_stream) &&
           read_tape(command, options->tape, &options->initial_tape, &request->tape_length) &&
           read_tape_ones(command, options, &options->initial_tape);
}

CvEngine *start_engine(CvContext *ctx, const RunOptions *options, const CvImage *image) {
    catch_interrupt(); // from here on there may be a compiler to stop, and its folder to remove
    return cv_engine_new(ctx, image, options->engine_kind, false);
}

void start_run(const RunOptions *options, const CvImage *image, CvBits input, CvState *state) {
    cv_state_init(state, image, input);
    cv_fill_into(&options->initial_tape, state->tape);
    state->coins = options->coin_stream;
    state->witness = options->witness_stream;
}

static void trace_step(void *data, const CvState *state) {
    (void)data;
    CvContext ctx = {0};
    CvOrigin origin = state->image->program->code.items[state->pc].origin;
    const char *values = cv_values_text(&ctx, state);
    fprintf(stderr, "%6" PRIu64 "  clean %-4" PRIu64 " %s: %s%s%s\n", state->steps + 1,
            state->clean.length, cv_place_text(&ctx, origin), cv_line_text(&ctx, origin),
            *values ? "   | " : "", values);
    cv_context_free(&ctx);
}

static void show_progress(Progress *progress, const CvState *state) {
    CvContext ctx = {0};
    double rate = (double)state->steps / (seconds_now() - progress->started);
    progress_show(progress,
                  cv_format(&ctx, "%s steps, %.0f million a second, peak %s (Ctrl-C audits)",
                            grouped(&ctx, state->steps), rate / 1e6, grouped(&ctx, state->peak)));
    cv_context_free(&ctx);
}

bool finish_run(CvEngine *engine, const RunOptions *options, CvState *state) {
    static const CvObserver tracer = {.step = trace_step};
    uint64_t limit = options->max_steps.known ? (uint64_t)options->max_steps.value : UINT64_MAX;
    if (options->trace)
        state->observer = &tracer;
    Progress progress = progress_start();
    for (uint64_t slice = FIRST_SLICE;
         state->end == CV_RUNNING && state->steps < limit && !was_interrupted();) {
        double before = seconds_now();
        cv_run_slice(engine, state, state->steps + cv_min(slice, limit - state->steps), limit);
        if (seconds_now() - before < SLICE_SECONDS)
            slice *= 2;
        if (!options->trace && progress_is_due(&progress))
            show_progress(&progress, state);
    }
    progress_end(&progress);
    cv_settle(engine, state);
    return state->end == CV_RUNNING && state->steps < limit;
}
