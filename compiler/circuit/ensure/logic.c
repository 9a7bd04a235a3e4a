#include "compiler/circuit/ensure/logic.h"

#include "compiler/circuit/lower/gates.h"

// In bits of the integers on the way. Each may make a few nodes.
enum { MOST_WORK = 1 << 25, WORK_OF_A_NODE = 8 };

CvLogic cv_logic_new(CvBuilder *builder, uint32_t wires) {
    CvLogic logic = {.builder = builder};
    CV_PUSH(builder->ctx, logic.nodes, {.kind = CV_LOGIC_ZERO});
    for (uint32_t wire = 0; wire < wires; wire++) {
        CV_PUSH(builder->ctx, logic.nodes, {CV_LOGIC_AT_START, wire, 0});
        CV_PUSH(builder->ctx, logic.nodes, {CV_LOGIC_AT_END, wire, 0});
    }
    return logic;
}

void cv_logic_spend(CvLogic *logic, uint64_t work) {
    logic->work += cv_min(work, MOST_WORK + 1);
    if (logic->work <= MOST_WORK)
        return;
    cv_error(logic->builder->ctx, logic->builder->origin,
             "written out bit by bit, this is past the limit of 2^25 bits");
    cv_give_up_at_limit(logic->builder);
}

static CvBit new_node(CvLogic *logic, CvLogicNode node) {
    cv_logic_spend(logic, WORK_OF_A_NODE);
    CV_PUSH(logic->builder->ctx, logic->nodes, node);
    return 2 * (logic->nodes.count - 1);
}

CvBit cv_logic_and(CvLogic *logic, CvBit a, CvBit b) {
    if (a == CV_BIT_0 || b == CV_BIT_0 || a == cv_logic_not(b))
        return CV_BIT_0;
    if (a == CV_BIT_1 || a == b)
        return b;
    return b == CV_BIT_1 ? a : new_node(logic, (CvLogicNode){CV_LOGIC_AND, a, b});
}

CvBit cv_logic_or(CvLogic *logic, CvBit a, CvBit b) {
    return cv_logic_not(cv_logic_and(logic, cv_logic_not(a), cv_logic_not(b)));
}

CvBit cv_logic_xor(CvLogic *logic, CvBit a, CvBit b) {
    if (a <= CV_BIT_1 || b <= CV_BIT_1 || a / 2 == b / 2)
        return a ^ b;
    return new_node(logic, (CvLogicNode){CV_LOGIC_XOR, a & ~1U, b & ~1U}) ^ ((a ^ b) & 1);
}

CvBit cv_logic_choose(CvLogic *logic, CvBit condition, CvBit then, CvBit otherwise) {
    if (condition <= CV_BIT_1)
        return condition ? then : otherwise;
    CvBit change = cv_logic_and(logic, condition, cv_logic_xor(logic, then, otherwise));
    return cv_logic_xor(logic, otherwise, change);
}

static bool is_computed(const CvLogic *logic, CvBit bit) {
    return bit > CV_BIT_1 && (bit & 1 || logic->nodes.items[bit / 2].kind >= CV_LOGIC_AND);
}

// Gives how many of them take an instruction.
static uint32_t want_operands(const CvLogic *logic, bool *wanted) {
    uint32_t computed = 0;
    for (CvBit bit = 2 * logic->nodes.count; bit-- > 0;) {
        const CvLogicNode *node = &logic->nodes.items[bit / 2];
        if (!wanted[bit] || !is_computed(logic, bit))
            continue;
        computed++;
        if (bit & 1)
            wanted[cv_logic_not(bit)] = true;
        else
            wanted[node->a] = wanted[node->b] = true;
    }
    return computed;
}

const CvOperand *cv_emit_logic(const CvLogic *logic, bool *wanted, const CvOperand *at_start,
                               const CvOperand *at_end) {
    CvBuilder *builder = logic->builder;
    CvOperand *places = CV_NEW(builder->ctx, CvOperand, 2 * (size_t)logic->nodes.count);
    CvOperand values = cv_alloc_bits(builder, "claimed", want_operands(logic, wanted));
    places[CV_BIT_0] = cv_constant(builder, 0);
    places[CV_BIT_1] = cv_constant(builder, 1);
    for (CvBit bit = CV_BIT_1 + 1, computed = 0; bit < 2 * logic->nodes.count; bit++) {
        const CvLogicNode *node = &logic->nodes.items[bit / 2];
        if (!wanted[bit])
            continue;
        if (!is_computed(logic, bit)) {
            places[bit] = (node->kind == CV_LOGIC_AT_START ? at_start : at_end)[node->a];
            continue;
        }
        places[bit] = cv_bit_of(builder, values, computed++);
        if (bit & 1)
            CV_EMIT(builder, CV_XOR, places[bit], places[cv_logic_not(bit)], places[CV_BIT_1]);
        else
            CV_EMIT(builder, node->kind == CV_LOGIC_AND ? CV_AND : CV_XOR, places[bit],
                    places[node->a], places[node->b]);
    }
    return places;
}
