#include "compiler/wrap/walk.h"

#include <assert.h>

#include "compiler/wrap/edges.h"
#include "compiler/wrap/guard.h"
#include "vm/analysis/flow.h"
#include "vm/ir/index.h"

enum { MOST_OPERANDS = 4, MOST_JUMPS_SKIPPED = 16 };

// Where control really goes: plain jumps, and branches on sizes, are no steps of the walk.
static uint32_t landing(const CvImage *image, uint32_t pc) {
    for (int skipped = 0; skipped < MOST_JUMPS_SKIPPED; skipped++) {
        CvSuccessors ways = cv_successors_by_sizes(image, pc);
        if (!cv_is_jump(image->program->code.items[pc].op) ||
            (ways.next != CV_NONE && ways.target != CV_NONE))
            break;
        pc = ways.next != CV_NONE ? ways.next : ways.target;
    }
    return pc;
}

const CvTourNode *cv_tour_nodes(CvContext *ctx, const CvImage *image) {
    const CvProgram *program = image->program;
    CvTourNode *nodes = CV_NEW(ctx, CvTourNode, program->code.count);
    CV_VEC(CvEdge) edges = {0};
    CV_PUSH(ctx, edges, {.from = CV_NONE, .to = 0});
    for (uint32_t i = 0; i < edges.count; i++) {
        CvEdge edge = edges.items[i];
        uint32_t pc = landing(image, edge.to);
        CvSuccessors ways = cv_successors(program, pc);
        CV_PUSH(ctx, nodes[pc].incoming, edge);
        if (!nodes[pc].reached && ways.next != CV_NONE)
            CV_PUSH(ctx, edges, {.from = pc, .to = ways.next});
        if (!nodes[pc].reached && ways.target != CV_NONE)
            CV_PUSH(ctx, edges, {.from = pc, .to = ways.target, .taken = true});
        nodes[pc].reached = true;
    }
    return nodes;
}

void cv_label_walk(CvWalk *walk) {
    CvBuilder *builder = walk->copier->builder;
    uint32_t count = walk->image->program->code.count;
    CvLabel **tables[] = {&walk->enter, &walk->leave, &walk->after_falling, &walk->after_jumping};
    for (size_t i = 0; i < CV_COUNT(tables); i++) {
        *tables[i] = CV_NEW(builder->ctx, CvLabel, count);
        for (uint32_t pc = 0; pc < count; pc++)
            (*tables[i])[pc] = walk->nodes[pc].reached ? cv_new_label(builder, NULL) : CV_NONE;
    }
    walk->after_start = cv_new_label(builder, NULL);
}

// An edge as it is being written.
typedef struct {
    CvWalk *walk;
    CvBuilder *builder;
    const CvInstr *instr;
    CvOperand operands[MOST_OPERANDS];
    CvLabel child, leave, after;
} Step;

static Step step_of(CvWalk *walk, CvEdge edge) {
    Step step = {.walk = walk,
                 .builder = walk->copier->builder,
                 .instr = &walk->image->program->code.items[edge.from],
                 .child = walk->enter[edge.from],
                 .leave = walk->leave[edge.from],
                 .after =
                     edge.taken ? walk->after_jumping[edge.from] : walk->after_falling[edge.from]};
    assert(step.instr->operand_count <= MOST_OPERANDS && step.instr->op != CV_LOOP);
    bool declares = step.instr->op == CV_ALLOC || step.instr->op == CV_FREE;
    for (uint32_t i = 0; !declares && i < step.instr->operand_count; i++)
        step.operands[i] = cv_copy_operand(walk->copier, step.instr->operands[i]);
    step.builder->origin = step.instr->origin;
    return step;
}

static void guard(const Step *step, uint32_t first, CvLabel bad) {
    cv_guard_operands(step->walk->copier, step->walk->image, step->instr, first, bad);
}

static unsigned width_at(const Step *step, uint32_t operand) {
    return cv_operand_width(step->walk->image, step->instr->operands[operand]);
}

// The instruction, as `op`, and with another destination.
static void emit_as(const Step *step, CvOpcode op, CvOperand destination) {
    Step copy = *step;
    copy.operands[0] = destination;
    cv_emit(step->builder, (CvInstr){.op = op,
                                     .operands = copy.operands,
                                     .operand_count = step->instr->operand_count});
}

static void compute_into(const Step *step, CvOperand scratch) {
    if (cv_role(step->instr, 0) == CV_UPDATED)
        CV_EMIT(step->builder, CV_MOV, scratch, step->operands[0]);
    emit_as(step, step->instr->op, scratch);
}

// Jumps if what the instruction would write compares with `value` as `op` says.
static void compare_outcome(const Step *step, CvOpcode op, CvOperand value, CvLabel target) {
    if (step->instr->op == CV_MOV && width_at(step, 1) <= width_at(step, 0)) {
        CV_EMIT_JUMP(step->builder, op, target, step->operands[1], value);
        return;
    }
    CvOperand outcome = cv_temporary_bits(step->builder, "outcome", width_at(step, 0));
    compute_into(step, outcome);
    CV_EMIT_JUMP(step->builder, op, target, outcome, value);
    CV_EMIT(step->builder, CV_FREE, outcome);
}

// The old values are counted through in the destination itself.
static void set_first_value(const Step *step) {
    CV_EMIT(step->builder, CV_MOV, step->operands[0],
            cv_constant(step->builder, step->walk->back ? cv_mask(width_at(step, 0)) : 0));
}

static void go_to_next_value(const Step *step, CvLabel again) {
    CvBuilder *builder = step->builder;
    CvOperand d = step->operands[0];
    CvLabel none_left = cv_new_label(builder, NULL);
    CV_EMIT_JUMP(builder, CV_JEQ, none_left, d,
                 cv_constant(builder, step->walk->back ? 0 : cv_mask(width_at(step, 0))));
    CV_EMIT(builder, step->walk->back ? CV_SUB : CV_ADD, d, d, cv_constant(builder, 1));
    cv_emit_jmp(builder, again);
    cv_place_label(builder, none_left);
}

static void emit_search(const Step *step) {
    CvBuilder *builder = step->builder;
    CvLabel test = cv_new_label(builder, NULL), next = cv_new_label(builder, NULL);
    cv_guard_operand(step->walk->copier, step->walk->image, step->instr->operands[0], step->after);
    CvOperand sought = cv_temporary_bits(builder, "sought", width_at(step, 0));
    CV_EMIT(builder, CV_MOV, sought, step->operands[0]);
    set_first_value(step);
    cv_place_label(builder, test);
    guard(step, 1, next);
    compare_outcome(step, CV_JEQ, sought, step->child);
    cv_jump_with(builder, next, CV_CARRIED(sought));
    cv_place_label(builder, step->leave);
    cv_redeclare(builder, sought);
    compute_into(step, sought);
    cv_place_label(builder, next);
    go_to_next_value(step, test);
    CV_EMIT(builder, CV_MOV, step->operands[0], sought);
    CV_EMIT(builder, CV_FREE, sought);
}

// An assignment has one way out, so its LEAVE stands here too.
static void emit_assignment(const Step *step) {
    CvOpcode inverse;
    CvWayBack way = cv_way_back(step->walk->image, step->instr, &inverse);
    if (way == CV_SEARCHED) {
        emit_search(step);
        return;
    }
    guard(step, 0, step->after);
    if (way == CV_INVERTIBLE) {
        emit_as(step, inverse, step->operands[0]);
    } else {
        compare_outcome(step, CV_JNE, step->operands[0], step->after);
        set_first_value(step);
    }
    cv_emit_jmp(step->builder, step->child);
    cv_place_label(step->builder, step->leave);
    if (way == CV_ERASING)
        go_to_next_value(step, step->child);
    emit_as(step, step->instr->op, step->operands[0]);
}

static void jump_unless_zero(const Step *step, uint32_t id) {
    CvBuilder *builder = step->builder;
    const CvImage *image = step->walk->image;
    CvOperand reg = step->walk->copier->registers[id].operand, zero = cv_constant(builder, 0);
    uint64_t length = cv_register_bits(image, id) ? image->registers[id].length : 0;
    bool is_array = image->program->registers.items[id].shape.length != CV_NONE;
    if (length > CV_LONGEST_UNROLLED) {
        CvOperand elements = cv_constant(builder, length);
        cv_use_macro_with(step->walk->library, "tour_jump_if_any",
                          (CvArgument[]){{.operand = reg},
                                         {.operand = elements},
                                         cv_label_argument(step->walk->library, step->after)},
                          3);
        return;
    }
    for (uint64_t i = 0; i < length; i++)
        CV_EMIT_JUMP(builder, CV_JNE, step->after,
                     is_array
                         ? cv_element(builder, reg, cv_index_of(builder, cv_constant(builder, i)))
                         : reg,
                     zero);
}

static void alloc_and_jump(const Step *step, uint32_t reg, CvLabel target) {
    CvOperand allocated = cv_copy_alloc(step->walk->copier, reg);
    cv_jump_with(step->builder, target, CV_CARRIED(allocated));
}

static void emit_try(CvWalk *walk, CvEdge edge) {
    Step step = step_of(walk, edge);
    CvOpcode op = step.instr->op;
    if (cv_is_assignment(op)) {
        emit_assignment(&step);
    } else if (op == CV_FREE) {
        alloc_and_jump(&step, step.instr->operands[0].id, step.child);
    } else {
        bool branches = cv_class_of(op) == CV_CLASS_BRANCH;
        if (op == CV_ALLOC)
            jump_unless_zero(&step, step.instr->operands[0].id);
        else
            guard(&step, 0, step.after);
        if (branches)
            CV_EMIT_JUMP(step.builder, op, edge.taken ? step.child : step.after, step.operands[0],
                         step.operands[1]);
        if (!branches || !edge.taken)
            cv_emit_jmp(step.builder, step.child);
    }
    cv_place_label(step.builder, step.after);
}

static void emit_leave(CvWalk *walk, uint32_t pc) {
    Step step = step_of(walk, (CvEdge){.from = pc});
    CvInstr instr = *step.instr;
    if (cv_is_assignment(instr.op)) {
        cv_emit_jmp(step.builder, step.leave);
    } else if (instr.op == CV_HALT) {
        walk->at_root(walk, pc);
    } else if (instr.op == CV_ALLOC) {
        alloc_and_jump(&step, instr.operands[0].id, step.after);
    } else {
        if (instr.op == CV_OUT)
            cv_emit_touch(step.builder, step.operands[0]);
        instr.operands = step.operands;
        instr.target = walk->after_jumping[pc];
        if (cv_is_jump(instr.op) || instr.op == CV_FAIL)
            cv_emit(step.builder, instr);
        if (cv_falls_through(instr.op))
            cv_emit_jmp(step.builder, step.after);
    }
}

void cv_emit_walk(CvWalk *walk) {
    CvBuilder *builder = walk->copier->builder;
    const CvProgram *program = walk->image->program;
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        const CvTourNode *node = &walk->nodes[pc];
        if (!node->reached)
            continue;
        cv_change_live_set(walk->copier, *walk->live, program->code.items[pc].live);
        *walk->live = program->code.items[pc].live;
        cv_place_label(builder, walk->enter[pc]);
        for (uint32_t i = 0; i < node->incoming.count; i++) {
            CvEdge edge = node->incoming.items[walk->back ? node->incoming.count - 1 - i : i];
            if (edge.from != CV_NONE) {
                emit_try(walk, edge);
                continue;
            }
            builder->origin = CV_NOWHERE;
            walk->at_start(walk);
            cv_place_label(builder, walk->after_start);
        }
        emit_leave(walk, pc);
    }
}
