// Every producer of a program goes through here: the assembler, the compiler and the passes.
// An error is reported as it arises, and building goes on unless it calls cv_give_up.
#ifndef CV_IR_BUILDER_H
#define CV_IR_BUILDER_H

#include "vm/ir/structure.h"

typedef uint32_t CvLabel;

typedef struct {
    CvName name; // may be NULL
    CvOrigin origin;
    uint32_t pc; // CV_NONE until it is placed
} CvLabelInfo;

typedef struct {
    CvContext *ctx;
    CvProgram *program; // so far: jumps hold labels, and calls hold indexes of `callees`
    CvOrigin origin;    // what is built next comes from here
    uint32_t proc;      // the open procedure, or CV_NONE
    jmp_buf *escape;    // where cv_give_up goes; NULL outside cv_build
    bool past_limit;    // an error was of the program's size, not of its meaning

    uint32_t errors_before, instances;
    CvMap exprs, symbols, registers, live, procs, callee_names;
    CvMap reserved; // the names of registers that are yet to be copied in
    CV_VEC(uint32_t) depths;
    CV_VEC(CvLabelInfo) labels;
    CV_VEC(CvName) callees;
    CvStructure structure;
    uint32_t region; // the innermost open one, or CV_NONE
} CvBuilder;

CvBuilder *cv_builder_new(CvContext *ctx);

// Starts with the sizes, views and directives of `base`, under the same ids, but no procedures.
CvBuilder *cv_builder_like(CvContext *ctx, const CvProgram *base);

// Runs emit(state), which makes the procedures, then links and verifies them. NULL if there has
// been an error since the builder was made.
CvProgram *cv_build(CvBuilder *builder, void (*emit)(void *state), void *state);
CvProgram *cv_link(CvBuilder *builder); // its last step

// After an error that nothing can follow, such as a limit: unwinds to cv_build. Nothing leaks,
// since all memory is the context's, even that of flex and bison.
_Noreturn void cv_give_up(CvBuilder *builder);
_Noreturn void cv_give_up_at_limit(CvBuilder *builder); // sets `past_limit` too

// Size expressions. Parts past the operator's arity are ignored.
CvExprId cv_number(CvBuilder *builder, CvWide value);
CvExprId cv_size_of_symbol(CvBuilder *builder, uint32_t symbol);
CvExprId cv_expr(CvBuilder *builder, CvExprOp op, const CvExprId parts[]);
CvExprId cv_unary(CvBuilder *builder, CvExprOp op, CvExprId a);
CvExprId cv_binary(CvBuilder *builder, CvExprOp op, CvExprId a, CvExprId b);
CvExprId cv_leaf(CvBuilder *builder, CvExprOp c_or_n);

// Sizes and views, and the directives that a program has at most once.
uint32_t cv_define(CvBuilder *builder, CvSymbolKind kind, CvName name, CvExprId value,
                   CvShape shape);
uint32_t cv_find_symbol(const CvBuilder *builder, CvName name); // or CV_NONE
CvName cv_unused_name(CvBuilder *builder, const char *stem);    // for a new size or view
void cv_require(CvBuilder *builder, CvExprId condition, const char *text);
void cv_set_directive(CvBuilder *builder, CvDirective *directive, CvExprId value);

// The same value, as a new constant if it is deep, to keep generated sizes within the nesting
// limit.
CvExprId cv_shallow(CvBuilder *builder, const char *stem, CvExprId value);

void cv_begin_proc(CvBuilder *builder, CvName name);
void cv_end_proc(CvBuilder *builder);

// Registers are found by name and instance. cv_new_instance gives one that nothing has yet.
uint32_t cv_new_instance(CvBuilder *builder);
CvOperand cv_add_param(CvBuilder *builder, CvName name, uint32_t instance, CvExprId width);
CvOperand cv_emit_alloc(CvBuilder *builder, CvName name, uint32_t instance, CvShape shape);
uint32_t cv_live_register(const CvBuilder *builder, CvName name, uint32_t instance); // or CV_NONE

// Stands for main's register of this name until linking, since main may come last.
CvOperand cv_global(CvBuilder *builder, CvName name, uint32_t instance);
bool cv_is_unresolved(const CvBuilder *builder, CvOperand operand);

// Says that nothing of this name can be used here, and what may have been meant.
void cv_report_unknown(CvBuilder *builder, CvOrigin origin, CvName name, uint32_t instance,
                       uint32_t proc);

CvLabel cv_new_label(CvBuilder *builder, CvName name);
void cv_place_label(CvBuilder *builder, CvLabel label);
uint32_t cv_callee(CvBuilder *builder, CvName name);

// A region holds what is emitted between these two. Its place and origin are filled in here.
void cv_begin_region(CvBuilder *builder, CvCodeRegion region);
void cv_end_region(CvBuilder *builder);

// Takes op, the operands (which it copies), has_result, target and text from `instr`.
void cv_emit(CvBuilder *builder, CvInstr instr);

// Stands in for a statement that had an error, so that the error has no sequels.
void cv_emit_placeholder(CvBuilder *builder);

#define CV_OPERANDS(...)                    \
    .operands = (CvOperand[]){__VA_ARGS__}, \
    .operand_count = sizeof((CvOperand[]){__VA_ARGS__}) / sizeof(CvOperand)
#define CV_EMIT(builder, opcode, ...) \
    cv_emit(builder, (CvInstr){.op = opcode, CV_OPERANDS(__VA_ARGS__)})
#define CV_EMIT_JUMP(builder, opcode, label, ...) \
    cv_emit(builder, (CvInstr){.op = opcode, .target = label, CV_OPERANDS(__VA_ARGS__)})

void cv_emit_jmp(CvBuilder *builder, CvLabel label);
void cv_emit_fail(CvBuilder *builder, const char *text);
CvOperand cv_constant(CvBuilder *builder, uint64_t value);

#endif
