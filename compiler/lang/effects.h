// What code reads and writes, by the names that it uses. A call counts as all that its callee does.
#ifndef CV_LANG_EFFECTS_H
#define CV_LANG_EFFECTS_H

#include "compiler/lang/syntax.h"

// Each adds to `found`, and takes NULL for nothing.
void cv_find_in_tree(CvContext *ctx, const CvTree *tree, CvAccesses *found);
void cv_find_in_indices(CvContext *ctx, const CvTree *place, CvAccesses *found);
void cv_find_in_statement(CvContext *ctx, const CvStmt *statement, CvAccesses *found);
void cv_find_in_body(CvContext *ctx, const CvBody *body, CvAccesses *found);

// A use of this place, as it stands.
CvAccess cv_access_to(const CvTree *place, bool writes);

// What a call reads before its procedure starts.
void cv_find_in_arguments(CvContext *ctx, const CvTree *call, CvAccesses *found);

// Whether the statement may end its block early.
bool cv_may_leave(const CvStmt *statement);

// The first call in the tree whose callee has effects, or NULL.
const CvTree *cv_call_with_effects(const CvTree *tree);

// Unless its refs or its locals force that, only a light procedure is inlined. One that leads to
// recursion never is, since each further call of a recursive procedure may cost a bit per frame.
bool cv_prefers_inlining(const CvFunction *function);

#endif
