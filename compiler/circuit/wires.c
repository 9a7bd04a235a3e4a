#include "compiler/circuit/wires.h"

#include <inttypes.h>
#include <string.h>

#include "vm/base/map.h"
#include "vm/base/terms.h"

enum { MOST_LISTED = 20 };

static void note_use(CvWiring *wiring, uint32_t wire) {
    bool is_qubit = wiring->circuit->wires.items[wire].kind == CV_WIRE_QUBIT;
    wiring->uses[wire] = is_qubit ? CV_WIRE_ZEROED : CV_WIRE_SCRATCH;
}

CvWiring cv_wiring(CvContext *ctx, const CvCircuit *circuit) {
    CvWiring wiring = {circuit, .uses = CV_NEW(ctx, CvWireUse, circuit->wires.count)};
    CV_EACH (gate, circuit->gates) {
        if (gate->kind != CV_GATE_PHASE)
            note_use(&wiring, gate->target);
        if (gate->kind == CV_GATE_SWAP || (gate->kind == CV_GATE_MEASURE && gate->other != CV_NONE))
            note_use(&wiring, gate->other);
        for (uint32_t i = 0; i < gate->control_count; i++)
            note_use(&wiring, gate->controls[i].wire);
    }
    for (uint32_t id = circuit->registers.count; id-- > 0;) { // so the first of a name wins
        const CvWireRegister *reg = &circuit->registers.items[id];
        *cv_map_slot(ctx, &wiring.registers, reg->name, strlen(reg->name)) = id;
        if (reg->only_numbers)
            continue;
        CV_EACH (wire, reg->wires)
            wiring.uses[*wire] =
                circuit->wires.items[*wire].kind == CV_WIRE_QUBIT ? CV_WIRE_DATA : CV_WIRE_INPUT;
    }
    return wiring;
}

const CvWireRegister *cv_find_register(const CvWiring *wiring, const char *name) {
    uint32_t id = wiring->circuit ? cv_map_get(&wiring->registers, name, strlen(name)) : CV_NONE;
    return id == CV_NONE ? NULL : &wiring->circuit->registers.items[id];
}

const char *cv_registers_text(CvContext *ctx, const CvCircuit *circuit) {
    CvText text = {.ctx = ctx};
    uint32_t count = circuit->registers.count;
    for (uint32_t i = 0; i < cv_min(count, MOST_LISTED); i++) {
        const CvWireRegister *reg = &circuit->registers.items[i];
        const char *separator = i + 1 < count ? ", " : " and ";
        cv_printf(&text, "%s%s[%u]", i ? separator : "", reg->name, reg->wires.count);
    }
    if (count > MOST_LISTED)
        cv_printf(&text, " and %u more", count - MOST_LISTED);
    return count ? cv_string(&text) : "no register";
}

bool cv_report_no_register(CvContext *ctx, CvOrigin origin, const CvWiring *wiring,
                           const char *name) {
    return cv_error(ctx, origin, "there is no register '%s'; the circuit has %s",
                    cv_excerpt(ctx, name, strlen(name)), cv_registers_text(ctx, wiring->circuit));
}

static void trim_spaces(const char **text, size_t *length) {
    for (; *length && **text == ' '; --*length)
        ++*text;
    while (*length && (*text)[*length - 1] == ' ')
        --*length;
}

static bool read_index(const char *text, size_t length, uint64_t *index) {
    trim_spaces(&text, &length);
    return cv_parse_number(text, length, index) == CV_NUMBER_OK && *index < UINT64_MAX;
}

bool cv_parse_wire_range(CvContext *ctx, const char *option, const char *text, size_t length,
                         CvWireRange *range) {
    trim_spaces(&text, &length);
    const char *open = memchr(text, '[', length), *end = text + length;
    size_t name_length = open ? (size_t)(open - text) : length;
    trim_spaces(&text, &name_length);
    *range = (CvWireRange){cv_intern_part(ctx, text, name_length), 0, UINT64_MAX};
    bool fine = *range->name && (!open || end[-1] == ']');
    if (fine && open) {
        const char *first = open + 1, *close = end - 1;
        const char *dash = memchr(first, '-', (size_t)(close - first));
        const char *last = dash ? dash + 1 : first;
        fine = read_index(first, (size_t)((dash ? dash : close) - first), &range->first) &&
               read_index(last, (size_t)(close - last), &range->last) &&
               range->first <= range->last;
    }
    return fine || cv_error(ctx, CV_NOWHERE, "%s takes wires such as anc, q[3] or q[3-7], not '%s'",
                            cv_in_terms(ctx, option), cv_excerpt(ctx, text, length));
}

static bool holds_range(const CvWireRegister *reg, CvWireRange range) {
    return reg && (range.last == UINT64_MAX || range.last < reg->wires.count);
}

bool cv_locate_wire_range(CvContext *ctx, const char *option, const CvWiring *wiring,
                          CvWireRange range, const CvWireRegister **found) {
    const CvWireRegister *reg = *found = cv_find_register(wiring, range.name);
    if (!reg)
        return cv_report_no_register(ctx, CV_NOWHERE, wiring, range.name);
    return holds_range(reg, range) ||
           cv_error(ctx, CV_NOWHERE, "%s names %s[%" PRIu64 "], but '%s' has %u wire%s",
                    cv_in_terms(ctx, option), reg->name, range.last, reg->name, reg->wires.count,
                    cv_plural(reg->wires.count));
}

// As much of the range as the circuit has. `named` has the wires that either option has named.
static bool mark_range(CvContext *ctx, CvWiring *wiring, bool *named, CvWireRange range,
                       CvWireUse use) {
    const CvWireRegister *reg = cv_find_register(wiring, range.name);
    for (uint64_t i = range.first; reg && i <= range.last && i < reg->wires.count; i++) {
        uint32_t wire = reg->wires.items[i];
        const CvWire *about = &wiring->circuit->wires.items[wire];
        if (about->kind != CV_WIRE_QUBIT)
            return cv_error(ctx, CV_NOWHERE,
                            "%s is a classical bit, and --dirty and --zeroed take only qubits",
                            about->name);
        if (named[wire] && wiring->uses[wire] != use)
            return cv_error(ctx, CV_NOWHERE, "%s is named by both --dirty and --zeroed",
                            about->name);
        named[wire] = true;
        wiring->uses[wire] = use;
    }
    return true;
}

// The two circuits may have different helpers, so it is enough if one of them has an item.
static bool mark_list(CvContext *ctx, CvWirings *wirings, bool *named[2], const char *list,
                      CvWireUse use) {
    const char *option = use == CV_WIRE_DIRTY ? "--dirty" : "--zeroed";
    for (const char *item = list; item;) {
        size_t length = strcspn(item, ",");
        CvWireRange range;
        const CvWireRegister *reg;
        if (!cv_parse_wire_range(ctx, option, item, length, &range))
            return false;
        if (!holds_range(cv_find_register(&wirings->plain, range.name), range) &&
            !cv_locate_wire_range(ctx, option, &wirings->own, range, &reg))
            return false;
        if (!mark_range(ctx, &wirings->own, named[0], range, use) ||
            !mark_range(ctx, &wirings->plain, named[1], range, use))
            return false;
        item = item[length] ? item + length + 1 : NULL;
    }
    return true;
}

static bool is_given_by_caller(CvWireUse use) {
    return use == CV_WIRE_DATA || use == CV_WIRE_INPUT;
}

static uint32_t *no_wires(CvContext *ctx, uint32_t count) {
    return memset(CV_NEW(ctx, uint32_t, count), 0xFF, count * sizeof(uint32_t));
}

// Dirty wires are paired too, or a plain circuit that depends on them would pass for the same.
static void pair_register(CvWirings *wirings, const CvWireRegister *reg) {
    const CvWireRegister *namesake = cv_find_register(&wirings->plain, reg->name);
    for (uint32_t i = 0; namesake && i < cv_min(reg->wires.count, namesake->wires.count); i++) {
        uint32_t own = reg->wires.items[i], plain = namesake->wires.items[i];
        CvWireUse use = wirings->own.uses[own];
        bool both_dirty = use == CV_WIRE_DIRTY && wirings->plain.uses[plain] == CV_WIRE_DIRTY;
        if (wirings->own_of[plain] == CV_NONE &&
            (both_dirty || (is_given_by_caller(use) && !reg->only_numbers))) {
            wirings->own_of[plain] = own;
            wirings->plain_of[own] = plain;
        }
    }
}

static bool all_are_paired(CvContext *ctx, const CvWiring *wiring, const uint32_t *partners,
                           const char *lacking) {
    CV_EACH (reg, wiring->circuit->registers)
        for (uint32_t i = 0; i < reg->wires.count; i++) {
            uint32_t wire = reg->wires.items[i];
            if (is_given_by_caller(wiring->uses[wire]) && partners[wire] == CV_NONE)
                return cv_error(ctx, reg->origin,
                                "%s has no %s[%u] among its data; if this is a helper wire, name "
                                "it in --dirty or --zeroed",
                                lacking, reg->name, i);
        }
    return true;
}

bool cv_assign_wires(CvContext *ctx, const CvCircuit *circuit, const CvCircuitPromise *promise,
                     CvWirings *wirings) {
    const CvCircuit *plain = promise->against;
    *wirings = (CvWirings){.own = cv_wiring(ctx, circuit),
                           .plain = plain ? cv_wiring(ctx, plain) : (CvWiring){0}};
    bool *named[] = {CV_NEW(ctx, bool, circuit->wires.count),
                     CV_NEW(ctx, bool, plain ? plain->wires.count : 0)};
    if (!mark_list(ctx, wirings, named, promise->dirty, CV_WIRE_DIRTY) ||
        !mark_list(ctx, wirings, named, promise->zeroed, CV_WIRE_ZEROED))
        return false;
    if (!plain)
        return true;
    wirings->plain_of = no_wires(ctx, circuit->wires.count);
    wirings->own_of = no_wires(ctx, plain->wires.count);
    CV_EACH (reg, circuit->registers)
        pair_register(wirings, reg);
    return all_are_paired(ctx, &wirings->own, wirings->plain_of, "the circuit to check against") &&
           all_are_paired(ctx, &wirings->plain, wirings->own_of, "the circuit that is checked");
}
