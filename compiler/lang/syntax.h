// The tree of a .cat program. The parser builds it, and the checker fills in what the names mean.
#ifndef CV_LANG_SYNTAX_H
#define CV_LANG_SYNTAX_H

#include <assert.h>

#include "asm/include.h"
#include "asm/scan.h"
#include "vm/ir/claims.h"

typedef struct CvDecl CvDecl;
typedef struct CvStmt CvStmt;
typedef struct CvFunction CvFunction;
typedef struct CvAccess CvAccess;

typedef enum {
    CV_E_NUMBER,
    CV_E_WORDS, // a number past 64 bits: its parts are its words, the lowest first
    CV_E_PLACE, // a name, and its indices
    CV_E_APPLY, // an operator, or a size function
    CV_E_GFMUL,
    CV_E_CALL,         // until it is checked, also of the two above
    CV_E_ALL,          // `decl` counts from the first part up to the second, for the third
    CV_E_SUM,          // likewise
    CV_E_OPERAND,      // made in lowering, for a value that has been worked out
    CV_E_WIDE_OPERAND, // likewise, for a wide integer that has been located
} CvTreeKind;

typedef struct CvTree {
    CvTreeKind kind;
    CvExprOp op;
    CvOrigin origin;
    uint64_t number;
    CvName name;
    struct CvTree **parts;
    uint32_t count, depth;

    // Filled in by the checker.
    bool is_size;
    CvExprId size; // its value; for an operand, its width
    CvDecl *decl;
    CvFunction *callee;
    CvOperand operand;
    const struct CvPlace *place; // of a wide operand
} CvTree;

typedef CV_VEC(CvTree *) CvTrees;

// Whether it applies this operator in the run.
static inline bool cv_applies(const CvTree *tree, CvExprOp op) {
    return tree->kind == CV_E_APPLY && !tree->is_size && tree->op == op;
}

typedef enum {
    CV_D_SIZE,
    CV_D_VIEW,
    CV_D_GLOBAL,
    CV_D_LOCAL,
    CV_D_COUNTER,
    CV_D_PARAM,
    CV_D_REF,
} CvDeclKind;

// What a ref stands for, at a call that gives its procedure the same data under another name too.
typedef struct {
    CvDecl *whole;          // the global, or the first such ref; NULL if there is no other name
    const CvTrees *indices; // of the ref's part of that, if it has only a part
} CvRefAlias;

struct CvDecl {
    CvDeclKind kind;
    CvName name;
    CvOrigin origin;
    CvTrees dimensions;
    CvTree *width;
    CvTree *value; // an initial value, a default, or where a view is placed
    bool is_inout;
    bool is_wide;
    bool is_residue; // it is declared `: mod P`, and its `width` is the tree `clog2(P)`

    // Filled in by the checker.
    CvShape shape;
    CvExprId size;
    uint32_t slot;   // among the program's views and globals, or else its procedure's own names
    uint32_t symbol; // of a view
    bool is_input;
    bool is_ghost;           // it is declared in a claim or in ghost code
    bool is_array;           // of a ref: whether it is indexed, here or where it is handed on
    bool is_written;         // anywhere
    bool is_used;            // of a parameter: its whole value is sure to matter
    bool is_tested;          // anywhere, by a comparison or a condition
    const CvTree *from, *to; // of a counter

    // Set only for the length of one question.
    bool marked;
    CvAccess *disturber; // the write in a `within`'s second block that leaves it changed
    CvRefAlias alias;    // of a ref
};

// The name that all accesses to this data go by.
static inline CvDecl *cv_meant(CvDecl *decl) {
    return decl->alias.whole ? decl->alias.whole : decl;
}

// The P of `: mod P`, or NULL.
static inline const CvTree *cv_modulus_of(const CvDecl *decl) {
    return decl->is_residue ? decl->width->parts[0] : NULL;
}

typedef CV_VEC(CvDecl *) CvDecls;

typedef struct CvBlockOf {
    CV_VEC(CvStmt *) statements;
    uint32_t depth;
    struct CvBlockOf *inverse; // once it has been needed
} CvBody;

typedef enum {
    CV_S_VAR,
    CV_S_END_VAR, // only ever in an inverse
    CV_S_CONST,
    CV_S_ASSIGN,   // target op= value
    CV_S_MODULAR,  // target op= value mod modulus
    CV_S_GFDIVIDE, // target /= value, mod the polynomial `modulus`: only ever an inverse
    CV_S_SWAP,     // target <=> partner
    CV_S_CALL,     // call
    CV_S_BLOCK,    // { body }
    CV_S_IF,       // if (condition) then else otherwise
    CV_S_WHILE,    // while (condition) body
    CV_S_FOR,      // for decl in from .. to { body }
    CV_S_UNDO,     // undo { body }
    CV_S_WITHIN,   // within { body } do { action }
    CV_S_BREAK,
    CV_S_CONTINUE,
    CV_S_RETURN,
    CV_S_SIMPLE, // one instruction, `opcode`: halt, out, rand, guess or fail
    CV_S_CLAIM,  // or ghost code

    // Outside procedures only.
    CV_S_SYMBOL,
    CV_S_REQUIRE,
    CV_S_ERRORS,
    CV_S_TAPE,
    CV_S_VARIES,
} CvStmtKind;

// A claim, or ghost code. Its parts stand here, where no walk of the real code meets them.
typedef struct {
    CvClaimKind kind;
    CvTree *subject;  // the condition, the place that is restored, or the size of `depth`
    CvStmt *update;   // instead, of `ensure x += e`
    CvBody *ghost;    // instead, of ghost code: declarations, or one block
    const char *text; // the user's, or NULL
    CvOrigin origin;

    // Filled in by the checker.
    uint32_t id;
    CvFunction *function; // where it stands, or NULL
    CvDecls olds;         // what an `ensure` keeps of its start: each a copy of its `value`
} CvClaimTree;

typedef CV_VEC(CvClaimTree *) CvClaimTrees;

// The `op` of a plain '='.
#define CV_X_STORE CV_X_COUNT

// A statement has the parts that its kind names, and the others are NULL.
struct CvStmt {
    CvStmtKind kind;
    CvOrigin origin;
    CvExprOp op;
    CvOpcode opcode;
    CvSymbolKind symbol_kind;
    bool counts_down; // of a `for`
    bool backwards;   // it is the generated inverse of the statement at its origin
    CvTree *target, *value, *modulus, *partner, *call, *condition, *from, *to;
    CvDecl *decl;
    CvBody *body, *then, *otherwise, *action;
    const char *text;
    CvClaimTree *claim;
};

// The parts of a statement, in the order of the text, for walks that treat all kinds alike.
typedef struct {
    struct {
        CvTree *items[3];
        uint32_t count;
    } trees; // with its target, and a variable's initial value
    struct {
        CvBody *items[2];
        uint32_t count;
    } blocks;
} CvParts;

CvParts cv_parts_of(const CvStmt *statement);

// A read or a write of data. Its indices are `outer`, those of `place`, and then `inner`; any of
// the three may be NULL. An index from another procedure is NULL unless it is a size.
struct CvAccess {
    CvDecl *decl;
    const CvTrees *outer; // from the caller, through an alias
    const CvTree *place;  // as it stands in the procedure in hand
    const CvTrees *inner; // from a callee
    CvOrigin origin;
    bool writes;
    bool restored; // by the `within` that makes it; in a summary, every such write is
    bool doubtful; // it may be skipped or cancelled, or only a part of what it reads may matter
    const CvAccess *disturber; // why its `within` does not restore it
};

typedef CV_VEC(CvAccess) CvAccesses;

struct CvFunction {
    CvName name;
    CvOrigin origin;
    CvDecls params;
    CvTree *result_width;
    CvBody *body, *written_inverse;
    CvOrigin inverse_origin;
    bool is_ghost;

    // Filled in by the checker.
    uint32_t id, slots;
    CV_VEC(CvFunction *) callees;
    bool lends_locals; // it, or something that it calls, passes a local by `ref`
    CvClaimTrees depth_claims;
    CvDecl *result; // what `result` names in its claims, if they use it

    // Filled in by cv_summarize.
    CvAccesses accesses; // to views, globals and its refs, each element once
    bool uses_streams;   // or the output
    bool has_effects;    // that, or it writes one of those
    bool needs_inverse;  // it has effects with its claims left out, as they are from an inverse
    bool undoes;         // it, or something that it calls, has an `undo` or a `within`
    bool recursive, reaches_recursion;
    bool is_reached; // by calls from main
    uint64_t weight; // statements, with those of the calls that are inlined
    bool must_be_undoable;
};

// A call in a claim or in ghost code.
typedef struct {
    const CvTree *call;
    bool in_claim; // so it may write nothing at all
    bool in_past;  // it runs later, on the copies that `old` has kept
} CvGhostCall;

typedef struct {
    CvContext *ctx;
    CvBuilder *builder;
    bool has_symbols; // the builder starts with the sizes, views and directives
    CvIncludes includes;
    CvBody top; // all but the procedures
    CV_VEC(CvFunction *) functions;
    CvFunction *main;
    uint32_t slots;
    CvSpan previous_token; // while it is parsed
    bool is_lone_claim;    // see cv_parse_ensure
    CvClaimTrees claims;   // by id
    CV_VEC(CvGhostCall) ghost_calls;
    CvDecls residues;             // the borrowed registers mod P
    CvExprId shift_width;         // how many bits each has above those of its value
    CV_VEC(CvExprId) full_widths; // by register: what its code was written for, before trimming
} CvUnit;

// The phases, in order. Each reports what is wrong.
void cv_parse_cat(CvUnit *unit, const CvSource *source);
void cv_check_cat(CvUnit *unit);
void cv_summarize(CvUnit *unit);
void cv_check_undoing(CvUnit *unit);
void cv_lower_cat(CvUnit *unit);

// Of a text that is only what follows `ensure`. Its names come from elsewhere, so a reserved word
// is a name wherever an operand is due. NULL after a report.
const CvClaimTree *cv_parse_ensure(CvContext *ctx, const CvSource *source);

// Turns `assert(x);` and the like into claims, unless the program has such a procedure. True if
// the text has any claim or ghost.
bool cv_find_claims(CvUnit *unit);

// Of a unit that is not checked yet.
CvUnit cv_copy_unit(const CvUnit *unit, bool with_claims);

// The further phases of a text with claims. The first two follow cv_check_undoing.
void cv_check_ghosts(CvUnit *unit);
void cv_summarize_with_claims(CvUnit *unit);
// With `only_assumptions`, nothing else is lowered. It fills in the build's `code`.
void cv_lower_claims(CvUnit *unit, CvClaimBuild *build, bool only_assumptions);

// As the user wrote it, on one line.
const char *cv_text_at(CvContext *ctx, CvOrigin origin);

// Of a block that cv_check_undoing has passed.
CvBody *cv_inverse(CvContext *ctx, CvBody *body);

// The k of `x = gfmul(x, k, p)`, or NULL if the statement is of another form.
CvTree *cv_field_factor(const CvStmt *statement);

// Says that an array has been given too many indices or too few. Always false.
bool cv_report_rank(CvContext *ctx, CvOrigin origin, CvName name, uint32_t rank, uint32_t given);

bool cv_same_tree(const CvTree *a, const CvTree *b);

#endif
