// From options to the tape and the streams that a run starts with.
#include <inttypes.h>
#include <string.h>

#include "api/circuit/run.h"
#include "api/read/json_data.h"
#include "api/request.h"
#include "api/run.h"
#include "vm/base/file.h"
#include "vm/load/input.h"

static CvStream stream_of(CvBits bits) {
    return (CvStream){.bits = {.kind = CV_FILL_GIVEN, .given = bits}, .length = bits.length};
}

// Leaves the stream as it is unless it is given, as text or as bits.
static bool read_stream(CvContext *ctx, const char *option, const char *text, CvBits bits,
                        CvStream *stream) {
    if (text && !cv_parse_bit_string(ctx, option, text, &bits))
        return false;
    if (bits.words)
        *stream = stream_of(bits);
    return true;
}

static void give_tape(CvStart *start, CvBits bits, CvGiven *length) {
    start->tape = (CvFill){.kind = CV_FILL_GIVEN, .given = bits};
    start->tape_bits_given = bits.length;
    if (!length->known)
        *length = (CvGiven){true, bits.length};
}

static bool take_tape_bits(CvContext *ctx, CvBits bits, CvStart *start, CvGiven *length) {
    give_tape(start, bits, length);
    return bits.length >= length->value ||
           cv_error(ctx, CV_NOWHERE, "the tape has %" PRIu64 " bits, fewer than the %s asked for",
                    bits.length, cv_decimal(ctx, length->value));
}

static bool read_tape(CvContext *ctx, const char *name, CvStart *start, CvGiven *length) {
    if (strcmp(name, "random") == 0)
        return true;
    if (strcmp(name, "zeros") == 0 || strcmp(name, "ones") == 0) {
        start->tape.kind = name[0] == 'z' ? CV_FILL_ZEROS : CV_FILL_ONES;
        return true;
    }
    if (length->known && length->value > CV_MAX_TAPE_BITS)
        return true; // the loader refuses it
    CvBits bits;
    if (!cv_read_bits(ctx, name, cv_given_or(*length, UINT64_MAX), &bits)) {
        cv_note(ctx, CV_NOWHERE, "--tape takes random, zeros, ones or a file");
        return false;
    }
    cv_warn_of_typed_bits(ctx, name, bits, "--tape-ones names the bits that are 1");
    give_tape(start, bits, length);
    return bits.length >= length->value ||
           cv_error(ctx, CV_NOWHERE, "the tape '%s' has %" PRIu64 " bits, fewer than --cat %s",
                    name, bits.length, cv_decimal(ctx, length->value));
}

typedef struct {
    uint64_t first, last;
} Range;

// "8" or "8-15".
static bool read_range(const char *text, size_t length, Range *range) {
    size_t dash = strcspn(text, ",-");
    const char *second = dash < length ? text + dash + 1 : text;
    return cv_parse_number(text, dash, &range->first) == CV_NUMBER_OK &&
           cv_parse_number(second, (size_t)(text + length - second), &range->last) ==
               CV_NUMBER_OK &&
           range->first <= range->last && range->last < CV_MAX_TAPE_BITS;
}

static bool read_tape_ones(CvContext *ctx, const char *list, CvStart *start) {
    CV_VEC(Range) ranges = {0};
    while (*list) {
        Range range;
        size_t length = strcspn(list, ",");
        if (!read_range(list, length, &range))
            return cv_error(ctx, CV_NOWHERE,
                            "--tape-ones takes bits and ranges, as in 3,8-15, not '%.*s'",
                            (int)length, list);
        CV_PUSH(ctx, ranges, range);
        start->named_tape_bits = cv_max(start->named_tape_bits, range.last + 1);
        list += length + (list[length] == ',');
    }
    start->tape = (CvFill){.given = cv_bits_new(ctx, start->named_tape_bits)};
    CV_EACH (range, ranges)
        for (uint64_t bit = range->first; bit <= range->last; bit += 64)
            cv_field_set(start->tape.given.words, bit, (unsigned)cv_min(64, range->last + 1 - bit),
                         UINT64_MAX);
    return true;
}

static bool read_tape_data(CvContext *ctx, const char *path, CvStart *start) {
    CvDataset *data = CV_NEW(ctx, CvDataset, 1);
    const CvSource *source = cv_read_data_file(ctx, path);
    start->tape_data = data;
    return source && cv_read_json_data(ctx, source, data);
}

bool cv_read_start(CvContext *ctx, const CvOptions *options, CvStart *start, CvGiven *tape_length) {
    uint64_t seed = cv_given_or(options->seed, 0);
    *start =
        (CvStart){.tape = {.kind = CV_FILL_RANDOM, .seed = seed},
                  .bits_over_tape = options->bits_over_tape,
                  .tape_bits_given = UINT64_MAX,
                  .coins = {.bits = {.kind = CV_FILL_RANDOM, .seed = ~seed}, .length = UINT64_MAX},
                  .names_tape = options->tape || options->tape_ones || options->tape_bits.words ||
                                options->bits_over_tape.words,
                  .wire_settings = options->set,
                  .outcomes = options->outcomes,
                  .max_steps = cv_given_or(options->max_steps, UINT64_MAX)};
    if (!read_stream(ctx, "--coins", options->coins, options->coin_bits, &start->coins) ||
        !read_stream(ctx, "--witness", options->witness, options->witness_bits, &start->witness))
        return false;
    if (options->tape_data && !read_tape_data(ctx, options->tape_data, start))
        return false;
    if (options->tape && options->tape_ones)
        return cv_error(ctx, CV_NOWHERE, "give --tape or --tape-ones, not both");
    if (options->tape)
        return read_tape(ctx, options->tape, start, tape_length);
    if (options->tape_ones)
        return read_tape_ones(ctx, options->tape_ones, start);
    return !options->tape_bits.words || take_tape_bits(ctx, options->tape_bits, start, tape_length);
}

bool cv_fit_start(CvContext *ctx, CvStart *start, const CvImage *image) {
    if (start->named_tape_bits > image->tape_length)
        return cv_error(ctx, CV_NOWHERE,
                        "--tape-ones names bit %" PRIu64 ", but the tape has %" PRIu64 " bits",
                        start->named_tape_bits - 1, image->tape_length);
    const CvLoweredCircuit *circuit = image->program->circuit;
    if (!circuit && (start->wire_settings.count || start->outcomes))
        return cv_error(ctx, CV_NOWHERE,
                        "--set and --outcomes are only for a circuit, in a .qasm or .kmx file");
    if (!circuit && !start->tape_data && !start->bits_over_tape.words)
        return true;
    CvBits tape = cv_bits_new(ctx, image->tape_length);
    cv_fill_into(&start->tape, tape);
    start->tape = (CvFill){.kind = CV_FILL_GIVEN, .given = tape};
    if (start->bits_over_tape.words)
        cv_bits_copy(tape.words, 0, start->bits_over_tape.words, 0,
                     cv_min(start->bits_over_tape.length, tape.length));
    if (circuit)
        return cv_set_wires(ctx, start, circuit, tape);
    return !start->tape_data || cv_fill_tape(ctx, image, start->tape_data, tape);
}
