// Blocks whose live set differs from that of the text before them.
//
// A program stores no live sets: a register is live from its `alloc` to its `free`, in the order of
// the text. So such a block is written after a few `alloc` and `free` that no run reaches. A pass
// says here what a block has live, and these functions write them.
#ifndef CV_PASS_BLOCK_H
#define CV_PASS_BLOCK_H

#include "compiler/pass/copy.h"

// Registers of the builder that a jump takes to its target, beside those that stay live anyway.
typedef CV_VEC(CvOperand) CvCarried;
#define CV_CARRIED(...)                               \
    ((CvCarried){.items = (CvOperand[]){__VA_ARGS__}, \
                 .count = sizeof((CvOperand[]){__VA_ARGS__}) / sizeof(CvOperand)})

// Ends a block with a jump. What it carries is not live in the text that follows.
void cv_jump_with(CvBuilder *builder, CvLabel target, CvCarried carried);

// Begins a block, which only jumps reach, with what they carry. That was declared earlier.
void cv_begin_block(CvBuilder *builder, CvLabel label, CvCarried carried);

// Between blocks: of the old program's registers, the last had `from` live, and the next has `to`.
void cv_change_live_set(CvCopier *copier, CvRegSet from, CvRegSet to);

// Ends a procedure whose last block has ended. The text may not end in `alloc` or `free`.
void cv_end_blocks(CvBuilder *builder);

#endif
