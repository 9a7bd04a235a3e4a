#include "compiler/circuit/open/parity.h"

#include <assert.h>

#include "vm/base/map.h"

// False if the sum is too long, and then `sum` is as it was.
static bool add_parity(CvParity *sum, const CvParity *other) {
    CvParity merged = {.constant = sum->constant ^ other->constant};
    for (uint32_t i = 0, j = 0; i < sum->count || j < other->count;) {
        uint32_t left = i < sum->count ? sum->unknowns[i] : CV_NONE;
        uint32_t right = j < other->count ? other->unknowns[j] : CV_NONE;
        i += left <= right;
        j += right <= left;
        if (left == right)
            continue;
        if (merged.count == CV_MAX_PARITY_UNKNOWNS)
            return false;
        merged.unknowns[merged.count++] = left < right ? left : right;
    }
    *sum = merged;
    return true;
}

static CvParity new_unknown(CvParities *parities) {
    return (CvParity){.count = 1, .unknowns = {parities->unknown_count++}};
}

static void set_parity(CvParities *parities, uint32_t wire, CvParity parity) {
    while (parities->wires.count <= wire)
        CV_PUSH(parities->ctx, parities->wires, (CvWireParity){0});
    parities->wires.items[wire] = (CvWireParity){parity, parities->era};
}

void cv_forget_parities(CvParities *parities) {
    parities->era++;
}

CvParity cv_parity_of(CvParities *parities, uint32_t wire) {
    if (wire >= parities->wires.count || parities->wires.items[wire].era != parities->era)
        set_parity(parities, wire, new_unknown(parities));
    return parities->wires.items[wire].parity;
}

void cv_know_zero(CvParities *parities, uint32_t wire) {
    set_parity(parities, wire, (CvParity){0});
}

// The value that is 1 where the control holds.
static CvParity parity_of_control(CvParities *parities, CvControl control) {
    CvParity parity = cv_parity_of(parities, control.wire);
    parity.constant ^= !control.value;
    return parity;
}

static CvParity parity_of_controls(CvParities *parities, const CvGate *gate) {
    if (gate->control_count == 0)
        return (CvParity){.constant = 1};
    if (gate->control_count == 1)
        return parity_of_control(parities, gate->controls[0]);
    CvText *key = &parities->key;
    key->ctx = parities->ctx;
    key->length = 0;
    for (uint32_t i = 0; i < gate->control_count; i++) {
        CvParity parity = parity_of_control(parities, gate->controls[i]);
        cv_append(key, &parity, offsetof(CvParity, unknowns) + parity.count * sizeof(uint32_t));
    }
    uint32_t *unknown = cv_map_slot(parities->ctx, &parities->conjunctions, key->data, key->length);
    if (*unknown == CV_NONE)
        *unknown = parities->unknown_count++;
    return (CvParity){.count = 1, .unknowns = {*unknown}};
}

void cv_follow_gate(CvParities *parities, const CvGate *gate) {
    assert(gate->kind != CV_GATE_MATRIX);
    if (gate->kind == CV_GATE_PHASE || gate->kind == CV_GATE_UNKNOWN)
        return;
    CvParity target = cv_parity_of(parities, gate->target);
    if (gate->kind == CV_GATE_NOT) {
        CvParity change = parity_of_controls(parities, gate);
        bool fits = add_parity(&target, &change);
        set_parity(parities, gate->target, fits ? target : new_unknown(parities));
    } else if (gate->kind == CV_GATE_SWAP && !gate->control_count) {
        set_parity(parities, gate->target, cv_parity_of(parities, gate->other));
        set_parity(parities, gate->other, target);
    } else {
        set_parity(parities, gate->target, new_unknown(parities));
        if (cv_changes_other(gate))
            set_parity(parities, gate->other, new_unknown(parities));
    }
}

static bool has_unknown(const CvParity *parity, uint32_t unknown) {
    for (uint32_t i = 0; i < parity->count; i++)
        if (parity->unknowns[i] == unknown)
            return true;
    return false;
}

bool cv_put_in_span(CvSpan *span, CvParity value, CvCombination *combination) {
    // `value` stays the xor of what it was and of `members`, even if a sum does not fit.
    uint32_t members = 0;
    for (uint32_t i = 0; i < span->count; i++) {
        const CvParity *row = &span->rows[i].parity;
        if (has_unknown(&value, row->unknowns[0]) && add_parity(&value, row))
            members ^= span->rows[i].members;
    }
    if (value.count == 0) {
        *combination = (CvCombination){members, value.constant};
        return true;
    }
    if (span->count == CV_MAX_REMEMBERED)
        return false;
    *combination = (CvCombination){.members = 1u << span->count};
    span->rows[span->count].parity = value;
    span->rows[span->count++].members = members | combination->members;
    return true;
}
