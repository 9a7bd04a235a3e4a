// Greedy: each pass through the text moves registers until every instruction at the peak is below
// it. The moves of the last pass that lowered the peak are kept.
#include "compiler/wrap/placement.h"

#include <math.h>
#include <stdlib.h>

#include "compiler/pass/simplify.h"
#include "compiler/wrap/lives.h"
#include "vm/analysis/flow.h"

// In instructions and registers looked at. Past the first, any register that fits will do.
enum { CAREFUL_WORK = 20000000, MOST_WORK = 1000000000 };

static const char no_room[] = "there is no room left";

typedef struct {
    CvContext *ctx;
    const CvImage *image;
    const CvBoard *board;
    const bool *reached;
    CvLives lives;
    CvIds halts, moved;
    CvMove *moves;        // by register
    const char **reasons; // by register: why it cannot move, once that is known
    int64_t *cost;        // by instruction: the clean bits that it will need
    int64_t *extra;       // by instruction: the part of that which serves to reach moved bits
    CV_VEC(CvMove) taken; // for `fit`
    uint64_t work;
} Chooser;

static void note_taken(Chooser *chooser, uint32_t reg) {
    chooser->work++;
    if (chooser->moves[reg].bits)
        CV_PUSH(chooser->ctx, chooser->taken, chooser->moves[reg]);
}

static int by_place(const void *a, const void *b) {
    uint64_t first = ((const CvMove *)a)->place, second = ((const CvMove *)b)->place;
    return (first > second) - (first < second);
}

// The stored bits of the registers that may be live beside this one, and then the end of all room.
static void find_taken(Chooser *chooser, uint32_t reg) {
    const CvProgram *program = chooser->image->program;
    const CvLife *lives = chooser->lives.of;
    chooser->taken.count = 0;
    CV_EACH (span, lives[reg].spans) {
        CV_EACH_MEMBER (other, &program->sets, program->code.items[span->from].live)
            note_taken(chooser, other);
        for (uint32_t pc = span->from; pc < span->to; pc++, chooser->work++)
            if (program->code.items[pc].op == CV_ALLOC)
                note_taken(chooser, program->code.items[pc].operands[0].id);
    }
    for (uint32_t i = 0; program->procs.count > 1 && i < chooser->moved.count; i++) {
        uint32_t other = chooser->moved.items[i];
        if (program->registers.items[other].proc != program->registers.items[reg].proc &&
            (lives[reg].outlasts_call || lives[other].outlasts_call))
            note_taken(chooser, other);
    }
    CV_PUSH(chooser->ctx, chooser->taken,
            {.place = chooser->board->blocks * chooser->board->block_bits});
    qsort(chooser->taken.items, chooser->taken.count, sizeof(CvMove), by_place);
}

// The most of the register that there is room for, as low as it can go. No bits if it cannot move.
static CvMove fit(Chooser *chooser, uint32_t reg) {
    const CvExtent *extent = &chooser->image->registers[reg];
    CvMove best = {0};
    if (chooser->reasons[reg] || chooser->moves[reg].bits || chooser->work > MOST_WORK ||
        !cv_register_bits(chooser->image, reg))
        return best;
    find_taken(chooser, reg);
    uint64_t from = 0;
    CV_EACH (other, chooser->taken) {
        uint64_t gap = other->place - cv_min(from, other->place);
        uint64_t rows = cv_min(extent->length, gap / extent->width);
        if (rows > best.rows && (rows == extent->length || !chooser->lives.of[reg].is_in_call))
            best = (CvMove){rows, rows * extent->width, from};
        from = cv_max(from, other->place + other->bits);
    }
    if (!best.bits)
        chooser->reasons[reg] = no_room;
    return best;
}

// The clean bits with which one instruction reaches its moved operands.
typedef struct {
    const Chooser *chooser;
    CV_VEC(CvOperand) copied;
    uint64_t copies, finding; // held throughout, and only while one operand is found
} Access;

static void count_copy(void *data, CvOperand operand) {
    Access *access = data;
    const Chooser *chooser = access->chooser;
    if (operand.kind != CV_REGISTER || !chooser->moves[operand.id].bits)
        return;
    CV_EACH (earlier, access->copied)
        if (cv_same_operand(*earlier, operand))
            return;
    CV_PUSH(chooser->ctx, access->copied, operand);
    const CvExtent *extent = &chooser->image->registers[operand.id];
    access->copies += extent->width;
    if (chooser->board->retraced)
        access->finding =
            cv_max(access->finding, chooser->board->block_bits + cv_clog2(extent->length));
}

static uint64_t access_bits(const Chooser *chooser, const CvInstr *instr) {
    const CvImage *image = chooser->image;
    bool retraced = chooser->board->retraced;
    if (instr->op == CV_ALLOC && !retraced) // it is cleared by words
        return cv_clog2(chooser->moves[instr->operands[0].id].bits / 64);
    Access access = {.chooser = chooser};
    for (uint32_t i = 0; i < instr->operand_count && cv_role(instr, i) != CV_DECLARED; i++) {
        CvOperand operand = instr->operands[i];
        uint32_t terms = operand.index ? operand.index->term_count : 0;
        if (retraced)
            count_copy(&access, operand);
        for (uint32_t term = 0; term < terms; term++)
            cv_visit_operand(operand.index->terms[term].operand, count_copy, &access);
        uint64_t rows = operand.kind == CV_REGISTER ? chooser->moves[operand.id].rows : 0;
        if (terms > 1 && rows && rows < image->registers[operand.id].length)
            access.finding = cv_max(access.finding, cv_clog2(image->registers[operand.id].length));
    }
    if (instr->op == CV_HALT && !retraced &&
        cv_needs_result_copy(chooser->moves, instr->operands[0]))
        access.copies += cv_operand_width(image, instr->operands[0]);
    return access.copies + access.finding;
}

static void count_access(Chooser *chooser, uint32_t pc) {
    int64_t bits = (int64_t)access_bits(chooser, &chooser->image->program->code.items[pc]);
    chooser->cost[pc] += bits - chooser->extra[pc];
    chooser->extra[pc] = bits;
}

// A move of no bits takes the register's move back.
static void account(Chooser *chooser, uint32_t reg, CvMove move) {
    const CvLife *life = &chooser->lives.of[reg];
    int64_t saved = (int64_t)move.bits - (int64_t)chooser->moves[reg].bits;
    chooser->moves[reg] = move;
    CV_EACH (span, life->spans)
        for (uint32_t pc = span->from; pc < span->to; pc++)
            chooser->cost[pc] -= saved;
    CV_EACH (pc, life->uses)
        count_access(chooser, *pc);
}

// A smooth maximum of the costs where the register is live, which falls when any high one does.
static double pressure(Chooser *chooser, uint32_t reg, int64_t peak) {
    double total = 0;
    CV_EACH (span, chooser->lives.of[reg].spans)
        for (uint32_t pc = span->from; pc < span->to; pc++, chooser->work++)
            total += chooser->reached[pc] ? exp2((double)(chooser->cost[pc] - peak)) : 0;
    return total;
}

typedef struct {
    uint32_t reg;
    CvMove move;
    double gain;
} Choice;

static void offer(Chooser *chooser, uint32_t reg, int64_t peak, Choice *best) {
    CvMove move = best->move.bits && chooser->work > CAREFUL_WORK ? (CvMove){0} : fit(chooser, reg);
    if (!move.bits)
        return;
    double gain = pressure(chooser, reg, peak);
    account(chooser, reg, move);
    gain -= pressure(chooser, reg, peak);
    account(chooser, reg, (CvMove){0});
    if (gain > best->gain || (gain == best->gain && move.bits > best->move.bits))
        *best = (Choice){reg, move, gain};
}

// Moves the best of the registers that are live at an instruction. False if none of them can.
static bool relieve(Chooser *chooser, uint32_t pc) {
    const CvProgram *program = chooser->image->program;
    Choice best = {.gain = -INFINITY};
    CV_EACH_MEMBER (reg, &program->sets, program->code.items[pc].live)
        offer(chooser, reg, chooser->cost[pc], &best);
    CV_EACH (reg, chooser->lives.beneath[program->code.items[pc].proc])
        offer(chooser, *reg, chooser->cost[pc], &best);
    if (best.move.bits) {
        account(chooser, best.reg, best.move);
        CV_PUSH(chooser->ctx, chooser->moved, best.reg);
    }
    return best.move.bits;
}

// The highest cost of the instructions that `counted` marks, or 0.
static int64_t highest(Chooser *chooser, const bool *counted) {
    int64_t peak = 0;
    for (uint32_t pc = 0; pc < chooser->image->program->code.count; pc++, chooser->work++)
        if (counted[pc] && chooser->cost[pc] > peak)
            peak = chooser->cost[pc];
    return peak;
}

static uint64_t blocks_used(const Chooser *chooser) {
    uint64_t end = 0;
    CV_EACH (reg, chooser->moved)
        end = cv_max(end, chooser->moves[*reg].place + chooser->moves[*reg].bits);
    return (end + chooser->board->block_bits - 1) / chooser->board->block_bits;
}

// Opening holds a block's number and its value. Closing holds its number, a position with one bit
// known, the return site of the halt, and the result.
static uint64_t whole_peak(Chooser *chooser) {
    uint64_t opening = chooser->board->block_bits + cv_clog2(blocks_used(chooser));
    uint64_t peak = cv_max((uint64_t)highest(chooser, chooser->reached), opening);
    CV_EACH (pc, chooser->halts) {
        CvOperand result = chooser->image->program->code.items[*pc].operands[0];
        bool held = result.kind == CV_REGISTER || cv_needs_result_copy(chooser->moves, result);
        if (chooser->reached[*pc] && !chooser->board->retraced)
            peak = cv_max(peak, opening - 1 + cv_clog2(chooser->halts.count) +
                                    (held ? cv_operand_width(chooser->image, result) : 0));
    }
    return peak;
}

// Gives the new peak. `least` is the peak with nothing moved.
static uint64_t search(Chooser *chooser, uint64_t least) {
    uint32_t count = chooser->image->program->code.count, kept = 0;
    bool *hopeful = cv_copy(chooser->ctx, chooser->reached, count, sizeof(bool));
    bool fill = chooser->board->fill, stuck = false;
    for (int64_t peak; (fill || !stuck) && chooser->work <= MOST_WORK &&
                       (peak = highest(chooser, hopeful)) > 0;) {
        for (uint32_t pc = 0; pc < count; pc++) {
            while (hopeful[pc] && chooser->cost[pc] >= peak)
                hopeful[pc] = relieve(chooser, pc);
            stuck |= hopeful[pc] != chooser->reached[pc];
        }
        if (chooser->moved.count > kept && (fill || whole_peak(chooser) < least)) {
            least = whole_peak(chooser);
            kept = chooser->moved.count;
        }
    }
    while (chooser->moved.count > kept)
        account(chooser, chooser->moved.items[--chooser->moved.count], (CvMove){0});
    return least;
}

// Why the register must stay whatever room there is, or NULL.
static const char *obstacle(const Chooser *chooser, uint32_t reg) {
    const CvBoard *board = chooser->board;
    if (!board->retraced)
        return chooser->lives.of[reg].obstacle;
    if (chooser->image->program->registers.items[reg].instance >= board->first_fixed_instance)
        return "it is the tour's own";
    return chooser->image->registers[reg].width == 64 ? "a scan reads at most 63 bits" : NULL;
}

static const char *why_it_stays(Chooser *chooser, uint32_t reg) {
    uint64_t moved = chooser->moves[reg].bits;
    if (moved == cv_register_bits(chooser->image, reg))
        return NULL;
    chooser->reasons[reg] = moved ? no_room : obstacle(chooser, reg); // moves were taken back
    if (fit(chooser, reg).bits)
        return "moving it does not lower the peak";
    return chooser->reasons[reg] ? chooser->reasons[reg] : "the program is too long to search";
}

CvPlacement cv_choose_moves(CvContext *ctx, const CvImage *image, const CvBoard *board,
                            CvGiven clean_limit) {
    const CvProgram *program = image->program;
    Chooser chooser = {.ctx = ctx,
                       .image = image,
                       .board = board,
                       .reached = cv_reachable(ctx, image, true),
                       .lives = cv_trace_lives(ctx, program),
                       .moves = CV_NEW(ctx, CvMove, program->registers.count),
                       .reasons = CV_NEW(ctx, const char *, program->registers.count),
                       .cost = cv_most_clean_bits(ctx, image, clean_limit),
                       .extra = CV_NEW(ctx, int64_t, program->code.count)};
    uint64_t peak = (uint64_t)highest(&chooser, chooser.reached);
    for (uint32_t reg = 0; reg < program->registers.count; reg++)
        chooser.reasons[reg] = obstacle(&chooser, reg);
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        if (program->code.items[pc].op == CV_HALT) {
            CV_PUSH(ctx, chooser.halts, pc);
            count_access(&chooser, pc);
        }
    }
    peak = search(&chooser, peak);
    for (uint32_t reg = 0; reg < program->registers.count; reg++)
        chooser.reasons[reg] = why_it_stays(&chooser, reg);
    return (CvPlacement){image, chooser.moves, chooser.reasons, blocks_used(&chooser), peak};
}

CvPlacement cv_place_registers(CvContext *ctx, const CvImage *original, const CvBoard *board,
                               CvGiven clean_limit) {
    const CvImage *pruned = cv_prune(ctx, original);
    if (!pruned)
        return (CvPlacement){0};
    uint32_t diags = ctx->diags.count, errors = ctx->errors;
    const CvImage *simple = cv_remove_calls(ctx, pruned, clean_limit);
    CvPlacement flat =
        simple ? cv_choose_moves(ctx, simple, board, (CvGiven){0}) : (CvPlacement){0};
    if (!cv_is_recursive(pruned->program) || !clean_limit.known)
        return flat;
    ctx->diags.count = diags; // it is no error now if the copies of its procedures are too long
    ctx->errors = errors;
    CvPlacement calling = cv_choose_moves(ctx, pruned, board, clean_limit);
    bool must_fill = board->fill && !calling.blocks_used && flat.blocks_used;
    return simple && (flat.peak < calling.peak || must_fill) ? flat : calling;
}
