#include "api/circuit/claim.h"

#include <assert.h>

#include "api/circuit/values.h"
#include "vm/run/claims.h"

static const char *quoted_at(CvContext *ctx, CvOrigin origin) {
    return cv_format(ctx, "%s, '%s'", cv_place_text(ctx, origin),
                     cv_excerpt(ctx, origin.source->text + origin.offset, origin.length));
}

const char *cv_gate_text(CvContext *ctx, CvOrigin origin) {
    const char *outer = quoted_at(ctx, cv_outermost(origin));
    return origin.use ? cv_format(ctx, "%s (in it, %s)", outer, quoted_at(ctx, origin)) : outer;
}

const char *cv_superposition_text(CvContext *ctx, const CvState *state) {
    const CvInstr *instr = &state->image->program->code.items[state->pc];
    assert(instr->op == CV_FAIL);
    return cv_format(ctx, "%s at %s", instr->text, cv_gate_text(ctx, instr->origin));
}

static void explain_wires(CvContext *ctx, const CvCircuit *circuit, const CvCircuitClaim *about,
                          const CvState *state, CvBrokenPromise *broken) {
    uint32_t count = about->wires.count;
    CvBits actual = cv_bits_new(ctx, count), wanted = cv_bits_new(ctx, count);
    for (uint32_t i = 0; i < count; i++) {
        cv_field_set(actual.words, i, 1, cv_value_in_state(state, about->wires.items[i].actual));
        cv_field_set(wanted.words, i, 1, cv_value_in_state(state, about->wires.items[i].wanted));
    }
    uint64_t first = cv_bits_next_difference(actual.words, wanted.words, 0, count);
    assert(first < count);
    broken->wire = about->wires.items[first].wire;
    const char *name = circuit->wires.items[broken->wire].name;
    bool is_one = cv_field_get(actual.words, first, 1);
    if (about->target && count > 1 && count <= 64)
        broken->message = cv_format(ctx, "%s: %s ends as %s, not %s, so the bit %s is wrong",
                                    broken->message, about->target, cv_number_text(ctx, actual),
                                    cv_number_text(ctx, wanted), name);
    else
        broken->message = cv_format(ctx, "%s: the bit %s ends as %d, not %d", broken->message, name,
                                    is_one, !is_one);
}

CvBrokenPromise cv_explain_circuit_claim(CvContext *ctx, const CvProgram *audited,
                                         const CvState *state) {
    const CvClaims *claims = audited->claims;
    const CvClaim *claim = cv_broken_claim(claims, &claims->checked, state);
    assert(claim && state->end == CV_FAILED);
    const CvCircuitClaim *about = &audited->circuit->claims.items[claim - claims->list.items];
    CvBrokenPromise broken = {about->kind, claim->message, CV_NONE};
    if (about->kind == CV_STAYS_CLASSICAL)
        broken.message = cv_superposition_text(ctx, state);
    else if (about->kind == CV_PHASE_IS_RIGHT)
        broken.message =
            cv_format(ctx, "%s: here it is off by %s of a turn", claim->message,
                      cv_turns_text(ctx, cv_value_in_state(state, about->surplus.place),
                                    about->surplus.steps));
    else if (about->wires.count)
        explain_wires(ctx, audited->circuit->wirings.own.circuit, about, state, &broken);
    return broken;
}
