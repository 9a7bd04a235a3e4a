// The new main is the walk out, the walk back, and for a program that prints, a plain copy of it.
#include "compiler/wrap/tour.h"

#include <assert.h>
#include <math.h>

#include "compiler/pass/simplify.h"
#include "compiler/wrap/edges.h"
#include "compiler/wrap/walk.h"
#include "vm/analysis/bound.h"
#include "vm/base/binomial.h"

typedef struct {
    CvOperand low, high;
} Count;

typedef struct {
    CvBuilder *builder;
    const CvImage *image;
    CvCopier copier;
    CvAssembler *library;
    const CvTourNode *nodes;
    CvWalk out, back;
    CvRegSet live;
    uint64_t counter_bits;
    Count count;

    // The output is silent on the walk. A plain copy prints it, from a start on the way back.
    unsigned plain_runs; // with two, the second is silent and undoes the first one's flips
    bool prints_own;     // starts may differ in their output, so it must be the run's own start
    CvLabel plain;

    // What the way back has beside the count.
    CvOperand result, runs_done;
    Count saved;
    CvCarried carried;
} Tour;

bool cv_can_tour(CvContext *ctx, const CvImage *image) {
    const CvInstr *draw = cv_first_draw(image->program);
    if (!draw)
        return true;
    cv_error(ctx, draw->origin,
             "a program with '%s' cannot be toured: the way back would need its bits again, and "
             "they can be read only once",
             cv_opcodes[draw->op].mnemonic);
    cv_note(ctx, CV_NOWHERE, "'catwrap bch' removes the errors of such a program");
    return false;
}

static uint64_t high_words(const Tour *tour) {
    return tour->counter_bits ? (tour->counter_bits - 1) / 64 : 0;
}

static Count new_count(Tour *tour, const char *name) {
    CvBuilder *builder = tour->builder;
    CvArgument high = cv_new_name(builder, name);
    CvOperand low =
        cv_temporary_bits(builder, name, (unsigned)(tour->counter_bits - 64 * high_words(tour)));
    CvExprId word = cv_number(builder, 64);
    CvShape shape = cv_array(cv_number(builder, high_words(tour)), word);
    return (Count){low, cv_emit_alloc(builder, high.name, high.instance, shape)};
}

static void copy_count(Tour *tour, Count to, Count from) {
    CV_USE(tour->library, "tour_copy_count", to.low, to.high, from.low, from.high,
           cv_constant(tour->builder, high_words(tour)));
}

static void count_start(CvWalk *walk) {
    Tour *tour = walk->data;
    CV_USE(tour->library, "tour_count_up", tour->count.low, tour->count.high,
           cv_constant(tour->builder, high_words(tour)));
}

static void print_unless_done(Tour *tour) {
    CV_EMIT_JUMP(tour->builder, CV_JLT, tour->plain, tour->runs_done,
                 cv_constant(tour->builder, tour->plain_runs));
}

static void pass_start(CvWalk *walk) {
    Tour *tour = walk->data;
    CvBuilder *builder = tour->builder;
    CvLabel home = cv_new_label(builder, NULL);
    if (tour->plain_runs && !tour->prints_own)
        print_unless_done(tour);
    CvOperand words = cv_constant(builder, high_words(tour));
    cv_use_macro_with(tour->library, "tour_count_down",
                      (CvArgument[]){{.operand = tour->count.low},
                                     {.operand = tour->count.high},
                                     {.operand = words},
                                     cv_label_argument(tour->library, home)},
                      4);
    cv_emit_jmp(builder, walk->after_start);
    cv_place_label(builder, home);
    if (tour->prints_own) {
        copy_count(tour, tour->count, tour->saved);
        print_unless_done(tour);
    }
    CV_EMIT(builder, CV_HALT, tour->result);
}

static void turn_round(CvWalk *walk, uint32_t pc) {
    Tour *tour = walk->data;
    CV_EACH (reg, tour->carried)
        cv_redeclare(tour->builder, *reg);
    CV_EMIT(tour->builder, CV_MOV, tour->result,
            cv_copy_operand(&tour->copier, tour->image->program->code.items[pc].operands[0]));
    if (tour->prints_own)
        copy_count(tour, tour->saved, tour->count);
    cv_jump_with(tour->builder, tour->back.enter[pc], tour->carried);
}

static void overshoot(CvWalk *walk, uint32_t pc) {
    (void)pc;
    cv_emit_fail(walk->copier->builder, "unreachable");
}

static void emit_plain_copy(Tour *tour) {
    CvBuilder *builder = tour->builder;
    const CvProgram *program = tour->image->program;
    cv_change_live_set(&tour->copier, tour->live, 0);
    cv_copy_labels(&tour->copier, &program->procs.items[program->main]);
    cv_place_label(builder, tour->plain);
    CV_EMIT(builder, CV_ADD, tour->runs_done, tour->runs_done, cv_constant(builder, 1));
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        const CvInstr *instr = cv_copy_place(&tour->copier, pc);
        CvLabel next = cv_new_label(builder, NULL);
        if (instr->op == CV_OUT && tour->plain_runs > 1)
            CV_EMIT_JUMP(builder, CV_JGT, next, tour->runs_done, cv_constant(builder, 1));
        if (instr->op == CV_HALT && tour->back.nodes[pc].reached)
            cv_emit_jmp(builder, tour->back.enter[pc]);
        else
            cv_copy_instr(&tour->copier, instr);
        cv_place_label(builder, next);
    }
}

// Declares the registers of the way back, in text that does not run, to have them by name.
static void name_carried(Tour *tour) {
    CvBuilder *builder = tour->builder;
    tour->result = cv_temporary_bits(builder, "result", cv_result_bits(tour->image));
    tour->runs_done = cv_temporary_bits(builder, "printed", cv_bit_length(tour->plain_runs));
    CV_PUSH(builder->ctx, tour->carried, tour->result);
    CV_PUSH(builder->ctx, tour->carried, tour->runs_done);
    if (tour->prints_own) {
        tour->saved = new_count(tour, "saved_starts");
        CV_PUSH(builder->ctx, tour->carried, tour->saved.low);
        CV_PUSH(builder->ctx, tour->carried, tour->saved.high);
    }
    cv_emit(builder, (CvInstr){.op = CV_FREE,
                               .operands = tour->carried.items,
                               .operand_count = tour->carried.count});
}

static void emit_main(void *state) {
    Tour *tour = state;
    CvBuilder *builder = tour->builder;
    const CvProgram *program = tour->image->program;
    cv_copy_heading(&tour->copier, &program->procs.items[program->main]);
    tour->out = tour->back = (CvWalk){.copier = &tour->copier,
                                      .image = tour->image,
                                      .library = tour->library,
                                      .nodes = tour->nodes,
                                      .live = &tour->live,
                                      .at_start = count_start,
                                      .at_root = turn_round,
                                      .data = tour};
    tour->back.back = true;
    tour->back.at_start = pass_start;
    tour->back.at_root = overshoot;
    cv_label_walk(&tour->out);
    cv_label_walk(&tour->back);
    tour->plain = cv_new_label(builder, NULL);
    builder->origin = CV_NOWHERE;
    tour->count = new_count(tour, "starts");
    cv_emit_jmp(builder, tour->out.after_start);
    name_carried(tour);
    cv_emit_walk(&tour->out);
    CV_EACH (reg, tour->carried)
        cv_redeclare(builder, *reg);
    cv_emit_walk(&tour->back);
    if (tour->plain_runs)
        emit_plain_copy(tour);
    cv_end_blocks(builder);
}

// The way back counts through such a field's old values, even where no run overwrites it.
static unsigned widest_overwritten_field(const CvImage *image, const CvTourNode *nodes) {
    unsigned widest = 0;
    for (uint32_t pc = 0; pc < image->program->code.count; pc++) {
        const CvInstr *instr = &image->program->code.items[pc];
        if (nodes[pc].reached && cv_is_assignment(instr->op) &&
            instr->operands[0].kind == CV_VIEW &&
            cv_way_back(image, instr, &(CvOpcode){0}) != CV_INVERTIBLE)
            widest = (unsigned)cv_max(widest, cv_operand_width(image, instr->operands[0]));
    }
    return widest;
}

// As if every value of the live bits were in the tree, with every filling of the erased tape bits.
static double estimate_steps(const CvImage *image, const CvTourNode *nodes) {
    const double steps_per_visit = 6;
    uint64_t erased = cv_min(image->allowed_errors, image->tape_length);
    unsigned widest = widest_overwritten_field(image, nodes);
    double visits = 0;
    for (uint32_t pc = 0; pc < image->program->code.count; pc++) {
        const CvInstr *instr = &image->program->code.items[pc];
        bool searched =
            cv_is_assignment(instr->op) && cv_way_back(image, instr, &(CvOpcode){0}) == CV_SEARCHED;
        uint64_t free_bits = image->live_bits[pc] + erased +
                             (searched ? cv_operand_width(image, instr->operands[0]) : 0);
        if (nodes[pc].reached)
            visits += exp2((double)cv_max(free_bits, widest));
    }
    return steps_per_visit * visits;
}

CvTour cv_wrap_tour(CvContext *ctx, const CvImage *image, bool retraced) {
    assert(image->program->procs.count == 1 && !cv_first_draw(image->program));
    image = cv_lower_to_edges(ctx, image);
    if (!image)
        return (CvTour){0};
    const CvProgram *program = image->program;
    CvBuilder *builder = cv_builder_like(ctx, program);
    Tour tour = {.builder = builder,
                 .image = image,
                 .copier = cv_copier_new(builder, program, NULL),
                 .counter_bits =
                     cv_error_pattern_bits(ctx, image->tape_length, image->allowed_errors)};
    if (cv_first_use(program, CV_OUT))
        tour.plain_runs = retraced ? 2 : 1;
    tour.library = cv_open_library(builder, "tour.cas");
    tour.prints_own = tour.plain_runs && program->varies;
    uint32_t first_own_instance = builder->instances + 1;
    tour.nodes = cv_tour_nodes(ctx, image);
    if (!retraced)
        builder->program->errors.value = cv_number(builder, 0);
    return (CvTour){cv_reload(ctx, cv_build(builder, emit_main, &tour), image->input_length),
                    tour.counter_bits, estimate_steps(image, tour.nodes), first_own_instance};
}
