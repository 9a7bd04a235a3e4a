#include "vm/run/lanes/unroll.h"

#include <assert.h>

#include "vm/base/map.h"
#include "vm/ir/semantics.h"
#include "vm/run/lanes/arithmetic.h"
#include "vm/run/lanes/rounds.h"

enum { DEEPEST_CALL = 64, MOST_OPERANDS = 4, ITEMS_PER_EFFORT = 32 };

#define RETURNED UINT64_MAX // the last turn of all

typedef struct {
    CvNodeId lanes;
    uint32_t pc;
    uint64_t turn; // the path with the lowest goes first, so that others can wait for it
    bool has_jumped_back;
    uint64_t least_steps, most_steps;
    CvContents contents;
} Path;

// One open call.
typedef struct {
    uint32_t depth;
    uint64_t base; // the clean bits below its registers
    CV_VEC(Path *) waiting;
    // The lanes of its last lone path, and how many paths had ended by then.
    CvNodeId all_lanes;
    uint64_t endings;
} Frame;

// A loop that is being followed.
typedef struct {
    CvNodeId entered; // the lanes that came into it
    uint64_t rounds;
} Lap;

typedef struct {
    CvUnrolling task;
    CvUnrolled run;
    CvLaneMemory *memory;
    CvLaneGraph *graph;
    CvLoops loops;
    Lap *laps;                     // by header
    const uint64_t *likely_rounds; // NULL until they are needed
    CvMap share_ids;
    CvNodeId *last_visitors; // by instruction
    Path *halted;
    uint64_t endings; // of paths, but for those that are lost
    CV_VEC(Path *) spare;
    Frame frames[DEEPEST_CALL + 1];
} Unroller;

static const CvInstr *instr_at(const Unroller *unroller, uint32_t pc) {
    return &unroller->task.image->program->code.items[pc];
}

static void discard(Unroller *unroller, Path *path) {
    CV_PUSH(unroller->graph->ctx, unroller->spare, path);
}

static Path *copy_of(Unroller *unroller, const Path *path) {
    CvContext *ctx = unroller->graph->ctx;
    Path *copy = unroller->spare.count ? unroller->spare.items[--unroller->spare.count]
                                       : CV_NEW(ctx, Path, 1);
    CvContents room = copy->contents;
    room.count = 0;
    CV_EACH (value, path->contents)
        CV_PUSH(ctx, room, *value);
    *copy = *path;
    copy->contents = room;
    unroller->graph->effort_left -= room.count / ITEMS_PER_EFFORT;
    return copy;
}

// Moves the lanes of `other` into `path`.
static void join(Unroller *unroller, Path *path, Path *other) {
    CvLaneMemory *memory = unroller->memory;
    uint32_t cells = (uint32_t)cv_max(path->contents.count, other->contents.count);
    for (uint32_t cell = 0; cell < cells; cell++) {
        CvNodeId own = cv_content_of(memory, path->contents, cell);
        CvNodeId others = cv_content_of(memory, other->contents, cell);
        if (own != others)
            cv_set_content(memory, &path->contents, cell,
                           cv_lane_select(unroller->graph, path->lanes, own, others));
    }
    unroller->graph->effort_left -= cells / ITEMS_PER_EFFORT;
    path->lanes = cv_lane_or(unroller->graph, path->lanes, other->lanes);
    path->least_steps = cv_min(path->least_steps, other->least_steps);
    path->most_steps = cv_max(path->most_steps, other->most_steps);
    discard(unroller, other);
}

static void lose_where(Unroller *unroller, const Path *path, CvNodeId condition) {
    CvNodeId lanes = cv_lane_and(unroller->graph, path->lanes, condition);
    unroller->run.lost = cv_lane_or(unroller->graph, unroller->run.lost, lanes);
}

static void lose(Unroller *unroller, Path *path) {
    lose_where(unroller, path, CV_NODE_1);
    discard(unroller, path);
}

// A path that jumps back waits until all others have come to the end of that round of the loop.
static void go_to(Unroller *unroller, Frame *frame, Path *path, uint32_t target) {
    const CvLoops *loops = &unroller->loops;
    path->has_jumped_back = loops->number[target] <= loops->number[path->pc];
    path->turn = path->has_jumped_back ? 2 * (uint64_t)loops->last_latch[target] + 1
                                       : 2 * (uint64_t)loops->number[target];
    path->pc = target;
    CV_PUSH(unroller->graph->ctx, frame->waiting, path);
}

// The path whose turn it is, joined by all that wait with it. The newest are joined first, which
// undoes the splits in order and so gives simple conditions.
static Path *next_path(Unroller *unroller, Frame *frame) {
    Path **waiting = frame->waiting.items, *path = CV_LAST(frame->waiting);
    uint32_t count = frame->waiting.count;
    for (uint32_t i = count; i-- > 0;)
        if (waiting[i]->turn < path->turn)
            path = waiting[i];
    for (uint32_t i = count; i-- > 0;) {
        if (waiting[i]->turn != path->turn || waiting[i]->pc != path->pc)
            continue;
        if (waiting[i] != path)
            join(unroller, path, waiting[i]);
        waiting[i] = NULL;
    }
    frame->waiting.count = 0;
    for (uint32_t i = 0; i < count; i++)
        if (waiting[i])
            waiting[frame->waiting.count++] = waiting[i];
    unroller->graph->effort_left -= 1 + count / ITEMS_PER_EFFORT;
    if (frame->waiting.count)
        return path;
    // A lone path has all the lanes that there were, unless some have ended. Lost ones may ride.
    if (frame->endings == unroller->endings)
        path->lanes = frame->all_lanes;
    frame->all_lanes = path->lanes;
    frame->endings = unroller->endings;
    return path;
}

static void count_step(Unroller *unroller, Path *path, uint64_t clean_bits) {
    CvContext *ctx = unroller->graph->ctx;
    CvUnrolled *run = &unroller->run;
    uint32_t *id = cv_map_slot(ctx, &unroller->share_ids, &path->lanes, sizeof path->lanes);
    if (*id == CV_NONE) {
        *id = run->shares.count;
        CV_PUSH(ctx, run->shares, {.lanes = path->lanes});
    }
    CvLaneShare *share = &run->shares.items[*id];
    share->steps++;
    share->peak = cv_max(share->peak, clean_bits);
    path->least_steps++;
    path->most_steps++;
    CvNodeId *last_visitors = &unroller->last_visitors[path->pc];
    if (*last_visitors != path->lanes && *last_visitors != unroller->task.lanes) {
        *last_visitors = path->lanes;
        CV_PUSH(ctx, run->visits, {path->lanes, path->pc});
    }
}

static CvLaneAccess access_of(Unroller *unroller, const Frame *frame, Path *path) {
    return (CvLaneAccess){unroller->memory, unroller->task.image, &path->contents,
                          path->lanes,      frame->depth,         CV_NODE_0};
}

// False, and the path is gone, if all its lanes meet a fault.
static bool survives(Unroller *unroller, Path *path, CvNodeId faults) {
    lose_where(unroller, path, faults);
    if (faults == CV_NODE_1)
        discard(unroller, path);
    return faults != CV_NODE_1;
}

static bool is_broken_claim(const Unroller *unroller, uint32_t pc) {
    const CvClaimBuild *build = unroller->task.claims;
    return build && instr_at(unroller, pc)->op == CV_FAIL && cv_claim_code_at(build, pc);
}

// Narrows a path to its lanes on a condition. Lanes that would only fail need no path of their own,
// so they are lost at once, and ride with the others.
static bool takes(Unroller *unroller, Path *path, CvNodeId condition, uint32_t target) {
    if (instr_at(unroller, target)->op != CV_FAIL || is_broken_claim(unroller, target))
        return cv_lane_and(unroller->graph, path->lanes, condition) != CV_NODE_0;
    lose_where(unroller, path, condition);
    return false;
}

typedef struct {
    Path *taken, *untaken; // either may be NULL
} Sides;

static Sides split(Unroller *unroller, Path *path, CvNodeId is_taken, uint32_t target) {
    CvNodeId is_untaken = cv_lane_not(unroller->graph, is_taken);
    bool some_jump = takes(unroller, path, is_taken, target);
    bool some_go_on = takes(unroller, path, is_untaken, path->pc + 1);
    if (!some_jump && !some_go_on)
        discard(unroller, path);
    if (!some_jump || !some_go_on)
        return (Sides){some_jump ? path : NULL, some_go_on ? path : NULL};
    Sides sides = {copy_of(unroller, path), path};
    sides.taken->lanes = cv_lane_and(unroller->graph, path->lanes, is_taken);
    sides.untaken->lanes = cv_lane_and(unroller->graph, path->lanes, is_untaken);
    return sides;
}

static void follow(Unroller *unroller, Frame *frame, Sides sides, uint32_t target) {
    if (sides.taken)
        go_to(unroller, frame, sides.taken, target);
    if (sides.untaken)
        go_to(unroller, frame, sides.untaken, sides.untaken->pc + 1);
}

static void count_round(Unroller *unroller, Frame *frame, Path *path, const CvLanePlace places[]) {
    CvLaneGraph *graph = unroller->graph;
    uint32_t target = instr_at(unroller, path->pc)->target;
    CvNodeId counter = places[0].value, rounds = places[1].value;
    CvNodeId next = cv_lane_add(graph, counter, CV_NODE_1);
    CvNodeId again = cv_lane_less(graph, next, rounds);
    if (cv_node_at(graph, counter).most == UINT64_MAX) // then `next` may have wrapped round
        again = cv_lane_and(graph, again, cv_lane_less(graph, counter, rounds));
    uint64_t mask = cv_mask(cv_extent(unroller->task.image, places[0].operand)->width);
    CvNodeId is_full = cv_lane_equal(graph, counter, cv_lane_constant(graph, mask));
    if (!survives(unroller, path, cv_lane_and(graph, again, is_full)))
        return;
    if (again == CV_NODE_1) // this loop will end by itself
        unroller->laps[target].rounds = 0;
    Sides sides = split(unroller, path, is_full == CV_NODE_1 ? CV_NODE_0 : again, target);
    if (sides.taken) {
        CvLaneAccess access = access_of(unroller, frame, sides.taken);
        cv_lane_store(&access, &places[0], next);
    }
    if (sides.untaken) {
        CvLaneAccess access = access_of(unroller, frame, sides.untaken);
        cv_lane_store(&access, &places[0], CV_NODE_0);
    }
    follow(unroller, frame, sides, target);
}

static void set_record(Unroller *unroller, Path *path, CvRecordCell kind, uint64_t number,
                       CvNodeId value) {
    uint32_t cell = cv_record_cell(unroller->memory, kind, number);
    cv_set_content(unroller->memory, &path->contents, cell, value);
}

static CvNodeId record_of(Unroller *unroller, const Path *path, CvRecordCell kind) {
    uint32_t cell = cv_record_cell(unroller->memory, kind, 0);
    return cv_content_of(unroller->memory, path->contents, cell);
}

// Lanes may have printed different amounts, so the value goes wherever some lane's output ends.
static void print(Unroller *unroller, Path *path, CvNodeId value) {
    CvLaneGraph *graph = unroller->graph;
    CvNodeId count = record_of(unroller, path, CV_CELL_OUTPUT_COUNT);
    uint64_t most = cv_node_at(graph, count).most;
    for (uint64_t at = cv_lane_is_constant(graph, count) ? most : 0; at <= most; at++) {
        uint32_t cell = cv_record_cell(unroller->memory, CV_CELL_OUTPUT, at);
        CvNodeId old = cv_content_of(unroller->memory, path->contents, cell);
        CvNodeId is_end = cv_lane_equal(graph, count, cv_lane_constant(graph, at));
        set_record(unroller, path, CV_CELL_OUTPUT, at, cv_lane_select(graph, is_end, value, old));
    }
    set_record(unroller, path, CV_CELL_OUTPUT_COUNT, 0, cv_lane_add(graph, count, CV_NODE_1));
    unroller->run.most_outputs = cv_max(unroller->run.most_outputs, most + 1);
}

static void halt(Unroller *unroller, Path *path, CvNodeId result) {
    set_record(unroller, path, CV_CELL_RESULT, 0, result);
    if (unroller->halted)
        join(unroller, path, unroller->halted);
    unroller->halted = path;
    unroller->endings++;
}

// Gives the condition on which it faults.
static CvNodeId assign(Unroller *unroller, CvLaneAccess *access, CvOpcode op,
                       const CvLanePlace places[]) {
    CvNodeId operands[MOST_OPERANDS];
    for (unsigned i = 0; i < MOST_OPERANDS; i++)
        operands[i] = places[i].value;
    unsigned divisor = cv_divisor_position(op);
    unsigned width = cv_extent(access->image, places[0].operand)->width;
    CvNodeId value = cv_lane_compute(unroller->graph, op, operands, width);
    if (value == CV_NONE)
        return CV_NODE_1;
    cv_lane_store(access, &places[0], value);
    return divisor ? cv_lane_equal(unroller->graph, operands[divisor], CV_NODE_0) : CV_NODE_0;
}

static void allocate(Unroller *unroller, CvLaneAccess *access, uint32_t reg) {
    const CvExtent *extent = &access->image->registers[reg];
    for (uint64_t element = 0; extent->width && element < extent->length; element++) {
        if (--unroller->graph->effort_left < 0)
            return;
        cv_set_register(access, reg, element, CV_NODE_0);
    }
}

static Path *run_frame(Unroller *unroller, Frame *frame, Path *path);

static void call(Unroller *unroller, Frame *frame, Path *path) {
    const CvImage *image = unroller->task.image;
    uint32_t site = path->pc;
    const CvInstr *instr = instr_at(unroller, site);
    const CvProc *callee = &image->program->procs.items[instr->target];
    if (frame->depth == DEEPEST_CALL) {
        lose(unroller, path);
        return;
    }
    Frame *inner = frame + 1;
    inner->depth = frame->depth + 1;
    inner->base = frame->base + image->live_bits[site] + cv_site_bits(callee);
    CvLaneAccess outside = access_of(unroller, frame, path);
    CvLaneAccess inside = access_of(unroller, inner, path);
    for (uint32_t i = 0; i < callee->params.count; i++)
        cv_set_register(&inside, callee->params.items[i], 0,
                        cv_lane_locate(&outside, instr->operands[i]).value);
    if (!survives(unroller, path, outside.faults))
        return;
    path->pc = callee->first;
    path->has_jumped_back = false;
    path = run_frame(unroller, inner, path);
    if (!path)
        return;
    outside = access_of(unroller, frame, path);
    if (instr->has_result) {
        CvLanePlace place = cv_lane_locate(&outside, instr->operands[instr->operand_count - 1]);
        cv_lane_store(&outside, &place, record_of(unroller, path, CV_CELL_RESULT));
    }
    path->pc = site;
    if (survives(unroller, path, outside.faults))
        go_to(unroller, frame, path, site + 1);
}

// The path then waits in the frame, or is gone.
static void execute(Unroller *unroller, Frame *frame, Path *path) {
    const CvInstr *instr = instr_at(unroller, path->pc);
    CvLaneAccess access = access_of(unroller, frame, path);
    CvLanePlace places[MOST_OPERANDS] = {0};
    bool has_fields = instr->op != CV_ALLOC && instr->op != CV_FREE && instr->op != CV_CALL;
    for (uint32_t i = 0; has_fields && i < instr->operand_count; i++)
        places[i] = cv_lane_locate(&access, instr->operands[i]);
    if (!survives(unroller, path, access.faults))
        return;
    CvNodeId first = places[0].value, second = places[1].value;
    switch (cv_class_of(instr->op)) {
    case CV_CLASS_DRAW:
    case CV_CLASS_FAIL: lose(unroller, path); return;
    case CV_CLASS_CALL: call(unroller, frame, path); return;
    case CV_CLASS_HALT: halt(unroller, path, first); return;
    case CV_CLASS_JUMP: go_to(unroller, frame, path, instr->target); return;
    case CV_CLASS_LOOP: count_round(unroller, frame, path, places); return;
    case CV_CLASS_BRANCH: {
        CvNodeId is_taken = cv_lane_is_taken(unroller->graph, instr->op, first, second);
        follow(unroller, frame, split(unroller, path, is_taken, instr->target), instr->target);
        return;
    }
    case CV_CLASS_RETURN:
        set_record(unroller, path, CV_CELL_RESULT, 0, first);
        path->turn = RETURNED;
        path->pc = CV_NONE;
        CV_PUSH(unroller->graph->ctx, frame->waiting, path);
        return;
    case CV_CLASS_FREE: break;
    case CV_CLASS_ALLOC: allocate(unroller, &access, instr->operands[0].id); break;
    case CV_CLASS_OUTPUT: print(unroller, path, first); break;
    case CV_CLASS_SWAP:
        cv_lane_store(&access, &places[0], second);
        cv_lane_store(&access, &places[1], first);
        break;
    case CV_CLASS_COMPUTE:
        if (!survives(unroller, path, assign(unroller, &access, instr->op, places)))
            return;
    }
    go_to(unroller, frame, path, path->pc + 1);
}

// Counts a round if the path has just jumped back. True if the tape steers that loop, and has kept
// the path in it for longer than is likely.
static bool lingers(Unroller *unroller, const Path *path) {
    const CvUnrolling *task = &unroller->task;
    Lap *lap = &unroller->laps[path->pc];
    if (!path->has_jumped_back)
        *lap = (Lap){.entered = path->lanes};
    if (!path->has_jumped_back || ++lap->rounds == 1 || path->lanes == lap->entered)
        return false;
    if (!unroller->likely_rounds)
        unroller->likely_rounds =
            cv_likely_rounds(unroller->graph->ctx, task->image, unroller->memory->input,
                             unroller->loops, cv_min(task->max_steps, task->patience));
    return lap->rounds > unroller->likely_rounds[path->pc];
}

static void step(Unroller *unroller, Frame *frame, Path *path) {
    const CvUnrolling *task = &unroller->task;
    uint64_t clean_bits = frame->base + task->image->live_bits[path->pc];
    if (clean_bits > task->image->clean_limit || path->most_steps >= task->max_steps ||
        path->least_steps >= task->patience || lingers(unroller, path)) {
        lose(unroller, path);
    } else if (is_broken_claim(unroller, path->pc)) {
        unroller->run.broken = cv_lane_or(unroller->graph, unroller->run.broken, path->lanes);
        unroller->endings++;
        discard(unroller, path);
    } else {
        count_step(unroller, path, clean_bits);
        execute(unroller, frame, path);
    }
}

// Gives the lanes that return, or NULL if none does.
static Path *run_frame(Unroller *unroller, Frame *frame, Path *path) {
    frame->all_lanes = path->lanes;
    frame->endings = unroller->endings;
    while (unroller->graph->effort_left >= 0) {
        step(unroller, frame, path);
        if (!frame->waiting.count)
            return NULL;
        path = next_path(unroller, frame);
        if (path->turn == RETURNED)
            return path;
    }
    return NULL;
}

CvUnrolled cv_unroll(CvLaneMemory *memory, CvUnrolling unrolling) {
    CvContext *ctx = memory->graph->ctx;
    const CvProgram *program = unrolling.image->program;
    Unroller *unroller = CV_NEW(ctx, Unroller, 1);
    unroller->task = unrolling;
    unroller->memory = memory;
    unroller->graph = memory->graph;
    unroller->loops = cv_find_loops(ctx, program);
    unroller->laps = CV_NEW(ctx, Lap, program->code.count);
    unroller->last_visitors = CV_NEW(ctx, CvNodeId, program->code.count);
    Path *path = CV_NEW(ctx, Path, 1);
    *path = (Path){.lanes = unrolling.lanes, .pc = program->procs.items[program->main].first};
    path = run_frame(unroller, unroller->frames, path);
    assert(!path); // the verifier allows no `ret` in main
    if (unroller->halted)
        unroller->run.contents = unroller->halted->contents;
    return unroller->run;
}
