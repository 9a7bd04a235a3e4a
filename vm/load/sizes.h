// The values of a program's size expressions. One that has no value carries the reason instead,
// and becomes an error only if something needs it.
#ifndef CV_LOAD_SIZES_H
#define CV_LOAD_SIZES_H

#include "vm/ir/program.h"

typedef struct {
    bool known;
    CvWide value;
} CvGiven;

typedef struct {
    CvContext *ctx;
    const CvProgram *program;
    CvGiven *params; // by symbol
    CvGiven tape_length, input_length;
    bool may_be_open; // then it is no error that a parameter, C or N has no value,
    bool is_open;     // and this says that one was needed

    // By expression, as of the last cv_evaluate.
    CvWide *values;
    CvExprId *failed; // the part that has no value, or CV_NONE
    bool *reported;
    CvGiven *gfpolys; // by degree, once found
} CvSizes;

CvSizes cv_sizes_new(CvContext *ctx, const CvProgram *program);
void cv_evaluate(CvSizes *sizes);
CvGiven cv_symbol_value(const CvSizes *sizes, uint32_t symbol);

// False if the expression has no value: after a report at `user`, unless it may be open.
bool cv_need(CvSizes *sizes, CvExprId expr, CvOrigin user);

// Also if it lies outside least..most. `rule` says what is allowed.
bool cv_need_within(CvSizes *sizes, CvExprId expr, CvOrigin user, CvWide least, CvWide most,
                    const char *rule);

#endif
