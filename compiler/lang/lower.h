// The state of code generation, shared by its files: places, values, calls and statements.
#ifndef CV_LANG_LOWER_H
#define CV_LANG_LOWER_H

#include "compiler/lang/effects.h"
#include "compiler/lang/width.h"

// Blocks and expressions within one another, through inlined calls. It bounds the compiler's stack.
enum { CV_DEEPEST_LOWERING = 10 * CV_MAX_NESTING };

// What a name stands for: a field, or an array or a row of one.
typedef struct CvPlace {
    CvOperand base; // a register or a view; for a parameter, perhaps the size that it was given
    bool in_array;
    CvIndex index; // of its first element
    CvExprId width;
    uint32_t rank; // how many indices it still takes
    const CvExprId *dimensions;
    const CvDecl *param;   // if it stands for one of an inlined call, which may be declared wider
    const CvTree *modulus; // of registers mod P, or NULL
    bool is_wide;          // then `width` and `index` count whole integers: see wide_parts.h
    CvOperand low;         // the full words of a wide variable
} CvPlace;

// A destination, or a value.
typedef struct {
    CvOperand operand;
    CvExprId width;
} CvField;

// Which of its claims a copy of a procedure has.
typedef enum {
    CV_ALL_CLAIMS,
    CV_DEPTH_CLAIMS, // it runs forwards in place of its inverse, since it has no effects
    CV_NO_CLAIMS,    // it is real code that runs for a claim
} CvKeptClaims;

// One copy of a procedure's code: a procedure of the machine, or an inlined call.
typedef struct {
    const CvFunction *function;
    CvPlace *places; // by slot
    const CvOrigin *use;
    uint32_t depth;        // of inlining
    CvLabel exit;          // CV_NONE unless it is inlined
    const CvField *result; // where an inlined call's value goes, if anywhere
    const CvStmt *last;
    CvLabel loop_next, loop_end;
    CvKeptClaims kept;
    bool in_inverse;              // the statement in hand is part of a generated inverse
    uint32_t duties, loop_duties; // how many were pending at its start, and at that of its loop
} CvFrame;

// A procedure of the machine: a procedure of the text, or its inverse, with its refs bound.
typedef struct {
    const CvFunction *function;
    bool inverted;
    CvName name;
    CvPlace *places;
    CvKeptClaims kept;
} CvInstance;

// What a claim has left to do when its block is left.
typedef struct {
    const CvClaimTree *claim;
    uint32_t block;          // its `block_nesting`
    CvPlace place, expected; // of `restores` and of `ensure x += e`
} CvDuty;

// A `for` whose body is being lowered.
typedef struct {
    const CvTree *from, *to, *one;
    CvField counter;
    CvLabel top, next, end;
    uint32_t mark, facts;
} CvOpenLoop;

typedef struct {
    CvContext *ctx;
    CvBuilder *builder;
    CvAssembler *library; // opened when it is first needed
    CvPlace *globals;     // by slot
    CvFrame *frame;
    CV_VEC(CvOperand) live; // variables and temporaries, oldest first
    CV_VEC(CvInstance) instances;
    CvMap instance_ids, names;
    CvMap overruns; // the indices that have been warned of
    CvAccesses found;
    uint64_t statements;
    uint32_t block_nesting; // round the statement in hand, with the expressions round inlined calls
    uint32_t nesting;       // the same, and the statement's own expressions
    CvDecls residues;       // the borrowed registers mod P
    CvField shift;          // what is added to their top bits

    CV_VEC(struct CvFact) facts; // oldest first
    CV_VEC(struct CvTrim) trims; // by register
    CvMap costly_differences;    // those that have been warned of

    CvClaimBuild *build; // NULL in the audited program, which has no claims
    bool only_assumptions;
    const CvClaimTree *claim; // whose code is being emitted, or NULL
    uint32_t claim_start;     // the first instruction that is not yet in the build's `code`
    CV_VEC(CvDuty) duties;    // oldest first
    CvOperand *open_calls;    // by claim: the counter of a `depth`
} CvLowering;

// place.c
void cv_at(CvLowering *lowering, CvOrigin origin);
CvOperand cv_allocate(CvLowering *lowering, const char *name, CvOrigin origin, CvShape shape);
CvField cv_scratch_for(CvLowering *lowering, const CvTree *tree, CvExprId width);
void cv_free_range(CvLowering *lowering, uint32_t from, uint32_t to); // of `live`
void cv_free_since(CvLowering *lowering, uint32_t mark);
CvPlace cv_whole(CvLowering *lowering, CvOperand base, const CvShape *shape);
CvPlace *cv_binding(CvLowering *lowering, const CvDecl *decl);
void cv_describe_binding(CvLowering *lowering, CvCodeRegion *region, const CvDecl *decl);
void cv_add_to_index(CvLowering *lowering, const CvTree *tree, CvPlace *place, CvIndex fields);
CvField cv_locate_field(CvLowering *lowering, const CvTree *tree);
CvExprId cv_term_width(CvLowering *lowering, CvOperand term);
CvOperand cv_snapshot(CvLowering *lowering, const CvTree *tree, CvOperand operand);

// The element or array that the indices give now, whatever `later` does to them.
CvPlace cv_capture(CvLowering *lowering, const CvTree *argument, CvAccesses later);
CvField cv_capture_field(CvLowering *lowering, const CvTree *tree, CvAccesses later);

// Whether running some code could change what an operand reads, or would see a write to it.
bool cv_operand_reads(CvLowering *lowering, CvOperand base, const CvIndex *index,
                      CvOperand written);
bool cv_changes(CvLowering *lowering, CvAccesses accesses, CvOperand operand);
bool cv_changes_reads(CvLowering *lowering, CvAccesses accesses, CvAccesses read);
bool cv_tree_changes(CvLowering *lowering, const CvTree *tree, CvOperand operand);
bool cv_touches(CvLowering *lowering, const CvTree *tree, CvOperand written);

// overrun.c. Warns if the text shows that this index, the next of `row`, leaves the row.
void cv_check_row_index(CvLowering *lowering, const CvPlace *row, const CvTree *index);

// value_width.c
CvExprId cv_width_of(CvLowering *lowering, const CvTree *tree);
// Given the widths of its last two operands, or twice that of its only one.
CvExprId cv_width_of_operator(CvLowering *lowering, const CvTree *tree, CvExprId a, CvExprId b);

// lower_value.c. Temporaries that a value is in stay live, until the caller frees them.
bool cv_is_direct(const CvTree *tree);
const CvTree *cv_as_mask(CvLowering *lowering, const CvTree *tree); // `x % 8` as `x & 7`
bool cv_is_literal(CvLowering *lowering, const CvTree *tree, uint64_t number);
CvOperand cv_value(CvLowering *lowering, const CvTree *tree, CvExprId low_bits); // or CV_NONE: all
void cv_values(CvLowering *lowering, const CvTree *const trees[], uint32_t count, CvExprId low_bits,
               CvOperand operands[]);
void cv_store(CvLowering *lowering, CvField d, const CvTree *tree);
void cv_update(CvLowering *lowering, CvField d, CvExprOp op, const CvTree *tree);
const CvTree *cv_literal(CvLowering *lowering, const CvTree *like, uint64_t number);
CvTree *cv_operand_tree(CvLowering *lowering, const CvTree *like, CvField value);
CvTree *cv_binary_tree(CvLowering *lowering, CvExprOp op, const CvTree *a, const CvTree *b);

// Expands a macro of functions.cas.
void cv_use_function(CvLowering *lowering, const char *name, const CvOperand operands[],
                     uint32_t count);
#define CV_USE_FUNCTION(lowering, name, ...)                    \
    cv_use_function(lowering, name, (CvOperand[]){__VA_ARGS__}, \
                    CV_COUNT(((CvOperand[]){__VA_ARGS__})))

// lower_condition.c
bool cv_is_test(const CvTree *tree);
void cv_jump_if(CvLowering *lowering, const CvTree *tree, bool truth, CvLabel target);

// lower_call.c
void cv_lower_call(CvLowering *lowering, const CvTree *call, bool inverted, const CvField *result);
void cv_lower_return(CvLowering *lowering, const CvStmt *statement);
void cv_lower_instance(CvLowering *lowering, CvInstance instance);

// lower_field.c
void cv_lower_field_division(CvLowering *lowering, const CvStmt *statement);

// lower_claim.c
void cv_lower_claim(CvLowering *lowering, const CvClaimTree *claim);
void cv_allocate_call_counters(CvLowering *lowering, const CvUnit *unit);
void cv_count_call(CvLowering *lowering); // at the start of a frame
// Emits the duties from `first` on, for one way out. They stay pending, for the other ways.
void cv_discharge(CvLowering *lowering, uint32_t first);
// The same for all of the frame's, at a `return` or a `halt`. Gives what then stands for its value.
const CvTree *cv_discharge_with(CvLowering *lowering, const CvTree *value);
CvStmt cv_loop_of(CvContext *ctx, const CvTree *quantifier);
void cv_store_quantifier(CvLowering *lowering, CvField d, const CvTree *tree);

// lower.c
CvOpenLoop cv_begin_for(CvLowering *lowering, const CvStmt *loop);
void cv_end_for(CvLowering *lowering, const CvStmt *loop, const CvOpenLoop *open);
void cv_lower_modular(CvLowering *lowering, const CvStmt *statement);
void cv_lower_statements(CvLowering *lowering, const CvBody *body); // their variables stay live
void cv_lower_body(CvLowering *lowering, const CvBody *body);

#endif
