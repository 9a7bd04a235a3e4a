/* The grammar of assembly. Nodes live in the context, so nothing needs a destructor. */
%require "3.6"
%define api.pure full
%define api.prefix {cv_asm_yy}
%define api.token.prefix {TOKEN_}
%define api.value.type union
%define api.location.type {CvSpan}
%define parse.error custom
%locations
%param {void *scanner}
%parse-param {CvAssembler *as} {CvScan *scan}
%expect 0

%code requires {
#include "asm/syntax.h"
}

%code {
#include "vm/base/limits.h"

#define YYLLOC_DEFAULT CV_JOIN_SPANS
#define YYMALLOC(size) cv_alloc(scan->ctx, size, 1)
#define YYFREE(stack) ((void)(stack))
#define NODE(where, ...) cv_asm_node(as, scan, (CvNode){.span = where, __VA_ARGS__})
#define APPLY(where, operator, first) NODE(where, .kind = CV_NODE_APPLY, .op = CV_X_##operator, .parts = first)
#define STATEMENT(what, where, ...) \
    cv_asm_statement(as, scan, (CvStatement){CV_STATEMENT_##what, where, __VA_ARGS__})

int cv_asm_yylex(CV_ASM_YYSTYPE *value, CvSpan *span, void *scanner);

/* Bison calls this only when its stack is full. */
static void yyerror(CvSpan *span, void *scanner, CvAssembler *as, CvScan *scan, const char *message) {
    cv_scan_within_nesting(scan, *span, CV_MAX_NESTING + 1);
}

static CvNode *then(CvNode *first, CvNode *rest) {
    first->next = rest;
    return first;
}

static CvNodeList append(CvNodeList list, CvNode *node) {
    list.last->next = node;
    return (CvNodeList){list.first, node};
}
}

%token EOF 0 "the end of the file"
%token NEWLINE "the end of the line"
%token <CvName> NAME "a name" STRING "a string"
%token <uint64_t> NUMBER "a number"
%token PARAM ".param" CONST ".const" INPUT ".input" CAT ".cat" REQUIRE ".require" ERRORS ".errors"
%token VARIES ".varies" TAPE ".tape" PROC ".proc" END ".end" MACRO ".macro" ENDM ".endm"
%token INCLUDE ".include" INOUT ".inout"
%token ARROW "'->'" SHL "'<<'" SHR "'>>'" LE "'<='" GE "'>='" EQ "'=='" NE "'!='"
%token BOTH "'&&'" EITHER "'||'"

%nterm <CvNode *> expr field declaration operand operands result place default
%nterm <CvNodeList> operand_list expr_list dimensions

%right '?' ':'
%left EITHER
%left BOTH
%left '|'
%left '^'
%left '&'
%left EQ NE
%left '<' '>' LE GE
%left SHL SHR
%left '+' '-'
%left '*' '/' '%'
%precedence UNARY

%%

file        : %empty
            | file line
            ;

line        : NEWLINE
            | NAME ':'                                  { STATEMENT(LABEL, @1, $1); }
            | NAME operands result NEWLINE              { STATEMENT(INSTRUCTION, ((CvSpan){@1.start, @3.end}), $1, $2, $3); }
            | PARAM NAME default NEWLINE                { STATEMENT(PARAM, @2, $2, NULL, $3); }
            | CONST NAME '=' expr NEWLINE               { STATEMENT(CONST, @2, $2, NULL, $4); }
            | INPUT declaration place NEWLINE           { STATEMENT(INPUT, @2, $2->name, $2, $3); }
            | CAT declaration place NEWLINE             { STATEMENT(CAT, @2, $2->name, $2, $3); }
            | INOUT declaration place NEWLINE           { STATEMENT(INOUT, @2, $2->name, $2, $3); }
            | REQUIRE expr ',' STRING NEWLINE           { STATEMENT(REQUIRE, @2, $4, $2); }
            | ERRORS expr NEWLINE                       { STATEMENT(ERRORS, @2, NULL, $2); }
            | TAPE expr NEWLINE                         { STATEMENT(TAPE, @2, NULL, $2); }
            | VARIES NEWLINE                            { STATEMENT(VARIES, @1); }
            | PROC NAME operands NEWLINE                { STATEMENT(PROC, @2, $2, $3); }
            | END NEWLINE                               { STATEMENT(END, @1); }
            | MACRO NAME operands NEWLINE               { STATEMENT(MACRO, @2, $2, $3); }
            | ENDM NEWLINE                              { STATEMENT(ENDM, @1); }
            | INCLUDE STRING NEWLINE                    { STATEMENT(INCLUDE, @2, $2); }
            /* What a broken heading opens is still opened, or every line of it would be an error. */
            | PROC NAME error NEWLINE                   { yyerrok; STATEMENT(PROC, @2, $2); }
            | MACRO NAME error NEWLINE                  { yyerrok; STATEMENT(MACRO, @2, $2); }
            | error NEWLINE                             { yyerrok; STATEMENT(BROKEN, @1); }
            ;

default     : %empty                                    { $$ = NULL; }
            | '=' expr                                  { $$ = $2; }
            ;
place       : %empty                                    { $$ = NULL; }
            | '@' expr                                  { $$ = $2; }
            ;
result      : %empty                                    { $$ = NULL; }
            | ARROW expr                                { $$ = $2; }
            ;
operands    : %empty                                    { $$ = NULL; }
            | operand_list                              { $$ = $1.first; }
            ;
operand_list: operand                                   { $$ = (CvNodeList){$1, $1}; }
            | operand_list ',' operand                  { $$ = append($1, $3); }
            ;
operand     : expr
            | declaration
            | STRING                                    { $$ = NODE(@$, .kind = CV_NODE_STRING, .name = $1); }
            ;
declaration : field ':' expr                            { $$ = $1; $$->width = $3; }
            ;
dimensions  : '[' expr ']'                              { $$ = (CvNodeList){$2, $2}; }
            | dimensions '[' expr ']'                   { $$ = append($1, $3); }
            ;
field       : NAME                                      { $$ = NODE(@$, .kind = CV_NODE_NAME, .name = $1); }
            | NAME dimensions                           { $$ = NODE(@$, .kind = CV_NODE_ELEMENT, .name = $1, .parts = $2.first); }
            ;
expr_list   : expr                                      { $$ = (CvNodeList){$1, $1}; }
            | expr_list ',' expr                        { $$ = append($1, $3); }
            ;

expr        : NUMBER                                    { $$ = NODE(@$, .kind = CV_NODE_NUMBER, .number = $1); }
            | field
            | NAME '(' expr_list ')'                    { $$ = NODE(@$, .kind = CV_NODE_FUNCTION, .name = $1, .parts = $3.first); }
            | '(' expr ')'                              { $$ = $2; }
            | '+' expr %prec UNARY                      { $$ = $2; }
            | '-' expr %prec UNARY                      { $$ = APPLY(@$, NEG, $2); }
            | '~' expr %prec UNARY                      { $$ = APPLY(@$, INVERT, $2); }
            | '!' expr %prec UNARY                      { $$ = APPLY(@$, NOT, $2); }
            | expr '*' expr                             { $$ = APPLY(@$, MUL, then($1, $3)); }
            | expr '/' expr                             { $$ = APPLY(@$, DIV, then($1, $3)); }
            | expr '%' expr                             { $$ = APPLY(@$, MOD, then($1, $3)); }
            | expr '+' expr                             { $$ = APPLY(@$, ADD, then($1, $3)); }
            | expr '-' expr                             { $$ = APPLY(@$, SUB, then($1, $3)); }
            | expr SHL expr                             { $$ = APPLY(@$, SHL, then($1, $3)); }
            | expr SHR expr                             { $$ = APPLY(@$, SHR, then($1, $3)); }
            | expr '<' expr                             { $$ = APPLY(@$, LT, then($1, $3)); }
            | expr LE expr                              { $$ = APPLY(@$, LE, then($1, $3)); }
            | expr '>' expr                             { $$ = APPLY(@$, GT, then($1, $3)); }
            | expr GE expr                              { $$ = APPLY(@$, GE, then($1, $3)); }
            | expr EQ expr                              { $$ = APPLY(@$, EQ, then($1, $3)); }
            | expr NE expr                              { $$ = APPLY(@$, NE, then($1, $3)); }
            | expr '&' expr                             { $$ = APPLY(@$, AND, then($1, $3)); }
            | expr '^' expr                             { $$ = APPLY(@$, XOR, then($1, $3)); }
            | expr '|' expr                             { $$ = APPLY(@$, OR, then($1, $3)); }
            | expr BOTH expr                            { $$ = APPLY(@$, BOTH, then($1, $3)); }
            | expr EITHER expr                          { $$ = APPLY(@$, EITHER, then($1, $3)); }
            | expr '?' expr ':' expr                    { $$ = APPLY(@$, CHOOSE, then($1, then($3, $5))); }
            ;

%%

static int yyreport_syntax_error(const yypcontext_t *context, void *scanner, CvAssembler *as, CvScan *scan) {
    yysymbol_kind_t tokens[YYNTOKENS];
    const char *names[YYNTOKENS];
    int count = yypcontext_expected_tokens(context, tokens, YYNTOKENS);
    for (int i = 0; i < count; i++)
        names[i] = yysymbol_name(tokens[i]);
    if (!scan->stopped)
        cv_scan_unexpected(scan, *yypcontext_location(context), yysymbol_name(yypcontext_token(context)), names, count);
    return 0;
}
