// What a symbolic run needs to know of a build with claims.
#include "check/prove/path.h"
#include "vm/base/map.h"

enum { FARTHEST_FAIL = 16, FACT_BYTES = 128 };

// A claim may call a procedure that real code calls too.
const CvClaim *cv_claim_in_hand(const CvSymRun *run) {
    if (!run->build)
        return NULL;
    const CvClaimCode *code = cv_claim_code_at(run->build, run->pc);
    for (const CvOpenCall *call = run->call; !code && call; call = call->outer)
        if (call->outer || !run->makes_summary) // which serves other callers too
            code = cv_claim_code_at(run->build, call->pc);
    return code ? &run->claims->list.items[code->claim] : NULL;
}

// Whether straight code leads from `pc` to a `fail` of the claim that is in hand.
bool cv_leads_to_broken_claim(const CvSymRun *run, uint32_t pc) {
    const CvClaimCode *here = run->build ? cv_claim_code_at(run->build, run->pc) : NULL;
    for (unsigned steps = 0; here && steps < FARTHEST_FAIL; steps++) {
        const CvClaimCode *code = cv_claim_code_at(run->build, pc);
        const CvInstr *instr = &run->image->program->code.items[pc];
        CvOpcodeClass class = cv_class_of(instr->op);
        if (!code || code->claim != here->claim)
            return false;
        if (class == CV_CLASS_JUMP)
            pc = instr->target;
        else if (class == CV_CLASS_ALLOC || class == CV_CLASS_FREE || class == CV_CLASS_COMPUTE)
            pc++;
        else
            return class == CV_CLASS_FAIL;
    }
    return false;
}

static void note_fact(CvTerms *terms, CvSym bit, uint32_t value) {
    cv_count_memory(terms, FACT_BYTES);
    if (bit.term)
        *cv_map_slot(terms->ctx, &terms->facts, &bit.term->id, sizeof bit.term->id) = value;
}

// A balanced tree, since the search for a tape looks only so deep.
static CvSym none_of(CvTerms *terms, const CvGoal *goals, uint32_t count) {
    if (count == 0)
        return cv_known(1);
    if (count > 1) {
        CvSym first = none_of(terms, goals, count / 2);
        return cv_both(terms, first, none_of(terms, goals + count / 2, count - count / 2));
    }
    CvSym kept = cv_bit_not(terms, goals->when);
    note_fact(terms, goals->when, 0);
    note_fact(terms, kept, 1);
    return kept;
}

void cv_assume_no_goal(const CvSymRun *run) {
    CV_EACH (goal, run->goals)
        if (!goal->claim)
            cv_lose_track(run->terms, "the way to the assumptions may fault");
    run->terms->assumed = none_of(run->terms, run->goals.items, run->goals.count);
}
