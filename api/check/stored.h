// The members of a check's JSON that merging and resuming read back. docs/formats.md has them.
#ifndef CV_API_CHECK_STORED_H
#define CV_API_CHECK_STORED_H

#include "api/check.h"
#include "api/check/walk.h"

enum { CV_NEWEST_SHARD_VERSION = 3 };

// Each gives its member's checksum. A counterexample can be read only after the scope.
uint32_t cv_walk_scope(CvNode *root, CvCheckScope *scope);
uint32_t cv_walk_counterexample(CvNode *root, CvCheckReport *report);

void cv_walk_bits(CvNode *node, const char *key, CvBits *bits);
void cv_walk_tally(CvNode *outer, CvTally *tally);
void cv_walk_details(CvNode *outer, CvTally *tally);

// Gives the shard's version.
uint64_t cv_walk_shard(CvNode *root, CvCheckReport *report, uint32_t scope_sum,
                       uint32_t counterexample_sum);

#endif
