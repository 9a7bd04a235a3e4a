// Loops and choices that sizes alone steer, so that one piece of code serves every width.
#include "compiler/lang/wide_parts.h"

CvCount cv_begin_count(CvLowering *lowering, CvExprId count, CvExprId range, bool downwards,
                       const CvOperand *start) {
    CvBuilder *builder = lowering->builder;
    CvCount loop = {.count = count, .downwards = downwards, .mark = lowering->live.count};
    loop.top = cv_new_label(builder, NULL);
    loop.next = cv_new_label(builder, NULL);
    loop.end = cv_new_label(builder, NULL);
    CV_EMIT_JUMP(builder, CV_JGE, loop.end, start ? *start : cv_constant(builder, 0),
                 cv_size_operand(count));
    loop.counter = cv_wide_scratch(lowering, cv_fold(builder, CV_X_CLOG2, range, 0));
    if (downwards)
        CV_EMIT(builder, CV_SUB, loop.counter, cv_size_operand(count), cv_constant(builder, 1));
    else if (start)
        CV_EMIT(builder, CV_MOV, loop.counter, *start);
    cv_place_label(builder, loop.top);
    return loop;
}

void cv_end_count(CvLowering *lowering, const CvCount *count) {
    CvBuilder *builder = lowering->builder;
    cv_free_since(lowering, count->mark + 1);
    cv_place_label(builder, count->next);
    if (count->downwards) {
        CV_EMIT_JUMP(builder, CV_JEQ, count->end, count->counter, cv_constant(builder, 0));
        CV_EMIT(builder, CV_SUB, count->counter, count->counter, cv_constant(builder, 1));
        cv_emit_jmp(builder, count->top);
    } else {
        CV_EMIT_JUMP(builder, CV_LOOP, count->top, count->counter, cv_size_operand(count->count));
    }
    cv_free_since(lowering, count->mark);
    cv_place_label(builder, count->end);
}

CvExprId cv_size_test(CvBuilder *builder, CvExprOp op, CvExprId a, CvExprId b) {
    assert(op == CV_X_EQ || op == CV_X_LT);
    return a == b ? cv_number(builder, op == CV_X_EQ) : cv_fold(builder, op, a, b);
}

CvCases cv_begin_cases(CvBuilder *builder) {
    return (CvCases){builder, .next = CV_NONE, .end = cv_new_label(builder, NULL)};
}

bool cv_other_case(CvCases *cases) {
    if (cases->next != CV_NONE) {
        cv_emit_jmp(cases->builder, cases->end);
        cv_place_label(cases->builder, cases->next);
        cases->next = CV_NONE;
    }
    return !cases->settled;
}

bool cv_case(CvCases *cases, CvExprId condition) {
    CvBuilder *builder = cases->builder;
    uint64_t holds;
    if (!cv_other_case(cases))
        return false;
    if (cv_known_number(builder, condition, &holds))
        return cases->settled = holds != 0;
    cases->next = cv_new_label(builder, NULL);
    CV_EMIT_JUMP(builder, CV_JEQ, cases->next, cv_size_operand(condition), cv_constant(builder, 0));
    return true;
}

void cv_end_cases(CvCases *cases) {
    if (cases->next != CV_NONE)
        cv_place_label(cases->builder, cases->next);
    cv_place_label(cases->builder, cases->end);
}
