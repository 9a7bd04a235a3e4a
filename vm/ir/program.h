// A program whose sizes are still expressions: what a .cbc holds. It comes from the builder or the
// decoder, and both end in the verifier, so a CvProgram in hand obeys every rule of the machine.
#ifndef CV_IR_PROGRAM_H
#define CV_IR_PROGRAM_H

#include "vm/base/diag.h"
#include "vm/base/limits.h"
#include "vm/ir/expr.h"
#include "vm/ir/opcodes.h"
#include "vm/ir/regset.h"

typedef struct {
    CvExprId width;
    CvExprId length; // CV_NONE for one field
    // An array that the user wrote with several dimensions keeps them, to name its elements by.
    uint32_t rank;
    const CvExprId *dimensions;
    // A view of wide values is an array of their words, as wide.h lays out. Its dimensions, of any
    // rank, count values.
    bool is_wide;
    CvExprId value_width; // if it is wide
} CvShape;

typedef enum { CV_PARAM, CV_CONST, CV_INPUT, CV_CAT } CvSymbolKind;

// A size or a view.
typedef struct {
    CvSymbolKind kind;
    CvName name;
    CvOrigin origin;
    CvExprId value; // a constant's value, a parameter's default, or where a view is placed
    CvShape shape;  // of a view
    bool is_inout;  // a view of the tape that holds the caller's data, and may change
} CvSymbol;

// All that a procedure declares under one name with one shape is one register.
typedef struct {
    CvName name;
    uint32_t instance; // 0, or what keeps a macro's or a pass's register apart from its namesakes
    uint32_t proc;
    CvShape shape;
    CvOrigin origin;
} CvRegister;

typedef enum { CV_SIZE, CV_REGISTER, CV_VIEW } CvOperandKind;

typedef struct {
    CvOperandKind kind;
    uint32_t id;                 // of an expression, a register or a symbol
    const struct CvIndex *index; // NULL unless it is an element
} CvOperand;

typedef struct {
    CvExprId factor;
    CvOperand operand;
} CvTerm;

typedef struct CvIndex {
    CvExprId offset;
    uint32_t term_count;
    CvTerm terms[CV_MAX_INDEX_TERMS];
} CvIndex;

typedef struct {
    CvOpcode op;
    uint32_t operand_count;
    const CvOperand *operands;
    bool has_result;  // a call's last operand is its `-> d`
    uint32_t target;  // a jump's instruction, or a call's procedure
    const char *text; // of `fail`
    CvName label;     // a name for listings to give this place, or NULL
    CvOrigin origin;

    // Worked out by the verifier.
    uint32_t proc;
    CvRegSet live; // the procedure's registers, just before the instruction
    uint32_t site; // which of its procedure's calls a call is
} CvInstr;

typedef struct {
    CvName name;
    CvOrigin origin;
    uint32_t first, end; // its instructions
    CV_VEC(uint32_t) params;

    // Worked out by the verifier.
    CV_VEC(uint32_t) sites; // the calls that name it
    uint32_t component;     // equal for procedures that can lead to each other; less for callees
    bool recursive;
    CvRegSet globals; // registers of main that it, or anything that it calls, uses
} CvProc;

typedef struct {
    CvExprId value; // CV_NONE if the directive is absent
    CvOrigin origin;
    const char *text; // of .require
} CvDirective;

typedef struct CvStructure CvStructure;
typedef struct CvClaims CvClaims;
typedef struct CvLoweredCircuit CvLoweredCircuit;

typedef struct {
    CV_VEC(CvExpr) exprs;
    CV_VEC(CvSymbol) symbols;
    CV_VEC(CvDirective) requirements;
    CvDirective errors, tape;
    bool varies;
    CV_VEC(CvRegister) registers;
    CV_VEC(CvProc) procs;
    CV_VEC(CvInstr) code;
    uint32_t main;
    const CvStructure *structure; // or NULL; see structure.h
    const CvClaims *claims;       // or NULL; see claims.h
    // The circuit that it was lowered from, or NULL. No engine reads it, and no .cbc keeps it.
    const CvLoweredCircuit *circuit;

    // Worked out by the verifier.
    CvRegSets sets;
    const uint32_t *callees_first; // the procedures, by rising component
} CvProgram;

static inline CvShape cv_scalar(CvExprId width) {
    return (CvShape){.width = width, .length = CV_NONE};
}

static inline CvShape cv_array(CvExprId length, CvExprId width) {
    return (CvShape){.width = width, .length = length};
}

static inline CvOperand cv_size_operand(CvExprId expr) {
    return (CvOperand){CV_SIZE, expr, NULL};
}

static inline bool cv_is_view(const CvSymbol *symbol) {
    return symbol->kind == CV_INPUT || symbol->kind == CV_CAT;
}

static inline uint32_t cv_argument_count(const CvInstr *call) {
    return call->operand_count - call->has_result;
}

static inline CvRole cv_role(const CvInstr *instr, uint32_t operand) {
    const CvOpcodeInfo *info = &cv_opcodes[instr->op];
    if (instr->has_result && operand + 1 == instr->operand_count)
        return CV_DESTINATION;
    return (CvRole)info->roles[info->form == CV_FORM_VARIADIC ? 0 : operand];
}

// Of a register or a view.
const CvShape *cv_shape_of(const CvProgram *program, CvOperand operand);
CvName cv_name_of(const CvProgram *program, CvOperand operand);

bool cv_is_on(const CvProgram *program, CvOperand operand, CvSymbolKind view_kind);
bool cv_is_number(const CvProgram *program, CvExprId expr, uint64_t number);
bool cv_same_operand(CvOperand a, CvOperand b);

static inline bool cv_is_scalar_register(CvOperand operand) {
    return operand.kind == CV_REGISTER && !operand.index;
}

static inline bool cv_is_register(CvOperand operand, uint32_t reg) {
    return cv_is_scalar_register(operand) && operand.id == reg;
}

// Whether it writes, allocates or frees the register. What a callee does is left out.
bool cv_changes_register(const CvInstr *instr, uint32_t reg);

// Calls `visit` on an operand, and then on each operand within its index.
typedef void CvOperandVisitor(void *data, CvOperand operand);
void cv_visit_operand(CvOperand operand, CvOperandVisitor *visit, void *data);
void cv_visit_operands(const CvInstr *instr, CvOperandVisitor *visit, void *data);

// A copy in which `replace` has had each operand, those within an index first.
typedef CvOperand CvOperandMapper(void *data, CvOperand operand);
CvOperand cv_map_operand(CvContext *ctx, CvOperand operand, CvOperandMapper *replace, void *data);
CvOperand *cv_map_operands(CvContext *ctx, const CvInstr *instr, CvOperandMapper *replace,
                           void *data);

uint32_t cv_symbol_named(const CvProgram *program, const char *name); // or CV_NONE
const CvInstr *cv_first_use(const CvProgram *program, CvOpcode op);   // or NULL
const CvInstr *cv_first_draw(const CvProgram *program);               // a rand or guess, or NULL
const bool *cv_views_used(CvContext *ctx, const CvProgram *program);  // by symbol
bool cv_has_views(const CvProgram *program, CvSymbolKind kind);
bool cv_has_inout(const CvProgram *program);
bool cv_names_tape_length(const CvProgram *program);
bool cv_is_recursive(const CvProgram *program);
unsigned cv_control_bits(const CvProgram *program);
unsigned cv_site_bits(const CvProc *proc);

#endif
