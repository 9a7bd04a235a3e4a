// What the text of a .cat program looked like: a tree of regions over its instructions. It is for
// explaining a run. No audit or proof may depend on it, and a program need not have one.
//
//     within { x += 1; } do { f(y); }      WITHIN          0..3
//                                            FIRST_BLOCK   0..1    STATEMENT x += 1
//                                            SECOND_BLOCK  1..2    STATEMENT f(y), INLINED_CALL,
//                                            ... INVERSE_BLOCK 2..3    STATEMENT x += 1, backwards
#ifndef CV_IR_STRUCTURE_H
#define CV_IR_STRUCTURE_H

#include "vm/ir/program.h"

typedef enum {
    CV_REGION_PROCEDURE,    // a whole procedure of the machine; only these have no parent
    CV_REGION_INLINED_CALL, // from the point where its arguments are bound
    CV_REGION_STATEMENT,    // any but the next two. Braces alone make no region
    CV_REGION_LOOP,
    CV_REGION_WITHIN,
    CV_REGION_LOOP_BODY, // one round; that of a `for` binds the counter
    CV_REGION_FIRST_BLOCK,
    CV_REGION_SECOND_BLOCK,
    CV_REGION_INVERSE_BLOCK, // the generated inverse of the first
} CvCodeRegionKind;

typedef enum { CV_FORWARD_RUN, CV_GENERATED_INVERSE, CV_WRITTEN_INVERSE } CvProcVersion;

// What a parameter or a counter stands for, all through its region.
typedef struct {
    CvName name;
    bool is_ref;
    CvOperand operand;          // a field or a size; of an array or a row, its first element
    uint32_t rank;              // how many indices it takes
    const CvExprId *dimensions; // one for each
} CvBinding;

typedef struct {
    CvCodeRegionKind kind;
    uint32_t first, end; // its instructions. What has none has no region
    uint32_t parent;     // or CV_NONE
    CvOrigin origin;     // `use` leads through the inlined calls round it
    bool backwards;      // a statement that stands for its own inverse

    // Of a procedure or an inlined call: which procedure of the text it is.
    CvName name;
    CvProcVersion version;
    CV_VEC(CvBinding) bindings;
} CvCodeRegion;

// In preorder: by first instruction, and each before those inside it.
struct CvStructure {
    CV_VEC(CvCodeRegion) regions;
};

// The innermost region round an instruction, and the next one out. NULL if there is none.
const CvCodeRegion *cv_region_at(const CvProgram *program, uint32_t pc);
const CvCodeRegion *cv_parent_region(const CvProgram *program, const CvCodeRegion *region);

bool cv_is_statement(const CvCodeRegion *region);
const CvCodeRegion *cv_statement_at(const CvProgram *program,
                                    uint32_t pc); // the innermost, or NULL

// With no table, every instruction is a statement.
bool cv_starts_statement(const CvProgram *program, uint32_t pc);

#endif
