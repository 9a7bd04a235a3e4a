// Whether two accesses reach the same element, and which refs of a call may.
#ifndef CV_LANG_OVERLAP_H
#define CV_LANG_OVERLAP_H

#include "compiler/lang/syntax.h"

typedef enum { CV_APART, CV_MAY_MEET, CV_SAME } CvOverlap;

// With `trusting`, indices that differ in the text are taken to differ, if both are sizes or both
// stand in the procedure in hand. Without it, only plain numbers tell elements apart.
CvOverlap cv_overlap(const CvAccess *a, const CvAccess *b, bool trusting);

// The access's indices from `first` on, as another procedure sees them; NULL if there are none.
const CvTrees *cv_indices_from_outside(CvContext *ctx, const CvAccess *access, uint32_t first);
bool cv_same_from_outside(const CvAccess *a, const CvAccess *b);
extern const CvTrees cv_any_element;

// An alias for each parameter, or NULL if the call gives its procedure nothing under two names.
CvRefAlias *cv_find_aliases(CvContext *ctx, const CvTree *call);

#endif
