// What a program says of itself. Claims cost nothing because the audited program has none of them:
// the text is compiled again with them as ordinary code, which ends in `fail` where one is broken.
// No engine knows of claims or ghosts.
#ifndef CV_IR_CLAIMS_H
#define CV_IR_CLAIMS_H

#include "vm/ir/program.h"

typedef enum {
    CV_CLAIM_ASSERT,
    CV_CLAIM_ENSURE,
    CV_CLAIM_RESTORES,
    CV_CLAIM_ASSUME,
    CV_CLAIM_DEPTH,
    CV_CLAIM_GHOST, // it claims nothing, but it can fault
} CvClaimKind;

typedef struct {
    CvClaimKind kind;
    CvOrigin origin;
    const char *message; // what it means that the claim is broken, with the user's text if any

    // Of `depth`: at most `most_calls` calls of the procedure are open at once.
    CvName procedure;        // as the text names it
    CV_VEC(uint32_t) copies; // the audited program's procedures that stand for it or its inverse
    CvExprId most_calls; // a size of the `checked` build; CV_NONE without one, or in other kinds
} CvClaim;

// A value that a claim has compared.
typedef struct {
    const char *label; // the source's text for it, as in "Z" or "old(x) + 1"
    CvOperand operand; // it can be read at the `fail`
} CvShownValue;

// Instructions that are there only for a claim. A fault among them is that claim's failure.
typedef struct {
    uint32_t first, end;
    uint32_t claim;
    CV_VEC(CvShownValue) shown; // if the last instruction is the claim's `fail`
} CvClaimCode;

// A build of the text that has claims as code. It starts with the audited program's symbols, under
// the same ids, and has no other parameter or view.
typedef struct {
    const CvProgram *program;
    CV_VEC(CvClaimCode) code; // by rising `first`, and apart
} CvClaimBuild;

struct CvClaims {
    CV_VEC(CvClaim) list;
    CvClaimBuild checked; // the whole text. Its real code draws, prints and halts as audited
    // Only the `assume`s: it writes no tape bit, and halts unless one is broken. Its `program` is
    // NULL if there is none.
    CvClaimBuild assumed;
    // Why `checked.program` is NULL: with its claims, the text is past a limit of the compiler.
    // `assumed.program` may then be missing too. NULL if all is there.
    const char *unchecked;
};

// The code that an instruction is part of, or NULL if it is real code.
const CvClaimCode *cv_claim_code_at(const CvClaimBuild *build, uint32_t pc);

#endif
