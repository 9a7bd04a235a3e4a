// Each instruction in lanes, lane by lane, against what the reference engine computes.
#include "tests/support/machine.h"
#include "vm/ir/semantics.h"
#include "vm/run/lanes/arithmetic.h"
#include "vm/run/lanes/block.h"

enum { OPERANDS = 4, LANES_TRIED = 128 };

static unsigned some_width(Dice *dice) {
    static const unsigned edges[] = {1, 2, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64};
    return roll(dice, 2) ? edges[roll(dice, CV_COUNT(edges))] : 1 + roll(dice, 8);
}

static uint64_t some_value(Dice *dice, unsigned width) {
    uint64_t value = roll(dice, 0);
    value >>= roll(dice, 2) ? roll(dice, 64) : 0;
    return (roll(dice, 4) ? value : ~value) & cv_mask(width);
}

static uint64_t kept_value(const CvLaneBlock *block, uint32_t lane) {
    CvKeptBits bits = block->kernel->kept.items[0];
    uint64_t value = 0;
    for (uint32_t i = 0; i < bits.count; i++)
        value |= (cv_lane_value(block, bits.items[i].row, lane) >> bits.items[i].bit & 1) << i;
    return value;
}

// False if lanes do not take the instruction with these operands.
static bool try_instruction(uint64_t seed, CvOpcode op) {
    Dice dice = {.seed = seed};
    CvLaneGraph graph = cv_lane_graph_new(ctx, 1 << 20);
    uint64_t values[LANES_TRIED][OPERANDS + 1] = {0};
    CvNodeId nodes[OPERANDS];
    unsigned widths[OPERANDS];
    for (unsigned i = 0; i < OPERANDS; i++) {
        widths[i] = some_width(&dice);
        bool is_constant = roll(&dice, i == 3 ? 2 : 4) == 0;
        for (unsigned lane = 0; lane < LANES_TRIED; lane++)
            values[lane][i] = lane && is_constant ? values[0][i] : some_value(&dice, widths[i]);
        nodes[i] = is_constant ? cv_lane_constant(&graph, values[0][i])
                               : cv_lane_field(&graph, CV_FROM_TAPE, 64 * i, widths[i]);
    }
    bool computes = cv_class_of(op) == CV_CLASS_COMPUTE;
    CvNodeId result = computes ? cv_lane_compute(&graph, op, nodes, widths[0])
                               : cv_lane_is_taken(&graph, op, nodes[0], nodes[1]);
    if (result == CV_NONE)
        return false;
    CvLaneGoal goal = {.graph = &graph};
    cv_lane_keep(&goal, result);
    const CvKernel *kernel =
        cv_kernel_new(ctx, &goal, seed % 4 ? CV_NEVER_SLICED : CV_ALWAYS_SLICED);
    CvLaneBlock block = cv_lane_block_new(ctx, kernel, seed % 3 ? cv_vector_bytes() : 16);
    for (unsigned lane = 0; lane < LANES_TRIED; lane++)
        CV_EACH (field, kernel->fields)
            cv_set_lane(&block, field->row, lane,
                        cv_field_get(values[lane], field->number, field->width));
    cv_run_block(&block);
    for (unsigned lane = 0; lane < LANES_TRIED; lane++) {
        const uint64_t *v = values[lane], mask = cv_mask(widths[0]);
        uint64_t expected = computes ? cv_compute(op, v[0], v[1], v[2], v[3], mask) & mask
                                     : cv_is_taken(op, v[0], v[1]);
        if (cv_is_defined(op, v[2], v[3]) && kept_value(&block, lane) != expected)
            cr_assert_fail("seed %lu: %s %lu, %lu, %lu, %lu gives %lu, not %lu", seed,
                           cv_opcodes[op].mnemonic, v[0], v[1], v[2], v[3],
                           kept_value(&block, lane), expected);
    }
    return true;
}

Test(lane_arithmetic, agrees_with_the_reference_engine) {
    uint64_t count = seeds(400);
    for (CvOpcode op = 0; op < CV_OPCODE_COUNT; op++) {
        if (cv_class_of(op) != CV_CLASS_COMPUTE && cv_class_of(op) != CV_CLASS_BRANCH)
            continue;
        uint64_t taken = 0;
        for (uint64_t seed = 0; seed < count; seed++) {
            fresh_context();
            taken += try_instruction(count * op + seed, op);
        }
        cr_assert_gt(taken, count / 3, "%s", cv_opcodes[op].mnemonic);
    }
}
