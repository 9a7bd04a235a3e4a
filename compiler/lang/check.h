// The state of the checker, shared by its files: real code, and claims.
#ifndef CV_LANG_CHECK_H
#define CV_LANG_CHECK_H

#include "compiler/lang/syntax.h"

typedef struct {
    CvDecl *decl;
    uint32_t hidden; // the entry of the same name that it hides, or CV_NONE
} CvScopeEntry;

typedef struct {
    CvContext *ctx;
    CvUnit *unit;
    CvBuilder *builder;
    CvMap functions, visible; // by name: an id, and a position in `scope`
    CV_VEC(CvScopeEntry) scope;
    uint32_t block_start; // where the innermost block's names start in `scope`
    CvFunction *function; // NULL outside them
    uint32_t loops;       // within the ghost block, if it is in one
    CvDecls tape_views;   // those that wait for the width of registers mod P

    CvClaimTree *claim; // the innermost one, or NULL
    bool is_outermost;  // that claim stands in the outermost block of its procedure's body
    bool in_past;       // the tree in hand is worked out where its `ensure` stands
    CvDecls quantified; // the counters of the `all`s and `sum`s round the tree in hand
} CvChecker;

// Whether what is in hand is left out of the audited program.
static inline bool cv_in_ghost(const CvChecker *checker) {
    return checker->claim || (checker->function && checker->function->is_ghost);
}

// check.c
void cv_check_statements(CvChecker *checker, const CvBody *body);
void cv_check_value(CvChecker *checker, CvTree *tree);
CvExprId cv_check_size(CvChecker *checker, CvTree *tree); // CV_NONE for no tree
void cv_check_count(CvChecker *checker, CvTree *call, uint32_t wanted);

// With `whole`, it may also be an array or a row of one.
void cv_check_place(CvChecker *checker, CvTree *tree, bool whole);

// After an error the tree stands as the number 0, so that the error has no sequels.
void cv_spoil(CvChecker *checker, CvTree *tree);

// check_residue.c
void cv_check_modulus(CvChecker *checker, const CvDecl *decl);
void cv_check_residue_view(CvChecker *checker, const CvStmt *statement);
void cv_widen_residues(CvChecker *checker); // once all the views are known

// check_claim.c
void cv_check_claim(CvChecker *checker, const CvBody *body, uint32_t position);
void cv_check_old(CvChecker *checker, CvTree *call, bool whole);

// For a name that nothing declares. False unless it is the `result` of a claim.
bool cv_check_result(CvChecker *checker, CvTree *tree);

// What the statement does that ghost code may not do, or NULL.
const char *cv_ghost_problem(const CvChecker *checker, const CvStmt *statement);

#endif
