// Flattening: recursion becomes jumps, with an explicit stack.
#ifndef CV_PASS_FLATTEN_H
#define CV_PASS_FLATTEN_H

#include "vm/load/image.h"

// The image is of a pinned program. The new program is not recursive, and runs as the original
// does wherever that stays within `clean_limit`. A run that goes deeper may end in a `fail`.
//
// All recursion shares one array of bits, `stack`, and its pointer, `top`. They are live during
// those calls of main that can lead to recursion. A frame takes no more bits on the stack than it
// was charged, and the stack's length is `clean_limit` less the fewest bits that can be live
// outside it. So once the calls are inlined, the peak is at most the sum of:
// - the stack's length, and bits(length) for `top`;
// - the most that a chain of calls holds, counting one frame for each group of procedures that
//   lead to each other;
// - the most that one call within a group needs: its arguments (and then the widest again, in
//   place of the frame); or its result, and clog2(width) + clog2(length) to move a register; or
//   its result and return site, and the clog2 of that site's width.
CvProgram *cv_flatten(CvContext *ctx, const CvImage *image, uint64_t clean_limit);

#endif
