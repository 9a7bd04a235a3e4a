#include "check/lanes/model.h"

#include <stdlib.h>

#include "vm/base/map.h"
#include "vm/run/lanes/arithmetic.h"
#include "vm/run/lanes/unroll.h"

// A charge that waits until it is known which lanes stand for a case.
typedef struct {
    CvNodeId lanes;
    CvLaneCharge charge;
} Debt;

typedef struct {
    CvContext *ctx; // the model's
    const CvShared *shared;
    const CvPlan *plan;
    CvModelChoices choices;
    CvLaneModel *model;
    CvLaneGraph *graph;
    CvLaneMemory memory;
    CvLaneGoal goal;
    CvMap count_ids;
    CV_VEC(Debt) debts;
    CV_VEC(CvLaneVisit) visits;
    CvNodeId present, admitted, violating, lost;
} Builder;

static bool enumerates(const Builder *builder) {
    return builder->plan->coverage == CV_COVER_EXHAUSTIVE;
}

static void charge(Builder *builder, CvNodeId lanes, CvLaneCharge amount) {
    if (lanes != CV_NODE_0)
        CV_PUSH(builder->graph->ctx, builder->debts, {lanes, amount});
}

static CvNodeId if_admitted(Builder *builder, CvNodeId condition) {
    return cv_lane_and(builder->graph, builder->admitted, condition);
}

static void lose_where(Builder *builder, CvNodeId condition) {
    builder->lost = cv_lane_or(builder->graph, builder->lost, if_admitted(builder, condition));
}

static void convict_where(Builder *builder, CvNodeId condition) {
    CvNodeId *lanes = builder->choices.is_lenient ? &builder->violating : &builder->lost;
    *lanes = cv_lane_or(builder->graph, *lanes, if_admitted(builder, condition));
}

static uint32_t count_of(Builder *builder, CvNodeId a, CvNodeId b) {
    CvContext *scratch = builder->graph->ctx;
    CvLaneCount count = {a, b};
    uint32_t *id = cv_map_slot(scratch, &builder->count_ids, &count, sizeof count);
    if (*id == CV_NONE) {
        *id = builder->goal.counts.count;
        CV_PUSH(scratch, builder->goal.counts, count);
        CV_PUSH(builder->ctx, builder->model->charges, {0});
    }
    return *id;
}

static CvNodeId given(Builder *builder, unsigned width) {
    uint64_t word = builder->model->given_widths.count;
    CV_PUSH(builder->ctx, builder->model->given_widths, width);
    return cv_lane_field(builder->graph, CV_FROM_CALLER, 64 * word, width);
}

static CvNodeId record_of(Builder *builder, const CvUnrolled *run, CvRecordCell kind,
                          uint64_t number) {
    uint32_t cell = cv_record_cell(&builder->memory, kind, number);
    return cv_content_of(&builder->memory, run->contents, cell);
}

// Every run costs work. Only the check's own image is visited, and only one run of it is audited.
typedef enum { BESIDE, TWIN, AUDITED } RunKind;

static CvUnrolled run_image(Builder *builder, RunKind kind, CvUnrolling unrolling) {
    unrolling.lanes = builder->admitted;
    unrolling.patience = builder->choices.patience;
    builder->memory.zeroes_borrowed = kind == TWIN;
    CvUnrolled run = cv_unroll(&builder->memory, unrolling);
    builder->memory.zeroes_borrowed = false;
    lose_where(builder, run.lost);
    charge(builder, builder->admitted, (CvLaneCharge){.work = CV_COST_OF_A_RUN});
    CV_EACH (share, run.shares) {
        CvLaneCharge audited = {.steps = share->steps, .work = share->steps, .peak = share->peak};
        charge(builder, share->lanes,
               kind == AUDITED ? audited : (CvLaneCharge){.work = share->steps});
    }
    for (uint32_t i = 0; kind != BESIDE && i < run.visits.count; i++)
        CV_PUSH(builder->graph->ctx, builder->visits, run.visits.items[i]);
    return run;
}

static uint64_t words_reached(const Builder *builder) {
    return builder->shared->end_word - builder->shared->first_word;
}

// As cv_take_changes, which goes through the words of the tape, or the touched bits if fewer.
// Until a tape's last run, those include some that only the tape before it has touched.
static void charge_for_changes(Builder *builder, bool is_last_run) {
    uint64_t words = words_reached(builder), certain = 0, possible = 0;
    CV_EACH (cell, builder->memory.cells) {
        if (cell->touched == CV_NODE_1 || cell->touched == builder->admitted)
            certain += cell->width;
        possible += cell->is_used ? cell->width : 0;
    }
    if (!enumerates(builder) || certain >= words) {
        charge(builder, builder->admitted, (CvLaneCharge){.work = words});
        return;
    }
    builder->model->knows_work &= is_last_run && possible <= words && !builder->plan->touches_all;
    CV_EACH (cell, builder->memory.cells)
        charge(builder, if_admitted(builder, cell->touched), (CvLaneCharge){.work = cell->width});
}

static CvNodeId changes_to(Builder *builder, const CvUnrolled *run, uint32_t cell) {
    CvNodeId end = cv_content_of(&builder->memory, run->contents, cell);
    return cv_lane_xor(builder->graph, end, builder->memory.cells.items[cell].initial);
}

// As cv_ending_outcome, whose list has two items and two for each word with changed inout bits,
// after the output. Finding that out costs time, and only a check with no set coverage asks. A tape
// that ends unlike its twin has a second list, which is not counted here.
static void charge_for_outcome(Builder *builder, const CvUnrolled *run) {
    CvLaneGraph *graph = builder->graph;
    if (builder->shared->check->coverage != CV_COVER_BEST || builder->choices.is_lenient) {
        builder->model->knows_work = false;
        return;
    }
    CvNodeId *has_changed = CV_NEW(graph->ctx, CvNodeId, (size_t)words_reached(builder) + 1);
    for (uint32_t id = 0; id < builder->memory.cells.count; id++) {
        CvLaneCell cell = builder->memory.cells.items[id];
        if (!cell.width || cell.is_borrowed)
            continue;
        CvNodeId changes = changes_to(builder, run, id);
        unsigned room = 64 - cell.first % 64;
        CvNodeId parts[] = {cv_lane_cut(graph, changes, room), cv_lane_shr(graph, changes, room)};
        CvNodeId *word = &has_changed[cell.first / 64 - builder->shared->first_word];
        for (size_t i = 0; i < CV_COUNT(parts); i++)
            word[i] = cv_lane_or(graph, word[i], cv_lane_differ(graph, parts[i], CV_NODE_0));
    }
    for (uint64_t word = 0; word < words_reached(builder); word++)
        charge(builder, if_admitted(builder, has_changed[word]), (CvLaneCharge){.work = 2});
    charge(builder, builder->admitted, (CvLaneCharge){.work = 2});
    CvNodeId printed = record_of(builder, run, CV_CELL_OUTPUT_COUNT, 0);
    for (uint64_t i = 0; i < run->most_outputs; i++) {
        CvNodeId has_more = cv_lane_less(graph, cv_lane_constant(graph, i), printed);
        charge(builder, if_admitted(builder, has_more), (CvLaneCharge){.work = 1});
    }
}

// An answer is a list: the result, the length of the output, and the output followed by zeros.
static CvNodeId answer_item(Builder *builder, const CvUnrolled *run, uint64_t item) {
    if (item < 2)
        return record_of(builder, run, item ? CV_CELL_OUTPUT_COUNT : CV_CELL_RESULT, 0);
    return record_of(builder, run, CV_CELL_OUTPUT, item - 2);
}

static void demand_equal(Builder *builder, CvNodeId a, CvNodeId b) {
    convict_where(builder, cv_lane_differ(builder->graph, a, b));
}

static void judge_against_twin(Builder *builder, const CvUnrolled *run, const CvUnrolled *twin) {
    for (uint64_t item = 0; item < 2 + run->most_outputs; item++) {
        CvNodeId own = answer_item(builder, run, item);
        demand_equal(builder, own, answer_item(builder, twin, item));
    }
    const CvLaneMemory *memory = &builder->memory;
    for (uint32_t id = 0; id < memory->cells.count; id++)
        if (memory->cells.items[id].width && !memory->cells.items[id].is_borrowed)
            demand_equal(builder, cv_content_of(memory, run->contents, id),
                         cv_content_of(memory, twin->contents, id));
}

static void judge_answer(Builder *builder, const CvUnrolled *run) {
    for (uint64_t item = 0; item < 2 + run->most_outputs; item++) {
        CvNodeId own = answer_item(builder, run, item);
        demand_equal(builder, own, given(builder, cv_node_at(builder->graph, own).width));
    }
}

// The wrong bits of each lane, which are at most `most`. Unless they are `wanted`, a lane that has
// any is lost.
static CvNodeId count_errors(Builder *builder, const CvUnrolled *run, bool wanted, uint64_t *most) {
    CvLaneGraph *graph = builder->graph;
    CvNodeId errors = CV_NODE_0;
    for (uint32_t id = 0; id < builder->memory.cells.count && graph->effort_left >= 0; id++) {
        if (!builder->memory.cells.items[id].is_borrowed)
            continue;
        CvNodeId changes = changes_to(builder, run, id);
        if (!wanted) {
            lose_where(builder, cv_lane_differ(graph, changes, CV_NODE_0));
            continue;
        }
        *most += cv_node_at(graph, changes).width;
        errors = cv_lane_add(graph, errors, cv_lane_popcount(graph, changes));
        errors = cv_lane_cut(graph, errors, cv_bit_length(*most));
    }
    return errors;
}

// With a bound on the errors of one tape, any error is left to the judge. All lanes weigh the same,
// so the histogram counts those that stand for no case too.
static void judge_errors(Builder *builder, const CvUnrolled *run) {
    CvLaneGraph *graph = builder->graph;
    const CvCheck *check = builder->shared->check;
    bool is_bounded = cv_is_fraction(check->rare_bounds[CV_EXPECTED_ERRORS]) ||
                      cv_is_fraction(check->rare_bounds[CV_LOSS_PROBABILITY]);
    uint64_t allowed = check->image->allowed_errors, most = 0;
    uint64_t last_bin = builder->choices.is_lenient ? UINT64_MAX : allowed;
    CvNodeId errors = count_errors(builder, run, last_bin && !is_bounded, &most);
    if (allowed < most)
        convict_where(builder, cv_lane_less(graph, cv_lane_constant(graph, allowed), errors));
    for (uint64_t bin = 0; bin <= cv_min(last_bin, most) && graph->effort_left >= 0; bin++) {
        CvNodeId lanes = cv_lane_equal(graph, errors, cv_lane_constant(graph, bin));
        uint32_t count = count_of(builder, if_admitted(builder, lanes), builder->present);
        CV_PUSH(builder->ctx, builder->model->bins, {count, bin});
    }
}

// As cv_explore. Gives the result, or 0 in the pass for claims, where only a fault matters.
static CvNodeId explore(Builder *builder) {
    const CvShared *shared = builder->shared;
    const CvCheck *check = shared->check;
    CvUnrolling own = {.image = check->image, .max_steps = check->max_steps};
    if (shared->assumes_of_tape) {
        CvUnrolling assumed = {.image = check->assumed,
                               .max_steps = check->max_steps,
                               .claims = &check->claims->assumed};
        CvNodeId excluded = run_image(builder, BESIDE, assumed).broken;
        charge(builder, excluded, (CvLaneCharge){.excluded = 1, .work = CV_COST_OF_A_RUN});
        builder->admitted = cv_lane_not(builder->graph, excluded);
    }
    charge(builder, builder->admitted, (CvLaneCharge){.tapes = 1});
    if (shared->audited_engine) {
        const CvCheck *first_pass = check->audited;
        run_image(builder, BESIDE,
                  (CvUnrolling){.image = first_pass->image, .max_steps = first_pass->max_steps});
        charge_for_changes(builder, false);
    }
    CvUnrolled twin = shared->has_twins ? run_image(builder, TWIN, own) : (CvUnrolled){0};
    own.claims = check->audited && builder->choices.is_lenient ? &check->claims->checked : NULL;
    CvUnrolled run = run_image(builder, AUDITED, own);
    convict_where(builder, run.broken);
    charge_for_changes(builder, true);
    if (check->audited || builder->graph->effort_left < 0)
        return CV_NODE_0;
    if (shared->has_twins) {
        charge(builder, builder->admitted, (CvLaneCharge){.work = words_reached(builder)});
        charge_for_outcome(builder, &run);
        judge_against_twin(builder, &run, &twin);
    }
    if (cv_has_answer_to_match(check))
        judge_answer(builder, &run);
    judge_errors(builder, &run);
    return record_of(builder, &run, CV_CELL_RESULT, 0);
}

// Where the plan `touches_all`, nearly every tape is counted singly, and convoy.c sees to the rest.
static bool counts_cases(const Builder *builder) {
    return enumerates(builder) && !builder->plan->touches_all;
}

static CvNodeId standing_lanes(Builder *builder) {
    CvLaneGraph *graph = builder->graph;
    CvNodeId stands = builder->present;
    CV_EACH (cell, builder->memory.cells) {
        if (!counts_cases(builder) || !cell->is_used)
            continue;
        CvNodeId is_zero = cv_lane_equal(graph, cell->initial, CV_NODE_0);
        stands = cv_lane_and(graph, stands, cv_lane_or(graph, cell->touched, is_zero));
    }
    return stands;
}

// It is 0 where convoy.c has an easier way to know.
static CvNodeId touched_bits(Builder *builder) {
    CvLaneGraph *graph = builder->graph;
    CvNodeId bits = CV_NODE_0;
    CV_EACH (cell, builder->memory.cells) {
        if (!counts_cases(builder) || builder->model->touches_alike)
            break;
        CvNodeId width = cv_lane_constant(graph, cell->width);
        bits = cv_lane_add(graph, bits, cv_lane_select(graph, cell->touched, width, CV_NODE_0));
    }
    return bits;
}

static void settle_debts(Builder *builder) {
    CvNodeId stands = standing_lanes(builder);
    CV_EACH (debt, builder->debts) {
        uint32_t count = count_of(builder, debt->lanes, stands);
        CvLaneCharge *sum = &builder->model->charges.items[count];
        sum->tapes += debt->charge.tapes;
        sum->violating += debt->charge.violating;
        sum->excluded += debt->charge.excluded;
        sum->steps += debt->charge.steps;
        sum->work += debt->charge.work;
        sum->peak = cv_max(sum->peak, debt->charge.peak);
    }
    CV_EACH (visit, builder->visits)
        CV_PUSH(builder->ctx, builder->model->visits,
                {count_of(builder, visit->lanes, stands), visit->pc});
}

static void keep_where(Builder *builder, CvNodeId lanes, CvNodeId value) {
    cv_lane_keep(&builder->goal, cv_lane_select(builder->graph, lanes, value, CV_NODE_0));
}

static void keep_values(Builder *builder, CvNodeId result) {
    CvLaneGraph *graph = builder->graph;
    CvNodeId halts = if_admitted(builder, builder->present);
    CvNodeId ones = cv_lane_constant(graph, cv_mask(cv_node_at(graph, result).width));
    builder->model->result_ones = cv_node_at(graph, ones).number;
    keep_where(builder, builder->present, builder->lost);
    keep_where(builder, halts, result);
    keep_where(builder, halts, cv_lane_xor(graph, result, ones));
    keep_where(builder, builder->present, touched_bits(builder));
}

static int rising(const void *a, const void *b) {
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

// False if they are too many, or are not those that the plan counts through.
static bool list_enumerated_bits(Builder *builder) {
    CvLaneModel *model = builder->model;
    model->touches_alike = true;
    CV_EACH (cell, builder->memory.cells) {
        for (unsigned bit = 0; cell->is_used && bit < cell->width; bit++)
            CV_PUSH(builder->ctx, model->enumerated, cell->first + bit);
        model->touches_alike &= !cell->is_used || cell->touched == CV_NODE_1;
    }
    CV_EACH (bit, builder->memory.first_touched)
        CV_PUSH(builder->ctx, model->first_touched, *bit);
    uint32_t count = model->enumerated.count;
    if (count)
        qsort(model->enumerated.items, count, sizeof(uint64_t), rising);
    return count <= CV_MOST_ENUMERATED_BITS && count >= builder->plan->split_bits &&
           (!builder->plan->touches_all || count == builder->shared->reachable_bits);
}

const CvLaneModel *cv_lane_model(CvContext *ctx, CvContext *scratch, const CvShared *shared,
                                 const CvPlan *plan, CvModelChoices choices) {
    const CvCheck *check = shared->check;
    CvLaneGraph graph = cv_lane_graph_new(scratch, choices.effort);
    Builder builder = {
        .ctx = ctx,
        .shared = shared,
        .plan = plan,
        .choices = choices,
        .model = CV_NEW(ctx, CvLaneModel, 1),
        .graph = &graph,
        .memory = {.graph = &graph, .input = check->all_inputs ? NULL : check->input.words},
        .goal.graph = &graph,
        .admitted = CV_NODE_1};
    builder.model->knows_work = true;
    builder.present = given(&builder, 1);
    CvNodeId result = explore(&builder);
    if (graph.effort_left < 0 || builder.lost == CV_NODE_1 ||
        (enumerates(&builder) && !list_enumerated_bits(&builder)))
        return NULL;
    charge(&builder, builder.violating, (CvLaneCharge){.violating = 1});
    settle_debts(&builder);
    keep_values(&builder, result);
    builder.model->kernel = cv_kernel_new(ctx, &builder.goal, choices.slicing);
    return builder.model;
}
