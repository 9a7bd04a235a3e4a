// catwrap chessboard
#include "compiler/wrap/chessboard.h"

#include <ctype.h>
#include <math.h>

#include "compiler/pass/simplify.h"
#include "compiler/wrap/tour.h"
#include "tools/cli/terminal.h"
#include "tools/cli/wrap/wrapping.h"

enum { MOST_BLOCK_BITS = 34, MOST_DECIMALS = 18, MOST_MOVES_SHOWN = 12 };

typedef struct {
    CvGiven blocks, block_bits;
    const char *epsilon;
    bool fill, reverse;
} Asked;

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

static bool check_asked(Command *command, const Asked *asked) {
    if (!asked->blocks.known || asked->blocks.value < 1)
        return !usage_error(command, "say how many blocks to use, with --blocks B for B >= 1");
    if (asked->block_bits.known && asked->epsilon)
        return !usage_error(command,
                            "--block-bits and --epsilon both set the blocks' size; give one");
    if (asked->block_bits.known &&
        (asked->block_bits.value < 1 || asked->block_bits.value > MOST_BLOCK_BITS))
        return !usage_error(command, "--block-bits is from 1 to %d", MOST_BLOCK_BITS);
    if (asked->epsilon && !grown(asked->epsilon, 1))
        return !usage_error(command, "--epsilon takes a decimal number such as 0.5, not '%s'",
                            asked->epsilon);
    return true;
}

static bool size_board(CvContext *ctx, const Asked *asked, uint64_t tape_length, CvBoard *board) {
    CvWide blocks = asked->blocks.value;
    CvWide bits = asked->block_bits.known ? asked->block_bits.value : cv_clog2(tape_length);
    if (asked->epsilon) {
        blocks = grown(asked->epsilon, blocks);
        bits = blocks ? (asked->blocks.value * bits + blocks - 1) / blocks : 0;
    }
    bits = bits ? bits : 1;
    if (blocks > CV_MAX_TAPE_BITS || (blocks << bits) + tape_length > CV_MAX_TAPE_BITS)
        return cv_error(ctx, CV_NOWHERE,
                        "%s blocks of 2^%d bits would take the tape past the limit of 2^34 bits",
                        cv_decimal(ctx, blocks), (int)bits);
    *board = (CvBoard){.blocks = (uint64_t)blocks,
                       .block_bits = (unsigned)bits,
                       .fill = asked->fill,
                       .retraced = asked->reverse};
    return true;
}

static const char *span(CvContext *ctx, const char *noun, uint64_t first, uint64_t last) {
    return first == last
               ? cv_format(ctx, "%s %s", noun, grouped(ctx, first))
               : cv_format(ctx, "%ss %s to %s", noun, grouped(ctx, first), grouped(ctx, last));
}

static const char *describe(CvContext *ctx, const CvImage *image, const CvMove *move, unsigned k) {
    const CvExtent *extent = &image->registers[move->reg];
    const char *name = image->program->registers.items[move->reg].name;
    const char *part = "";
    if (move->rows < extent->length)
        part = cv_format(ctx, "%s of ", span(ctx, "element", 0, move->rows - 1));
    else if (move->columns < extent->width)
        part = cv_format(ctx, "%s of %s", span(ctx, "bit", 0, move->columns - 1),
                         extent->length > 1 ? "each element of " : "");
    return cv_format(
        ctx, "%s%s: %s, in %s", part, name, counted(ctx, cv_moved_bits(move), "bit"),
        span(ctx, "block", move->place / k, (move->place + cv_moved_bits(move) - 1) / k));
}

static void print_board(Wrapping *wrapping, const CvImage *original, const CvImage *simple,
                        const CvBoard *board, CvMoves moves) {
    CvContext *ctx = wrapping->command->ctx;
    unsigned k = board->block_bits, overhead = cv_clog2(board->blocks) + k + 2;
    uint64_t s = (uint64_t)peak_of(wrapping, original).value;
    uint64_t moved = cv_min(s, board->blocks * k);
    print_row("the paper", "s - BK + (clog2(B) + K + 2) = %s - %s + %u = %s clean bits",
              grouped(ctx, s), grouped(ctx, moved), overhead, grouped(ctx, s - moved + overhead));
    print_row("blocks", "%s of %s, each holding %u", grouped(ctx, board->blocks),
              counted(ctx, (uint64_t)1 << k, "bit"), k);
    for (uint32_t i = 0; i < cv_min(moves.count, MOST_MOVES_SHOWN); i++)
        print_row(i ? "" : "moved", "%s", describe(ctx, simple, &moves.items[i], k));
    if (moves.count > MOST_MOVES_SHOWN)
        print_row("", "and %s", counted(ctx, moves.count - MOST_MOVES_SHOWN, "more register"));
    if (!moves.count)
        print_row("moved", "nothing; --fill moves bits even so");
}

int wrap_chessboard(Command *command) {
    CvContext *ctx = command->ctx;
    Wrapping wrapping = {.command = command};
    Asked asked = {0};
    command->usage = "chessboard --blocks B [--block-bits K | --epsilon X] PROGRAM -o OUT.cbc";
    command->about =
        "Trades clean bits for errors: B * K of them move into B new blocks of the tape, each of\n"
        "which ends with at most one wrong bit. The new program serves only the sizes given here.";
    ADD_OPTIONS(
        command, {"blocks", 0, "B", OPTION_NUMBER, &asked.blocks, "how many blocks"},
        {"block-bits", 0, "K", OPTION_NUMBER, &asked.block_bits,
         "a block of 2^K bits holds K (default clog2 of the tape's length)"},
        {"epsilon", 0, "X", OPTION_TEXT, &asked.epsilon,
         "hold the same bits in (1+X) B smaller blocks"},
        {"fill", 0, NULL, OPTION_FLAG, &asked.fill, "move all that fits, even if the peak rises"},
        {"reverse", 0, NULL, OPTION_FLAG, &asked.reverse,
         "tour the program, so that the way back undoes each write"});
    if (!start_wrapping(&wrapping) || !check_asked(command, &asked))
        return command->status;
    CvBoard board = {0};
    const CvImage *original = load_original(&wrapping);
    if (!original || !size_board(ctx, &asked, original->tape_length, &board) ||
        (asked.reverse && !cv_can_tour(ctx, original)))
        return EXIT_USAGE;
    const CvImage *simple = cv_simplify(ctx, original, wrapping.setup.request.clean_limit);
    CvTour tour = {0};
    if (simple && asked.reverse) {
        tour = cv_wrap_tour(ctx, simple, true);
        simple = tour.image;
        board.first_fixed_instance = tour.first_own_instance;
    }
    if (!simple)
        return EXIT_USAGE;
    CvMoves moves = cv_choose_moves(ctx, simple, &board);
    const CvProgram *wrapped = cv_wrap_chessboard(ctx, simple, &board, moves);
    const CvImage *image = wrapped ? cv_reload(ctx, wrapped, original->input_length) : NULL;
    if (!image || !write_wrapped(&wrapping, wrapped))
        return EXIT_USAGE;
    print_costs(&wrapping, original, image);
    print_board(&wrapping, original, simple, &board, moves);
    if (asked.reverse)
        print_tour_time(&wrapping, ldexp(tour.steps, moves.count ? (int)board.block_bits : 0));
    if (peak_of(&wrapping, image).value >= peak_of(&wrapping, original).value)
        cv_warning(ctx, CV_NOWHERE, "wrapping does not lower the peak: %s",
                   asked.reverse ? "the tour's own bits stay clean; try it without --reverse"
                                 : "reaching moved bits takes as many as it saves");
    return 0;
}
