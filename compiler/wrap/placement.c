// Greedy: again and again, move a register that is live where the peak is. A move may raise the
// peak before later ones lower it, so all are made, and then the best prefix is kept.
// That is quadratic. If it runs out of work, one sweep through the text is tried as well.
#include "compiler/wrap/placement.h"

#include <math.h>

#include "vm/analysis/flow.h"
#include "vm/analysis/live.h"

enum {
    MOST_CANDIDATES = 16,
    WORK_BUDGET = 20000000, // instructions looked at; past half of it, the search is narrowed
    NEAR_PEAK = 40,
};

typedef struct {
    CvLiveRange spans;
    CV_VEC(uint32_t) uses;
    CvMove move; // of no bits while the register stays
} Life;

typedef struct {
    CvContext *ctx;
    const CvImage *image;
    const CvBoard *board;
    const bool *reached;
    Life *lives;
    int64_t *cost;      // by instruction: the clean bits that it will need
    uint32_t *accesses; // by instruction: how many moved registers it names
    uint32_t *finding;  // by instruction: bits that live only while one element is found
    CvMoves moves;      // in the order of choosing
    CvMoves by_place;
    uint64_t work;
    uint32_t pc; // while the text is walked
} Chooser;

typedef struct {
    int64_t peak;
    uint32_t pc;
    double soft; // a smooth maximum, which also falls when one of several equal peaks does
} Score;

uint64_t cv_move_period(const CvMove *move, unsigned block_bits) {
    uint64_t period = 1;
    while (period * move->columns % block_bits)
        period++;
    return period;
}

uint64_t cv_blocks_used(CvMoves moves, unsigned block_bits) {
    uint64_t end = 0;
    CV_EACH (move, moves)
        end = cv_max(end, move->place + cv_moved_bits(move));
    return (end + block_bits - 1) / block_bits;
}

bool cv_is_plain_index(const CvImage *image, const CvIndex *index) {
    return index->term_count == 1 && image->sizes[index->offset] == 0 &&
           image->sizes[index->terms[0].factor] == 1 && index->terms[0].operand.kind == CV_REGISTER;
}

static bool is_scalar_register(CvOperand operand) {
    return operand.kind == CV_REGISTER && !operand.index;
}

bool cv_may_change_index(const CvInstr *instr) {
    return instr->op == CV_SWAP &&
           (is_scalar_register(instr->operands[0]) || is_scalar_register(instr->operands[1]));
}

static void note_use(void *data, CvOperand operand) {
    Chooser *chooser = data;
    if (operand.kind != CV_REGISTER)
        return;
    Life *life = &chooser->lives[operand.id];
    if (!life->uses.count || CV_LAST(life->uses) != chooser->pc)
        CV_PUSH(chooser->ctx, life->uses, chooser->pc);
}

static void trace_lives(Chooser *chooser) {
    const CvProgram *program = chooser->image->program;
    const CvLiveRange *ranges = cv_live_ranges(chooser->ctx, program);
    for (uint32_t reg = 0; reg < program->registers.count; reg++)
        chooser->lives[reg].spans = ranges[reg];
    for (chooser->pc = 0; chooser->pc < program->code.count; chooser->pc++) {
        const CvInstr *instr = &program->code.items[chooser->pc];
        if (instr->op != CV_ALLOC && instr->op != CV_FREE)
            cv_visit_operands(instr, note_use, chooser);
    }
}

static bool live_together(Chooser *chooser, const Life *a, const Life *b) {
    for (uint32_t i = 0, j = 0; i < a->spans.count && j < b->spans.count; chooser->work++) {
        if (a->spans.items[i].to <= b->spans.items[j].from)
            i++;
        else if (b->spans.items[j].to <= a->spans.items[i].from)
            j++;
        else
            return true;
    }
    return false;
}

// Improves `best` if more of its register fits between `from` and `to`.
static void try_gap(const Chooser *chooser, CvMove *best, uint64_t from, uint64_t to) {
    const CvExtent *extent = &chooser->image->registers[best->reg];
    unsigned widest = chooser->board->retraced ? 63 : 64;
    if (from >= to)
        return;
    CvMove by_rows = {.reg = best->reg,
                      .columns = extent->width,
                      .rows = cv_min(extent->length, (to - from) / extent->width),
                      .place = from};
    CvMove by_columns = {
        .reg = best->reg,
        .columns = (unsigned)cv_min(cv_min(extent->width, widest), (to - from) / extent->length),
        .rows = extent->length,
        .place = from};
    if (extent->width <= widest && cv_moved_bits(&by_rows) > cv_moved_bits(best))
        *best = by_rows;
    if (cv_moved_bits(&by_columns) > cv_moved_bits(best))
        *best = by_columns;
}

// The most of the register that there is room for, as low as it can go.
static CvMove fit(Chooser *chooser, uint32_t reg) {
    CvMove best = {.reg = reg};
    uint64_t free_from = 0;
    chooser->work += chooser->by_place.count;
    CV_EACH (other, chooser->by_place) {
        if (!live_together(chooser, &chooser->lives[reg], &chooser->lives[other->reg]))
            continue;
        try_gap(chooser, &best, free_from, other->place);
        free_from = cv_max(free_from, other->place + cv_moved_bits(other));
    }
    try_gap(chooser, &best, free_from, chooser->board->blocks * chooser->board->block_bits);
    return best;
}

// What an instruction holds of a moved register from its first fetch to its last store.
static uint64_t access_bits(const Chooser *chooser, const CvInstr *instr, const CvMove *move) {
    const CvExtent *extent = &chooser->image->registers[move->reg];
    uint64_t bits = 0;
    for (uint32_t i = 0; i < instr->operand_count; i++) {
        CvOperand operand = instr->operands[i];
        bool repeated = false;
        for (uint32_t j = 0; j < i; j++)
            repeated |= cv_same_operand(operand, instr->operands[j]);
        if (repeated || operand.kind != CV_REGISTER || operand.id != move->reg || !operand.index)
            continue;
        bits += extent->width;
        if (operand.index->term_count && cv_may_change_index(instr))
            bits += cv_clog2(extent->length);
    }
    return bits ? bits : extent->width;
}

static uint64_t finding_bits(const Chooser *chooser, const CvInstr *instr, CvOperand operand) {
    if (operand.kind != CV_REGISTER || !operand.index || !operand.index->term_count)
        return 0;
    const CvMove *move = &chooser->lives[operand.id].move;
    if (!cv_moved_bits(move))
        return 0;
    uint64_t length = chooser->image->registers[operand.id].length;
    uint64_t period = cv_move_period(move, chooser->board->block_bits);
    bool repeats = period > 1 && period < move->rows;
    if (cv_is_plain_index(chooser->image, operand.index) || cv_may_change_index(instr))
        return repeats ? cv_clog2(cv_max(period, (move->rows + period - 1) / period)) : 0;
    return cv_max(cv_clog2(move->rows) + (repeats ? cv_clog2(period) : 0),
                  operand.index->term_count > 1 ? cv_clog2(length) : 0);
}

// `sign` is 1 to make the move, and -1 to take it back.
static void account(Chooser *chooser, const CvMove *move, int sign) {
    Life *life = &chooser->lives[move->reg];
    int64_t saved = sign * (int64_t)cv_moved_bits(move), *cost = chooser->cost;
    life->move = sign > 0 ? *move : (CvMove){0};
    CV_EACH (span, life->spans)
        for (uint32_t pc = span->from; pc < span->to; pc++)
            cost[pc] -= saved;
    CV_EACH (pc, life->uses) {
        const CvInstr *instr = &chooser->image->program->code.items[*pc];
        chooser->cost[*pc] += sign * (int64_t)access_bits(chooser, instr, move);
        chooser->accesses[*pc] += (uint32_t)sign;
        uint64_t most = 0;
        for (uint32_t i = 0; i < instr->operand_count; i++)
            most = cv_max(most, finding_bits(chooser, instr, instr->operands[i]));
        chooser->finding[*pc] = (uint32_t)most;
    }
}

static int64_t cost_at(const Chooser *chooser, uint32_t pc) {
    bool scans = chooser->board->retraced && chooser->accesses[pc];
    int64_t cost = chooser->cost[pc] + chooser->finding[pc];
    return chooser->reached[pc] ? cost + (scans ? chooser->board->block_bits : 0) : 0;
}

static Score score(Chooser *chooser) {
    uint32_t count = chooser->image->program->code.count;
    Score score = {0};
    for (uint32_t pc = 0; pc < count; pc++)
        if (cost_at(chooser, pc) > score.peak)
            score = (Score){.peak = cost_at(chooser, pc), .pc = pc};
    uint64_t weight = 0;
    for (uint32_t pc = 0; pc < count; pc++)
        weight += cv_shr((uint64_t)1 << NEAR_PEAK, (uint64_t)(score.peak - cost_at(chooser, pc)));
    score.soft = (double)score.peak + log2((double)weight);
    chooser->work += count;
    return score;
}

static bool can_move(const Chooser *chooser, uint32_t reg) {
    uint32_t instance = chooser->image->program->registers.items[reg].instance;
    return !cv_moved_bits(&chooser->lives[reg].move) && cv_register_bits(chooser->image, reg) &&
           !(chooser->board->retraced && instance >= chooser->board->first_fixed_instance);
}

// Keeps the `most` largest of those offered, largest first.
static void offer(Chooser *chooser, uint32_t reg, CvMove *kept, unsigned most) {
    if (!can_move(chooser, reg) || chooser->work >= WORK_BUDGET)
        return;
    CvMove move = fit(chooser, reg);
    for (unsigned i = 0; i < most; i++) {
        if (cv_moved_bits(&move) > cv_moved_bits(&kept[i])) {
            CvMove displaced = kept[i];
            kept[i] = move;
            move = displaced;
        }
    }
}

// One with no bits if there is none.
static CvMove next_move(Chooser *chooser, uint32_t worst_pc, unsigned most) {
    const CvProgram *program = chooser->image->program;
    CvMove candidates[MOST_CANDIDATES] = {0}, best = {0};
    CV_EACH_MEMBER (reg, &program->sets, program->code.items[worst_pc].live)
        offer(chooser, reg, candidates, most);
    if (chooser->board->fill && !cv_moved_bits(candidates))
        for (uint32_t reg = 0; reg < program->registers.count; reg++)
            offer(chooser, reg, candidates, 1);
    double least = INFINITY;
    for (unsigned i = 0; i < most && cv_moved_bits(&candidates[i]); i++) {
        account(chooser, &candidates[i], 1);
        double soft = score(chooser).soft;
        account(chooser, &candidates[i], -1);
        if (soft < least) {
            least = soft;
            best = candidates[i];
        }
    }
    return best;
}

static void make(Chooser *chooser, CvMove move) {
    account(chooser, &move, 1);
    CV_PUSH(chooser->ctx, chooser->moves, move);
    CV_PUSH(chooser->ctx, chooser->by_place, move);
    CvMove *sorted = chooser->by_place.items;
    for (uint32_t i = chooser->by_place.count - 1; i && sorted[i - 1].place > move.place; i--) {
        sorted[i] = sorted[i - 1];
        sorted[i - 1] = move;
    }
}

static void start_over(Chooser *chooser) {
    const CvImage *image = chooser->image;
    for (uint32_t pc = 0; pc < image->program->code.count; pc++) {
        chooser->cost[pc] = (int64_t)image->live_bits[pc];
        chooser->accesses[pc] = chooser->finding[pc] = 0;
    }
    for (uint32_t reg = 0; reg < image->program->registers.count; reg++)
        chooser->lives[reg].move = (CvMove){0};
    chooser->moves = chooser->by_place = (CvMoves){0};
    chooser->work = 0;
}

static int64_t with_opening(const Chooser *chooser, int64_t peak) {
    unsigned block_bits = chooser->board->block_bits;
    uint64_t opening = block_bits + cv_clog2(cv_blocks_used(chooser->moves, block_bits));
    return (int64_t)cv_max((uint64_t)peak, opening);
}

// Moves each register that fits when the text first reaches it. Gives the peak.
static int64_t sweep(Chooser *chooser) {
    const CvProgram *program = chooser->image->program;
    start_over(chooser);
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        const CvInstr *instr = &program->code.items[pc];
        if (instr->op != CV_ALLOC || !can_move(chooser, instr->operands[0].id))
            continue;
        uint32_t alive = 0;
        CV_EACH (move, chooser->by_place)
            if (CV_LAST(chooser->lives[move->reg].spans).to > pc)
                chooser->by_place.items[alive++] = *move;
        chooser->by_place.count = alive;
        uint32_t reg = instr->operands[0].id;
        if (chooser->lives[reg].spans.items[0].from != pc + 1)
            continue; // it did not fit before, and its neighbours from then are forgotten
        CvMove move = fit(chooser, reg);
        if (cv_moved_bits(&move))
            make(chooser, move);
    }
    return with_opening(chooser, score(chooser).peak);
}

// Gives the peak. With one candidate at each step, the largest register goes first.
static int64_t search(Chooser *chooser, unsigned candidates) {
    start_over(chooser);
    Score now = score(chooser);
    int64_t least = now.peak;
    uint32_t kept = 0;
    while (chooser->work < WORK_BUDGET) {
        CvMove move = next_move(chooser, now.pc, chooser->work < WORK_BUDGET / 2 ? candidates : 1);
        if (!cv_moved_bits(&move))
            break;
        make(chooser, move);
        now = score(chooser);
        int64_t peak = with_opening(chooser, now.peak);
        if (peak < least || chooser->board->fill) {
            least = peak;
            kept = chooser->moves.count;
        }
    }
    chooser->moves.count = kept;
    return least;
}

CvMoves cv_choose_moves(CvContext *ctx, const CvImage *image, const CvBoard *board) {
    const CvProgram *program = image->program;
    Chooser chooser = {.ctx = ctx,
                       .image = image,
                       .board = board,
                       .reached = cv_reachable(ctx, image, true),
                       .lives = CV_NEW(ctx, Life, program->registers.count),
                       .cost = CV_NEW(ctx, int64_t, program->code.count),
                       .accesses = CV_NEW(ctx, uint32_t, program->code.count),
                       .finding = CV_NEW(ctx, uint32_t, program->code.count)};
    trace_lives(&chooser);
    int64_t least = search(&chooser, 1);
    CvMoves best = chooser.moves;
    bool cut_short = chooser.work >= WORK_BUDGET;
    int64_t other = cut_short ? sweep(&chooser) : search(&chooser, MOST_CANDIDATES);
    return other < least || (cut_short && board->fill) ? chooser.moves : best;
}
