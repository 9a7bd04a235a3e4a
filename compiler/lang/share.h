// One copy of a parameter for a whole recursion.
//
// Parameters that calls hand on to one another form a family, which gets one register of main. That
// lives only round main's call, and the procedure that main calls has a member of the family, so it
// costs what that parameter did. Any other call puts its argument in the register, and afterwards
// puts back the old value, in the first of these ways that serves:
//
//     f(d)         nothing to do
//     f(d - k)     d -= k, and then d += k
//     f(local)     swap the two, and swap them back
//     f(7)         the same with a new local, which costs what the callee's parameter did
//
// So no moment of any run has more clean bits than before. This is done to the finished program,
// since what each step costs is then plain to see.
#ifndef CV_LANG_SHARE_H
#define CV_LANG_SHARE_H

#include <assert.h>

#include "compiler/lang/width.h"

// `program` is what the builder made, and `full_widths` are those of its registers before they were
// trimmed. Gives it back if there is nothing to share.
CvProgram *cv_share_parameters(CvBuilder *builder, CvProgram *program, const CvExprId *full_widths);

typedef CV_VEC(CvInstr) CvInstrs;

typedef struct {
    CvContext *ctx;
    CvBuilder *builder; // for its sizes, and for fresh instances
    const CvProgram *program;

    // By instruction.
    bool *is_target, *starts_region, *follows_region;

    // By register.
    const CvExprId *full_widths;
    uint32_t *alloc;  // its last `alloc`, or CV_NONE
    bool *is_written; // by a procedure other than main
    uint32_t *family; // the member whose register serves for all, or CV_NONE if it is not shared

    bool tape_is_written; // by a procedure other than main
} CvSharing;

static inline CvOperand cv_register_operand(uint32_t reg) {
    return (CvOperand){CV_REGISTER, reg, NULL};
}

// share_change.c

// An argument that is worked out in a temporary, and could be in the parameter that it comes from.
typedef struct {
    uint32_t temporary;
    uint32_t first, end; // the instructions that make it
    CvInstrs forwards, backwards;
    bool needs_room; // it has further temporaries, or may fault
} CvChange;

// False unless this argument is `param`, changed in a way that can be undone after the call.
bool cv_find_change(const CvSharing *sharing, uint32_t call, uint32_t position, uint32_t param,
                    CvChange *change);
bool cv_operand_uses(CvOperand operand, uint32_t reg);
bool cv_code_uses(const CvInstr *code, uint32_t count, uint32_t reg);
bool cv_equal_widths(const CvSharing *sharing, uint32_t a, uint32_t b);

// Whether the parameter has the value that it was given whenever its procedure returns.
bool cv_comes_back(const CvSharing *sharing, uint32_t param);

// share_rewrite.c

// A program that is made from another, instruction by instruction.
typedef struct {
    CvContext *ctx;
    const CvProgram *from;
    CvProgram *to;     // its jumps, calls and registers go by the old numbers until the end
    uint32_t *new_pc;  // where each old instruction's code starts
    uint32_t *new_end; // and where it ends
    CvOrigin origin;
} CvRewrite;

void cv_rewrite_add(CvRewrite *rewrite, CvInstr instr); // it copies the operands
#define CV_REWRITE_ADD(rewrite, opcode, ...) \
    cv_rewrite_add(rewrite, (CvInstr){.op = opcode, CV_OPERANDS(__VA_ARGS__)})

// Each gives NULL if the program would be past the limit on instructions.
CvProgram *cv_rewrite_shared(const CvSharing *sharing);
CvProgram *cv_write_into_main(const CvSharing *sharing, uint32_t proc); // of its only call

// Reads the call's arguments to no effect, so that a fault comes before any bits are taken for it.
void cv_touch_arguments(CvRewrite *rewrite, const CvInstr *call);

// share_call.c

// How a call hands over its shared parameters.
typedef struct {
    CvChange **changes; // by position; NULL where there is none
    CV_VEC(CvChange *) order;
} CvHandover;

CvHandover cv_plan_handover(const CvSharing *sharing, uint32_t pc);
void cv_hand_over(const CvSharing *sharing, CvRewrite *rewrite, uint32_t pc, CvHandover plan);

#endif
