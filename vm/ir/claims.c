#include "vm/ir/claims.h"

#include <stdlib.h>

static int compare_with_code(const void *pc, const void *item) {
    const CvClaimCode *code = item;
    return (*(const uint32_t *)pc >= code->end) - (*(const uint32_t *)pc < code->first);
}

const CvClaimCode *cv_claim_code_at(const CvClaimBuild *build, uint32_t pc) {
    if (!build->code.count)
        return NULL;
    return bsearch(&pc, build->code.items, build->code.count, sizeof(CvClaimCode),
                   compare_with_code);
}
