#include "compiler/circuit/open/table.h"

#include <assert.h>
#include <complex.h>
#include <math.h>

#include "compiler/circuit/angle.h"

// The finest angle moves an entry by 3e-6, and two of them that fail to cancel by 2e-11. A double's
// error is 1e-16 for each gate. Should that add up to more than this, the verdict is only unknown.
#define NEGLIGIBLE 1e-12

void cv_start_table(CvContext *ctx, CvWireTable *table, const CvGate *gate) {
    table->span.count = table->rows.count = 0;
    table->step = cv_exact_angle(0, 1);
    table->first_gate = table->last_gate = gate;
    CV_PUSH(ctx, table->rows, (CvMatrix){{{1, 0}, {0, 1}}});
}

bool cv_remember_control(CvOutput *output, CvWireTable *table, CvControl control,
                         CvCombination *condition) {
    uint32_t count = table->span.count;
    if (!cv_put_in_span(&table->span, cv_parity_of(&output->parities, control.wire), condition))
        return false;
    condition->constant ^= !control.value;
    if (table->span.count > count) {
        table->values[count] = cv_keep_value(output, control.wire);
        for (uint32_t row = 0; row < 1u << count; row++)
            CV_PUSH(output->ctx, table->rows, table->rows.items[row]);
    }
    return true;
}

static bool all_hold(const CvCombination *conditions, uint32_t count, uint32_t row) {
    for (uint32_t i = 0; i < count; i++)
        if (__builtin_parity(conditions[i].members & row) == conditions[i].constant)
            return false;
    return true;
}

void cv_apply_to_table(CvWireTable *table, const CvMatrix *matrix, const CvCombination *conditions,
                       uint32_t condition_count) {
    for (uint32_t row = 0; row < table->rows.count; row++) {
        if (!all_hold(conditions, condition_count, row))
            continue;
        CvMatrix *product = &table->rows.items[row], old = *product;
        for (int after = 0; after < 2; after++)
            for (int before = 0; before < 2; before++)
                product->entries[after][before] =
                    matrix->entries[after][0] * old.entries[0][before] +
                    matrix->entries[after][1] * old.entries[1][before];
    }
}

static bool is_negligible(double _Complex entry) {
    return creal(entry) * creal(entry) + cimag(entry) * cimag(entry) < NEGLIGIBLE * NEGLIGIBLE;
}

// Whether a classical row flips its wire, and CV_NONE for any other.
static uint32_t flip_of(const CvMatrix *row) {
    for (uint32_t flip = 0; flip < 2; flip++)
        if (is_negligible(row->entries[!flip][0]) && is_negligible(row->entries[flip][1]))
            return flip;
    return CV_NONE;
}

bool cv_table_is_classical(const CvWireTable *table) {
    CV_EACH (row, table->rows)
        if (flip_of(row) == CV_NONE)
            return false;
    return true;
}

double cv_classical_share(const CvWireTable *table) {
    double count = 0;
    CV_EACH (row, table->rows)
        count += flip_of(row) != CV_NONE;
    return count / table->rows.count;
}

// A rotation's matrix has half of its angle. A product of such matrices can have no finer fraction
// of a turn as its phase, so any other phase is irrational, or has been spoilt by rounding.
static uint32_t steps_per_turn(const CvWireTable *table) {
    return 2 * (uint32_t)table->step.denominator;
}

static bool find_steps(double _Complex entry, uint32_t per_turn, uint32_t *steps) {
    double step = CV_RADIANS_PER_TURN / per_turn;
    double radians = carg(entry), nearest = round(radians / step);
    if (!(fabs(radians - nearest * step) < NEGLIGIBLE))
        return false;
    *steps = (uint32_t)(nearest + per_turn) % per_turn;
    return true;
}

// The phase depends on one bit more than the rest: the highest, which is the wire's own value.
static bool read_rows(CvContext *ctx, CvTableWriter *writer, const CvWireTable *table) {
    writer->superposed.count = writer->flips.count = writer->phases.count = 0;
    CV_EACH (row, table->rows) {
        CV_PUSH(ctx, writer->flips, flip_of(row));
        CV_PUSH(ctx, writer->superposed, CV_LAST(writer->flips) == CV_NONE);
    }
    for (uint32_t before = 0; before < 2; before++)
        for (uint32_t row = 0; row < table->rows.count; row++) {
            uint32_t flip = writer->flips.items[row], steps = CV_NONE;
            if (flip != CV_NONE &&
                !find_steps(table->rows.items[row].entries[before ^ flip][before],
                            steps_per_turn(table), &steps))
                return false;
            CV_PUSH(ctx, writer->phases, steps);
        }
    return true;
}

// Writes `gate` once for each term, with the term's bits as its controls.
static void write_terms(CvOutput *output, const CvBitPolynomial *polynomial,
                        const CvWireTable *table, uint32_t wire, CvGate gate) {
    CV_EACH (term, polynomial->terms) {
        CvControl *controls =
            CV_NEW(output->ctx, CvControl, (size_t)__builtin_popcount(term->bits));
        gate.controls = controls;
        gate.control_count = 0;
        for (uint32_t bit = 0; term->bits >> bit; bit++)
            if (term->bits >> bit & 1)
                controls[gate.control_count++] =
                    (CvControl){bit < table->span.count ? table->values[bit]->wire : wire,
                                !(polynomial->negated >> bit & 1)};
        if (gate.kind == CV_GATE_PHASE)
            gate.angle = cv_exact_angle(term->coefficient, steps_per_turn(table));
        cv_write_gate(output, gate);
    }
}

// The terms of a xor cannot be tested one by one, so several are first added up in a memory wire.
static void write_check(CvOutput *output, const CvBitPolynomial *superposed,
                        const CvWireTable *table, uint32_t wire, const CvGate *cause) {
    CvGate check = cv_gate_for(cause, CV_GATE_UNKNOWN, wire);
    if (superposed->terms.count <= 1) {
        write_terms(output, superposed, table, wire, check);
        return;
    }
    uint32_t sum = cv_memory_wire(output);
    write_terms(output, superposed, table, wire, cv_gate_for(cause, CV_GATE_NOT, sum));
    check.controls = cv_copy(output->ctx, &(CvControl){sum, true}, 1, sizeof(CvControl));
    check.control_count = 1;
    cv_write_gate(output, check);
    cv_drop_value(output, cv_keep_value(output, sum), cause);
}

bool cv_write_table(CvOutput *output, CvTableWriter *writer, CvWireTable *table, uint32_t wire,
                    const CvGate *cause) {
    CvContext *ctx = output->ctx;
    CvBitPolynomial *polynomial = &writer->polynomial;
    const CvGate *last = table->last_gate;
    uint32_t count = table->span.count;
    if (!read_rows(ctx, writer, table))
        return false;

    cv_fit_polynomial(ctx, polynomial, writer->superposed.items, count, 2);
    write_check(output, polynomial, table, wire, cause);
    cv_fit_polynomial(ctx, polynomial, writer->phases.items, count + 1, steps_per_turn(table));
    write_terms(output, polynomial, table, wire, cv_gate_for(last, CV_GATE_PHASE, CV_NONE));
    cv_fit_polynomial(ctx, polynomial, writer->flips.items, count, 2);
    write_terms(output, polynomial, table, wire, cv_gate_for(last, CV_GATE_NOT, wire));

    for (uint32_t i = 0; i < count; i++) {
        assert(table->values[i]->wire != wire);
        cv_drop_value(output, table->values[i], last);
    }
    return true;
}
