// Open wires. This circuit is classical as a whole, although `t` is in superposition on the way:
//
//     gate       t's matrix if a = 0   and if a = 1
//     h t        H                                    t opens, and its bit stays as it was
//     cx a, t    H                     X H            t remembers a, and its table has two rows
//     x a        H                     X H            a's old value is first copied to a clean bit
//     m h t        H H = 1               H X H = Z      every row is a permutation with phases
//
// So `t` closes, and its table is written out. What comes out is `cx a, m; x a; cz m, t; clear m`.
//
// This is exact because an open wire is only ever a target. On any one run the controls have plain
// values, so the state is a product of open wires, and each has met one sequence of 2 by 2
// matrices. A wire that is needed as a control closes whatever its table holds. Its rows that are
// no permutation may be ones that no run reaches, so they become a check.
#include "compiler/circuit/classical.h"

#include "compiler/circuit/angle.h"
#include "compiler/circuit/open/table.h"
#include "vm/base/limits.h"

// Of more controls than this, only the `and` is remembered. That takes one place in a table, but
// hides how they are related to its other values.
enum { MAX_SEPARATE_CONTROLS = 4 };

typedef struct {
    CvContext *ctx;
    CvOutput output;
    CvTableWriter writer;
    CvWireTable **tables; // for each wire of the original, or NULL while it is closed
    CV_VEC(CvWireTable *) spare_tables;
    uint32_t open_count;
} Walk;

static CvName name_of(const Walk *walk, uint32_t wire) {
    return walk->output.circuit->wires.items[wire].name;
}

// Returns false, to follow an error.
static bool note_opening(const Walk *walk, uint32_t wire, const CvGate *refused) {
    const CvGate *first = walk->tables[wire]->first_gate;
    if (first != refused)
        cv_note(walk->ctx, first->origin, "the superposition starts at this '%s'", first->name);
    return false;
}

static void open_wire(Walk *walk, const CvGate *gate) {
    if (walk->open_count++ == 0)
        cv_forget_parities(&walk->output.parities);
    CvWireTable *table = walk->spare_tables.count
                             ? walk->spare_tables.items[--walk->spare_tables.count]
                             : CV_NEW(walk->ctx, CvWireTable, 1);
    cv_start_table(walk->ctx, table, gate);
    walk->tables[gate->target] = table;
}

// Does nothing to a wire that is closed.
static bool close_wire(Walk *walk, uint32_t wire, const CvGate *cause) {
    CvWireTable *table = walk->tables[wire];
    if (!table)
        return true;
    const CvGate *last = table->last_gate;
    if (!cv_write_table(&walk->output, &walk->writer, table, wire, cause)) {
        cv_error(walk->ctx, last->origin,
                 "'%s' ends the superposition of %s with a phase that cannot be held exactly",
                 last->name, name_of(walk, wire));
        return note_opening(walk, wire, last);
    }
    if (walk->output.circuit->gates.count > CV_MAX_INSTRUCTIONS)
        return cv_error(walk->ctx, last->origin,
                        "with what '%s' does to %s written out, the circuit has over %d gates",
                        last->name, name_of(walk, wire), CV_MAX_INSTRUCTIONS);
    CV_PUSH(walk->ctx, walk->spare_tables, table);
    walk->tables[wire] = NULL;
    walk->open_count--;
    return true;
}

static bool close_controls(Walk *walk, const CvGate *gate, uint32_t except) {
    for (uint32_t i = 0; i < gate->control_count; i++)
        if (gate->controls[i].wire != except && !close_wire(walk, gate->controls[i].wire, gate))
            return false;
    return true;
}

// The wire whose table takes the gate, or CV_NONE if the gate stays as it is. Any control of a
// diagonal gate can serve as its target. The others must close, so it is the least fit to.
static uint32_t open_target(const Walk *walk, const CvGate *gate) {
    if (gate->kind == CV_GATE_MATRIX || (gate->kind == CV_GATE_NOT && walk->tables[gate->target]))
        return gate->target;
    uint32_t best = CV_NONE;
    for (uint32_t i = 0; gate->kind == CV_GATE_PHASE && i < gate->control_count; i++) {
        uint32_t wire = gate->controls[i].wire;
        if (walk->tables[wire] && (best == CV_NONE || cv_classical_share(walk->tables[wire]) <=
                                                          cv_classical_share(walk->tables[best])))
            best = wire;
    }
    return best;
}

// A gate as an open wire sees it.
typedef struct {
    CvMatrix matrix;
    CvControl *controls;
    uint32_t control_count;
} Action;

static Action action_on(Walk *walk, const CvGate *gate, uint32_t wire) {
    Action action = {.controls = CV_NEW(walk->ctx, CvControl, gate->control_count)};
    action.matrix = gate->kind == CV_GATE_MATRIX ? *gate->matrix
                    : gate->kind == CV_GATE_NOT  ? (CvMatrix){{{0, 1}, {1, 0}}}
                                                 : (CvMatrix){{{1, 0}, {0, 1}}};
    for (uint32_t i = 0; i < gate->control_count; i++) {
        CvControl control = gate->controls[i];
        if (control.wire == wire)
            action.matrix.entries[control.value][control.value] = cv_phase_factor(gate->angle);
        else
            action.controls[action.control_count++] = control;
    }
    return action;
}

// Puts the `and` of the controls in a memory wire, which becomes the only one.
static CvKeptValue *join_controls(Walk *walk, const CvGate *gate, Action *action) {
    CvGate join = cv_gate_for(gate, CV_GATE_NOT, cv_memory_wire(&walk->output));
    join.controls = action->controls;
    join.control_count = action->control_count;
    cv_write_gate(&walk->output, join);
    action->controls = cv_copy(walk->ctx, &(CvControl){join.target, true}, 1, sizeof(CvControl));
    action->control_count = 1;
    return cv_keep_value(&walk->output, join.target);
}

// Finer angles could change the table by too little to be told from rounding. So could coarse ones
// together, as 1/1000 - 2/1001 + 1/1002 shows, and so it is their common step that counts.
static bool take_angle(Walk *walk, const CvGate *gate, uint32_t wire) {
    CvAngle *step = &walk->tables[wire]->step;
    if (gate->kind != CV_GATE_NOT)
        *step = cv_common_step(*step, gate->angle);
    if (step->denominator && step->denominator <= 1u << CV_ANGLE_BITS)
        return true;
    cv_error(walk->ctx, gate->origin,
             "'%s' turns %s by an angle that cannot be followed exactly in superposition: that "
             "takes fractions of a turn with a common denominator of at most 2^%d",
             gate->name, name_of(walk, wire), CV_ANGLE_BITS);
    return note_opening(walk, wire, gate);
}

static bool apply_to_open_wire(Walk *walk, const CvGate *gate, uint32_t wire) {
    if (!walk->tables[wire])
        open_wire(walk, gate);
    if (!take_angle(walk, gate, wire))
        return false;
    CvWireTable *table = walk->tables[wire];
    Action action = action_on(walk, gate, wire);
    CvKeptValue *joined =
        action.control_count > MAX_SEPARATE_CONTROLS ? join_controls(walk, gate, &action) : NULL;
    CvCombination conditions[MAX_SEPARATE_CONTROLS];
    for (uint32_t i = 0; i < action.control_count; i++)
        if (!cv_remember_control(&walk->output, table, action.controls[i], &conditions[i])) {
            cv_error(walk->ctx, gate->origin,
                     "'%s' makes the superposition of %s depend on more than %d values, which is "
                     "too many to follow",
                     gate->name, name_of(walk, wire), CV_MAX_REMEMBERED);
            return note_opening(walk, wire, gate);
        }
    if (joined)
        cv_drop_value(&walk->output, joined, gate);
    cv_apply_to_table(table, &action.matrix, conditions, action.control_count);
    table->last_gate = gate;
    bool closes = gate->kind == CV_GATE_MATRIX && cv_table_is_classical(table);
    return !closes || close_wire(walk, wire, gate);
}

static bool take_gate(Walk *walk, const CvGate *gate) {
    uint32_t wire = open_target(walk, gate);
    if (!close_controls(walk, gate, wire))
        return false;
    if (wire != CV_NONE)
        return apply_to_open_wire(walk, gate, wire);
    if (gate->kind == CV_GATE_SWAP && !gate->control_count) {
        // The tables go with the bits that they started from.
        CvWireTable *table = walk->tables[gate->target];
        walk->tables[gate->target] = walk->tables[gate->other];
        walk->tables[gate->other] = table;
    } else if (gate->kind != CV_GATE_PHASE) {
        if (!close_wire(walk, gate->target, gate) ||
            (cv_changes_other(gate) && !close_wire(walk, gate->other, gate)))
            return false;
    }
    cv_write_gate(&walk->output, *gate);
    return true;
}

static bool has_matrix(const CvCircuit *circuit) {
    CV_EACH (gate, circuit->gates)
        if (gate->kind == CV_GATE_MATRIX)
            return true;
    return false;
}

const CvCircuit *cv_make_classical(CvContext *ctx, const CvCircuit *circuit) {
    if (!has_matrix(circuit))
        return circuit;
    Walk walk = {.ctx = ctx,
                 .output = cv_start_output(ctx, circuit),
                 .tables = CV_NEW(ctx, CvWireTable *, circuit->wires.count)};
    CV_EACH (gate, circuit->gates)
        if (!take_gate(&walk, gate))
            return NULL;
    for (uint32_t wire = 0; wire < circuit->wires.count; wire++)
        if (walk.tables[wire] && !close_wire(&walk, wire, walk.tables[wire]->last_gate))
            return NULL;
    return walk.output.circuit;
}
