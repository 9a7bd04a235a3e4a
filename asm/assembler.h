// The assembler's state, shared by its files: directives, operands, instructions and macros.
#ifndef CV_ASM_ASSEMBLER_H
#define CV_ASM_ASSEMBLER_H

#include "asm/include.h"
#include "asm/syntax.h"

// What an expression or a macro's argument stands for.
typedef struct {
    enum {
        CV_VALUE_BAD,  // an error has been reported
        CV_VALUE_NAME, // not yet known to be a register, a view, a size, a label or a procedure
        CV_VALUE_OPERAND,
        CV_VALUE_SUM, // of terms: good only as an index
    } kind;
    CvName name;
    uint32_t register_instance, label_instance;
    CvOperand operand;
    CvIndex sum;
    CvOrigin origin;
} CvValue;

typedef struct {
    uint64_t instructions, uses, depth;
} CvMacroCost;

typedef struct {
    CvName name;
    CvOrigin origin;
    uint32_t id, param_count;
    CV_VEC(CvStatement) body;
    CV_VEC(CvName) registers; // its private ones
    CvMacroCost cost;         // of one use; all 0 until it is needed
    bool used;
} CvMacro;

// Where statements are being read: a file, or one use of a macro.
typedef struct {
    const CvSource *source;
    const CvMacro *macro;
    const CvOrigin *use;
    uint32_t first_argument, instance, depth;
} CvScope;

struct CvAssembler {
    CvContext *ctx;
    CvBuilder *builder;
    CvIncludes includes;
    CvMap mnemonics; // by name as typed: an opcode, or CV_OPCODE_COUNT + an alias
    CvMap labels;    // by name, procedure and instance
    CvMap macro_ids; // by name
    CvMap locals;    // by name, macro and CvLocalKind: a parameter's position, or 0
    CV_VEC(CvMacro *) macros;
    CvMacro *defining;
    CV_VEC(CvValue) arguments; // a stack, for the macros being expanded
    CV_VEC(CvOperand) operands;
    CV_VEC(CvOrigin *) spare_uses;
    uint64_t macro_uses;
};

typedef enum { CV_LOCAL_PARAM, CV_LOCAL_REGISTER, CV_LOCAL_LABEL } CvLocalKind;

static inline CvOrigin cv_asm_origin(const CvScope *scope, CvSpan span) {
    return (CvOrigin){scope->source, span.start, span.end - span.start, scope->use};
}

static inline uint32_t cv_node_count(const CvNode *list) {
    uint32_t count = 0;
    for (; list; list = list->next)
        count++;
    return count;
}

// operand.c. Those that return false have reported why.
CvValue cv_asm_value(CvAssembler *as, const CvScope *scope, const CvNode *node);
bool cv_asm_operand(CvAssembler *as, const CvScope *scope, const CvNode *node, CvRole role,
                    CvOperand *operand);
bool cv_asm_bare_name(CvAssembler *as, const CvScope *scope, const CvNode *node, const char *what,
                      CvValue *name);
CvExprId cv_asm_size(CvAssembler *as, const CvScope *scope, const CvNode *node); // 0 after an error
CvShape cv_asm_shape(CvAssembler *as, const CvScope *scope, const CvNode *declaration);
// The same, but its width may be `wide(bits)`.
CvShape cv_asm_view_shape(CvAssembler *as, const CvScope *scope, const CvNode *declaration);

// instruction.c
uint32_t cv_asm_mnemonic(CvAssembler *as, CvName name); // or CV_NONE
CvLabel *cv_asm_label_slot(CvAssembler *as, CvName name, uint32_t instance);
void cv_asm_code(CvAssembler *as, const CvScope *scope, const CvStatement *statement);

// macro.c
void cv_asm_begin_macro(CvAssembler *as, const CvScope *scope, const CvStatement *heading);
void cv_asm_record(CvAssembler *as, const CvScope *scope, const CvStatement *statement);
uint32_t cv_asm_local(const CvAssembler *as, const CvMacro *macro, CvName name, CvLocalKind kind);
CvMacro *cv_asm_find_macro(const CvAssembler *as, CvName name);
bool cv_asm_expand(CvAssembler *as, const CvScope *scope, CvMacro *macro, const CvStatement *use);

#endif
