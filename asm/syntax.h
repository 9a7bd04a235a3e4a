// What the lexer and the parser make of a line.
#ifndef CV_ASM_SYNTAX_H
#define CV_ASM_SYNTAX_H

#include "asm/assemble.h"
#include "asm/scan.h"

typedef struct CvNode {
    enum {
        CV_NODE_NUMBER,
        CV_NODE_STRING,
        CV_NODE_NAME,
        CV_NODE_ELEMENT,
        CV_NODE_APPLY,
        CV_NODE_FUNCTION
    } kind;
    CvExprOp op;
    CvSpan span;
    uint32_t depth;
    uint64_t number;
    CvName name;
    struct CvNode *parts; // a list: an index, or the arguments of an operator or function
    struct CvNode *width; // after a ':'
    struct CvNode *next;
} CvNode;

typedef struct {
    CvNode *first, *last;
} CvNodeList;

typedef enum {
    CV_STATEMENT_LABEL,
    CV_STATEMENT_INSTRUCTION,
    CV_STATEMENT_BROKEN, // a line with a syntax error
    CV_STATEMENT_PARAM,
    CV_STATEMENT_CONST,
    CV_STATEMENT_INPUT,
    CV_STATEMENT_CAT,
    CV_STATEMENT_INOUT,
    CV_STATEMENT_REQUIRE,
    CV_STATEMENT_ERRORS,
    CV_STATEMENT_VARIES,
    CV_STATEMENT_TAPE,
    CV_STATEMENT_PROC,
    CV_STATEMENT_END,
    CV_STATEMENT_MACRO,
    CV_STATEMENT_ENDM,
    CV_STATEMENT_INCLUDE,
} CvStatementKind;

typedef struct {
    CvStatementKind kind;
    CvSpan span;
    CvName name; // a label, a mnemonic, what a directive defines, or its string
    CvNode *operands;
    CvNode *extra; // after '->', '=' or '@'
} CvStatement;

// The parser hands over each statement as it ends, so that no file is ever held as a tree.
void cv_asm_statement(CvAssembler *as, CvScan *scan, CvStatement statement);
CvNode *cv_asm_node(CvAssembler *as, CvScan *scan, CvNode node);
void cv_asm_parse(CvAssembler *as, CvScan *scan);

#endif
