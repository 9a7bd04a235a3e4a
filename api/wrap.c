#include "api/wrap.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "api/request.h"
#include "compiler/pass/simplify.h"
#include "compiler/wrap/chessboard.h"
#include "compiler/wrap/tour.h"
#include "vm/analysis/bound.h"
#include "vm/base/binomial.h"
#include "vm/base/terms.h"

enum { MOST_BLOCK_BITS = 34, MOST_DECIMALS = 18, LONG_SECONDS = 3600 };

const char *const cv_construction_names[] = {"bch", "chessboard", "tour", NULL};

typedef struct {
    CvContext *ctx;
    const CvProgram *program;
    const CvOptions *options;
    CvLoadRequest request;
    CvWrapReport *report;
} Wrapping;

int cv_find_construction(CvContext *ctx, const char *name, const char *advice) {
    CvSuggestion suggestion = {.typed = name};
    for (int i = 0; cv_construction_names[i]; i++) {
        if (strcmp(name, cv_construction_names[i]) == 0)
            return i;
        cv_suggest(&suggestion, cv_construction_names[i]);
    }
    if (suggestion.best)
        advice = cv_format(ctx, "there is no construction '%s'%s", name,
                           cv_did_you_mean(ctx, &suggestion));
    cv_error(ctx, CV_NOWHERE, "%s", advice);
    return -1;
}

static const CvImage *load_original(const Wrapping *self) {
    return cv_load(self->ctx, self->program, &self->request, &(CvBits){0});
}

static CvCosts costs_of(CvContext *ctx, const CvImage *image, CvGiven clean_limit) {
    CvGiven bound = cv_clean_bound(ctx, image, true);
    return (CvCosts){.clean_bits = bound.known ? bound : clean_limit,
                     .is_limit = !bound.known && clean_limit.known,
                     .control_bits = cv_control_bits(image->program),
                     .tape_bits = image->tape_length,
                     .errors = image->allowed_errors};
}

// False if there is no new image.
static bool compare(const Wrapping *self, const CvImage *original, const CvImage *wrapped) {
    if (!wrapped)
        return false;
    CvWrapReport *report = self->report;
    report->wrapped = wrapped->program;
    report->has_sizes = true;
    report->before = costs_of(self->ctx, original, self->options->clean);
    report->after = costs_of(self->ctx, wrapped, (CvGiven){0});
    report->result_bits = cv_result_bits(original);
    return true;
}

// The wrapped program at the original's sizes, and on a tape as long.
static const CvImage *load_like(CvContext *ctx, const CvProgram *wrapped, const CvImage *original) {
    CvBits input = {.length = original->input_length};
    CvLoadRequest request = {.raw_input = &input, .tape_length = {true, original->tape_length}};
    for (uint32_t id = 0; id < original->program->symbols.count; id++) {
        const CvSymbol *symbol = &original->program->symbols.items[id];
        if (symbol->kind == CV_PARAM && original->symbols[id].known)
            CV_PUSH(ctx, request.defines.members,
                    {.name = symbol->name, .number = original->symbols[id].value});
    }
    return cv_load(ctx, wrapped, &request, &input);
}

static bool wrap_bch(const Wrapping *self) {
    static const char *const codes[] = {"bch", "rs", NULL};
    CvContext *ctx = self->ctx;
    const CvOptions *options = self->options;
    CvWrapReport *report = self->report;
    int code = options->code ? cv_parse_choice(ctx, "--code", options->code, codes) : CV_CODE_BCH;
    if (code < 0)
        return false;
    if (options->lean && code == CV_CODE_RS)
        return cv_error(ctx, CV_NOWHERE, "--lean goes with --code bch only");

    // Only the figures need sizes. If none were given, it is no error that the program won't load.
    uint32_t diags = ctx->diags.count, errors = ctx->errors;
    const CvImage *original = load_original(self);
    if (!original) {
        if (options->define.count || self->request.data || options->cat.known)
            return false;
        ctx->diags.count = diags;
        ctx->errors = errors;
    }
    report->code = (CvCode)code;
    report->wrapped = cv_wrap_bch(ctx, self->program, report->code, options->errors);
    if (!report->wrapped)
        return false;
    if (original) {
        if (!compare(self, original, load_like(ctx, report->wrapped, original)))
            return false;
        uint64_t c = original->tape_length, e = cv_min(original->allowed_errors, c);
        report->paper_added = (6 * e + 7) * cv_clog2(c + e);
        report->least_sketch_bits = cv_error_pattern_bits(ctx, c, e);
    }
    if (!options->errors.known && self->program->errors.value == CV_NONE)
        cv_warning(ctx, CV_NOWHERE,
                   "the program declares no errors, so none will be mended; give --errors E");
    return true;
}

static void note_tour(const Wrapping *self, uint64_t counter_bits, double steps) {
    self->report->is_toured = true;
    self->report->counter_bits = counter_bits;
    self->report->steps = steps;
    if (steps / CV_STEPS_PER_SECOND > LONG_SECONDS)
        cv_warning(self->ctx, CV_NOWHERE,
                   "a tour's time can double with each clean bit, so this one may not end");
}

static bool wrap_tour(const Wrapping *self) {
    const CvImage *original = load_original(self);
    if (!original || !cv_can_tour(self->ctx, original))
        return false;
    const CvImage *simple = cv_simplify(self->ctx, original, self->options->clean);
    CvTour tour = simple ? cv_wrap_tour(self->ctx, simple, false) : (CvTour){0};
    if (!compare(self, original, tour.image))
        return false;
    uint64_t c = original->tape_length, e = cv_min(original->allowed_errors, c);
    self->report->paper_added = (e + 1) * cv_clog2(c);
    note_tour(self, tour.counter_bits, tour.steps);
    return true;
}

// floor((1 + X) * blocks), worked out from X's digits: 0.1 is no binary fraction. 0 if X is bad.
static CvWide grown(const char *epsilon, CvWide blocks) {
    CvWide numerator = 0, denominator = 1;
    unsigned digits = 0, points = 0;
    for (const char *c = epsilon; *c; c++) {
        if (*c == '.' && !points++)
            continue;
        if (!isdigit((unsigned char)*c) || ++digits > MOST_DECIMALS)
            return 0;
        numerator = numerator * 10 + (*c - '0');
        denominator *= points ? 10 : 1;
    }
    return digits ? blocks + blocks * numerator / denominator : 0;
}

static bool check_board_options(CvContext *ctx, const CvOptions *options) {
    CvGiven bits = options->block_bits;
    if (!options->blocks.known || options->blocks.value < 1)
        return cv_error(ctx, CV_NOWHERE, "say how many blocks to use, with --blocks B for B >= 1");
    if (bits.known && options->epsilon)
        return cv_error(ctx, CV_NOWHERE,
                        "--block-bits and --epsilon both set the blocks' size; give one");
    if (bits.known && (bits.value < 1 || bits.value > MOST_BLOCK_BITS))
        return cv_error(ctx, CV_NOWHERE, "--block-bits is from 1 to %d", MOST_BLOCK_BITS);
    if (options->epsilon && !grown(options->epsilon, 1))
        return cv_error(ctx, CV_NOWHERE, "--epsilon takes a decimal number such as 0.5, not '%s'",
                        options->epsilon);
    return true;
}

static bool size_board(CvContext *ctx, const CvOptions *options, uint64_t tape_length,
                       CvBoard *board) {
    CvWide blocks = options->blocks.value;
    CvWide bits = cv_given_or(options->block_bits, cv_clog2(tape_length));
    if (options->epsilon) {
        blocks = grown(options->epsilon, blocks);
        bits = blocks ? (options->blocks.value * bits + blocks - 1) / blocks : 0;
    }
    bits = bits ? bits : 1;
    if (blocks > CV_MAX_TAPE_BITS || (blocks << bits) + tape_length > CV_MAX_TAPE_BITS)
        return cv_error(ctx, CV_NOWHERE,
                        "%s blocks of 2^%d bits would take the tape past the limit of 2^34 bits",
                        cv_decimal(ctx, blocks), (int)bits);
    *board = (CvBoard){.blocks = (uint64_t)blocks,
                       .block_bits = (unsigned)bits,
                       .fill = options->fill,
                       .retraced = options->reverse};
    return true;
}

static bool wrap_chessboard(const Wrapping *self) {
    CvContext *ctx = self->ctx;
    CvWrapReport *report = self->report;
    CvBoard *board = &report->board;
    const CvImage *original = check_board_options(ctx, self->options) ? load_original(self) : NULL;
    if (!original || !size_board(ctx, self->options, original->tape_length, board) ||
        (board->retraced && !cv_can_tour(ctx, original)))
        return false;
    CvPlacement *placement = &report->placement;
    CvTour tour = {0};
    if (board->retraced) {
        const CvImage *simple = cv_simplify(ctx, original, self->options->clean);
        tour = simple ? cv_wrap_tour(ctx, simple, true) : tour;
        board->first_fixed_instance = tour.first_own_instance;
        if (tour.image)
            *placement = cv_choose_moves(ctx, tour.image, board, (CvGiven){0});
    } else {
        *placement = cv_place_registers(ctx, original, board, self->options->clean);
    }
    const CvProgram *wrapped = placement->image ? cv_wrap_chessboard(ctx, board, placement) : NULL;
    if (!compare(self, original, cv_reload(ctx, wrapped, original->input_length)))
        return false;
    if (!report->after.clean_bits.known) {
        report->after.clean_bits = (CvGiven){true, placement->peak};
        report->after.is_limit = true;
    }

    unsigned k = board->block_bits;
    report->paper_removed = cv_min((uint64_t)report->before.clean_bits.value, board->blocks * k);
    report->paper_added = cv_clog2(board->blocks) + k + 2;
    if (board->retraced) // each use of a moved bit scans a block
        note_tour(self, tour.counter_bits, ldexp(tour.steps, placement->blocks_used ? (int)k : 0));
    if (report->after.clean_bits.value >= report->before.clean_bits.value)
        cv_warning(
            ctx, CV_NOWHERE, "wrapping does not lower the peak: %s",
            board->retraced
                ? cv_in_terms(ctx, "the tour's own bits stay clean; try it without --reverse")
                : "too little can move, or opening the blocks takes as much");
    return true;
}

// Each construction takes the whole tape as borrowed, and would undo or damage the caller's data.
static bool borrows_whole_tape(CvContext *ctx, const CvProgram *program) {
    CV_EACH (symbol, program->symbols)
        if (symbol->is_inout)
            return cv_error(ctx, symbol->origin,
                            "a program with an inout view cannot be wrapped: the constructions "
                            "would take changes of '%s' for errors",
                            symbol->name);
    return true;
}

bool cv_perform_wrap(CvContext *ctx, const CvProgram *program, const char *construction,
                     const CvOptions *options, CvWrapReport *report) {
    static bool (*const pipelines[])(const Wrapping *) = {[CV_WRAP_BCH] = wrap_bch,
                                                          [CV_WRAP_CHESSBOARD] = wrap_chessboard,
                                                          [CV_WRAP_TOUR] = wrap_tour};
    Wrapping self = {.ctx = ctx, .program = program, .options = options, .report = report};
    int found =
        cv_find_construction(ctx, construction, "the construction is bch, chessboard or tour");
    if (found < 0 || !borrows_whole_tape(ctx, program) ||
        !cv_read_request(ctx, options, &self.request))
        return false;
    self.request.any_input = true; // only its length matters
    *report = (CvWrapReport){.construction = (CvConstruction)found};
    if (program->claims)
        cv_warning(ctx, CV_NOWHERE, "the audited program is wrapped, and its claims are left out");
    return pipelines[found](&self);
}
