#include "vm/run/claims.h"

#include <assert.h>

#include "vm/base/natural.h"
#include "vm/run/audit.h"
#include "vm/run/reference.h"
#include "vm/run/shown.h"

const CvImage *cv_load_claims(CvContext *ctx, const CvImage *audited, const CvClaimBuild *build,
                              const char **why) {
    if (!build->program) {
        *why = audited->program->claims->unchecked;
        assert(*why);
        return NULL;
    }
    CvBits input = {.length = audited->input_length}; // an image depends only on its length
    CvLoadRequest request = {.raw_input = &input,
                             .tape_length = {true, audited->tape_length},
                             .allowed_errors = {true, audited->allowed_errors}};
    const CvSymbol *symbols = audited->program->symbols.items;
    for (uint32_t id = 0; id < audited->program->symbols.count; id++)
        if (symbols[id].kind == CV_PARAM && audited->symbols[id].known)
            CV_PUSH(ctx, request.defines.members,
                    {.name = symbols[id].name, .number = audited->symbols[id].value});
    uint32_t diags = ctx->diags.count, errors = ctx->errors;
    const CvImage *image = cv_load(ctx, build->program, &request, &input);
    *why = "the claims cannot be loaded";
    for (uint32_t i = ctx->diags.count; i-- > diags;) {
        const CvDiag *diag = &ctx->diags.items[i];
        if (diag->severity == CV_ERROR)
            *why = cv_format(ctx, "%s: %s", cv_place_text(ctx, diag->origin), diag->message);
    }
    ctx->diags.count = diags;
    ctx->errors = errors;
    return image;
}

bool cv_claims_lack_memory(const CvState *state) {
    return state->end == CV_OUT_OF_CLEAN || state->end == CV_HOST_MEMORY;
}

// A claim may call a procedure that real code calls too. A fault in it is then the claim's.
static const CvClaimCode *code_at_fault(const CvClaimBuild *build, const CvState *state) {
    const CvClaimCode *code = cv_claim_code_at(build, state->pc);
    for (uint64_t depth = state->depth; !code && depth > 0; depth--)
        code = cv_claim_code_at(build, state->calls[depth - 1]);
    return code;
}

const CvClaim *cv_broken_claim(const CvClaims *claims, const CvClaimBuild *build,
                               const CvState *state) {
    assert(state->image->program == build->program);
    if (state->end == CV_RUNNING || state->end == CV_HALTED || cv_claims_lack_memory(state))
        return NULL;
    const CvClaimCode *code = code_at_fault(build, state);
    return code ? &claims->list.items[code->claim] : NULL;
}

const char *cv_broken_claim_text(CvContext *ctx, const CvClaims *claims, const CvClaimBuild *build,
                                 const CvState *state) {
    const CvClaimCode *code = code_at_fault(build, state);
    const CvClaim *claim = &claims->list.items[code->claim];
    if (claim->kind == CV_CLAIM_GHOST || state->end != CV_FAILED || state->pc + 1 != code->end)
        return cv_format(ctx, "%s: %s",
                         claim->kind == CV_CLAIM_GHOST ? "ghost code faults"
                                                       : "the claim cannot be worked out",
                         cv_fault_text(ctx, state));
    CvText text = {.ctx = ctx};
    cv_puts(&text, claim->message);
    const char *separator = "; here ";
    CV_EACH (shown, code->shown) {
        uint64_t value;
        CvWide element;
        if (!cv_peek(state, shown->operand, &value, &element))
            continue;
        CvShown whole =
            cv_show_element(ctx, state, shown->operand, element, value, CV_WIDEST_DECIMAL);
        cv_printf(&text, "%s%s%s is %s", separator, whole.part, shown->label, whole.digits);
        separator = ", ";
    }
    return cv_string(&text);
}
