// What the files that lower wide integers share.
//
// An integer is some full words of 64 bits, and a top word with the rest. A view has them all in
// one array, as vm/ir/wide.h lays out. A variable has two registers, so that its top word is
// charged only for the bits that it holds: the place's `base` has the top words, and its `low` the
// others.
//
// The commonest updates go word by word. All else goes bit by bit, so that it needs no word of
// clean memory.
#ifndef CV_LANG_WIDE_PARTS_H
#define CV_LANG_WIDE_PARTS_H

#include "compiler/lang/wide.h"

// wide_place.c. An integer here is a place with no indices left to give; it may be narrow.
CvExprId cv_full_words(CvLowering *lowering, CvExprId width);
CvExprId cv_top_bits(CvLowering *lowering, CvExprId width);
CvPlace cv_locate_integer(CvLowering *lowering, const CvTree *tree, CvAccesses later);
CvPlace cv_narrow_integer(CvLowering *lowering, CvField field);
CvOperand cv_full_word(CvLowering *lowering, const CvPlace *x, CvOperand number);
CvOperand cv_top_word(CvLowering *lowering, const CvPlace *x);
CvPlace cv_top_of(CvLowering *lowering, const CvPlace *x); // that word, as a narrow integer
CvExprId cv_has_no_spare_bits(CvLowering *lowering, const CvPlace *x);
// Refuses at loading two wide views that '@' lets overlap, unless their integers coincide.
void cv_need_aligned(CvLowering *lowering, const CvPlace *x, const CvPlace *y);
CvOperand cv_wide_scratch(CvLowering *lowering, CvExprId width);
CvOperand cv_wide_flag(CvLowering *lowering);

// A bit past the top reads as 0, and is not flipped. Either may change `k`, and put it back.
void cv_jump_on_bit(CvLowering *lowering, const CvPlace *x, CvOperand k, bool truth,
                    CvLabel target);
void cv_flip_bit(CvLowering *lowering, const CvPlace *x, CvOperand k);

// wide_control.c. A loop over 0 <= counter < count. A jump to `next` ends a round.
typedef struct {
    CvOperand counter;
    CvExprId count;
    bool downwards;
    CvLabel top, next, end;
    uint32_t mark;
} CvCount;

// The counter can hold any value below `range`. An upward count may be given a later start.
CvCount cv_begin_count(CvLowering *lowering, CvExprId count, CvExprId range, bool downwards,
                       const CvOperand *start);
void cv_end_count(CvLowering *lowering, const CvCount *count);

// A chain of cases, of which the first runs whose size is not 0. cv_case and cv_other_case each
// start one, and are false if the text shows that it never runs, so that it needs no code.
typedef struct {
    CvBuilder *builder;
    CvLabel next, end;
    bool settled;
} CvCases;

CvCases cv_begin_cases(CvBuilder *builder);
bool cv_case(CvCases *cases, CvExprId condition);
bool cv_other_case(CvCases *cases);
void cv_end_cases(CvCases *cases);
CvExprId cv_size_test(CvBuilder *builder, CvExprOp op, CvExprId a, CvExprId b); // a == b, or a < b

// wide_words.c. `op` is CV_X_ADD, CV_X_SUB, CV_X_XOR or CV_X_STORE, and x is wide. y is wide too,
// and may be x.
void cv_update_by_words(CvLowering *lowering, const CvPlace *x, CvExprOp op, const CvPlace *y);
void cv_update_by_word(CvLowering *lowering, const CvPlace *x, CvExprOp op, CvOperand word);
void cv_swap_integers(CvLowering *lowering, const CvPlace *x, const CvPlace *y); // of one width
void cv_swap_bits(CvLowering *lowering, const CvPlace *x, CvOperand i, const CvPlace *y,
                  CvOperand j);

// wide_width.c. Unlike those of width.h, these know of no limit of 64.
CvExprId cv_wide_max(CvBuilder *builder, CvExprId a, CvExprId b);
bool cv_wide_within(const CvBuilder *builder, CvExprId a, CvExprId b); // a <= b, by the text
bool cv_goes_by_bits(CvLowering *lowering, const CvTree *tree); // its operator is worked out wide
CvExprId cv_width_in_ring(CvLowering *lowering, const CvTree *tree, CvExprId ring);

// An expression whose places have been located, and whose narrow parts have been worked out.
typedef enum { CV_W_INTEGER, CV_W_WORD, CV_W_LITERAL, CV_W_OPERATOR } CvWideKind;

typedef struct CvWideValue {
    CvWideKind kind;
    const CvTree *tree;
    CvExprId width; // the most that it can need
    CvPlace integer;
    CvOperand word; // or the count of a shift. A negative size goes on with ones
    CvExprOp op;    // of two parts, but a shift and CV_X_INVERT have only `a`
    struct CvWideValue *a, *b;
    CvOperand state; // while a stream runs: a carry, or how far `a` has been read
} CvWideValue;

// wide_value.c. All is worked out mod 2^ring. `later` is what the statement's calls may change.
CvWideValue *cv_wide_value(CvLowering *lowering, const CvTree *tree, CvExprId ring,
                           CvAccesses later);
CvWideValue *cv_integer_value(CvLowering *lowering, const CvTree *like, CvPlace integer);
CvWideValue *cv_word_value(CvLowering *lowering, const CvTree *like, CvOperand word);
CvWideValue *cv_wide_operator(CvLowering *lowering, CvExprOp op, CvWideValue *a, CvWideValue *b,
                              CvExprId ring);
CvWideValue *cv_wide_shift(CvLowering *lowering, CvExprOp op, CvWideValue *a, CvOperand count,
                           CvExprId ring);
bool cv_is_one_word(CvLowering *lowering, const CvWideValue *value); // with only zeros above it
bool cv_is_operator(const CvWideValue *value, CvExprOp op);
bool cv_has_operator(const CvWideValue *value, CvExprOp op);

// wide_stream.c. A stream gives the bits of a value, one for each run of its code. One that carries
// must be asked for bits 0, 1, 2 and so on; any other gives them in any order.
bool cv_carries(const CvWideValue *value);
CvWideValue *cv_open_stream(CvLowering *lowering, const CvWideValue *value, CvExprId ring);
void cv_jump_on_stream(CvLowering *lowering, const CvWideValue *stream, CvExprId ring, CvOperand k,
                       bool truth, CvLabel target);

// wide_compare.c. Jumps to `less` or `greater` if the sides differ, and goes on if they are equal.
void cv_compare_wide(CvLowering *lowering, CvWideValue *const sides[2], CvExprId ring, CvLabel less,
                     CvLabel greater);

// wide_update.c. x op= value, for any operator that a value can have, or CV_X_STORE.
void cv_update_integer(CvLowering *lowering, const CvPlace *x, CvExprOp op, CvWideValue *value,
                       CvExprId ring);

#endif
