/* The grammar of OpenQASM. Its files are written by programs, so a fault of syntax is usually made
   on every line, and parsing ends at the first. */
%require "3.6"
%define api.pure full
%define api.prefix {cv_qasm_yy}
%define api.token.prefix {TOKEN_}
%define api.value.type union
%define api.location.type {CvSpan}
%define parse.error custom
%locations
%param {void *scanner} {CvQasmReader *reader}
%expect 0

%code requires {
#include "compiler/circuit/qasm/reader.h"
}

%code {
#include "vm/base/limits.h"

#define YYLLOC_DEFAULT CV_JOIN_SPANS
#define YYMALLOC(size) cv_alloc(reader->ctx, size, 1)
#define YYFREE(stack) ((void)(stack))
#define AT(span) cv_span_origin(reader->scan->source, span)
#define CONSTANT(number) cv_qasm_term(reader, (CvQasmTerm){CV_QASM_CONSTANT, .constant = number})

int cv_qasm_yylex(CV_QASM_YYSTYPE *value, CvSpan *span, void *scanner, CvQasmReader *reader);

/* Bison calls this only when its stack is full. */
static void yyerror(CvSpan *span, void *scanner, CvQasmReader *reader, const char *message) {
    cv_scan_within_nesting(reader->scan, *span, CV_MAX_NESTING + 1);
}

/* A number too long to hold is past every limit. */
static uint64_t count_of(CvQasmNumber integer) {
    return cv_qasm_is_whole(integer) ? (uint64_t)integer.numerator : INT64_MAX;
}
}

%token EOF 0 "the end of the file"
%token <CvName> NAME "a name" STRING "a string"
%token <CvQasmNumber> INTEGER "a whole number" DECIMAL "a number" PHYSICAL "a physical qubit"
%token DURATION "a duration"
%token OPENQASM "'OPENQASM'" INCLUDE "'include'" QREG "'qreg'" CREG "'creg'" QUBIT "'qubit'" BIT "'bit'"
%token GATE "'gate'" OPAQUE "'opaque'" BARRIER "'barrier'" DELAY "'delay'" MEASURE "'measure'"
%token CTRL "'ctrl'" NEGCTRL "'negctrl'" INV "'inv'" POW "'pow'"
%token ARROW "'->'" POWER "'**'"

%nterm <CvQasmNumber> number
%nterm <uint64_t> index repeats
%nterm <uint32_t> arguments expr_list
%nterm <bool> old_type new_type
%nterm <CvQasmOperand> operand

%left '+' '-'
%left '*' '/'
%precedence UNARY
%right POWER

%%

file        : %empty
            | file statement
            ;

statement   : OPENQASM number ';'                       { cv_qasm_version(reader, $2, AT(@2)); }
            | INCLUDE STRING ';'                        { cv_qasm_include(reader, $2, AT(@2)); }
            | old_type NAME index ';'                   { cv_qasm_declare(reader, $2, AT(@2), $1, &$3); }
            | old_type NAME ';'                         { cv_qasm_declare(reader, $2, AT(@2), $1, NULL); }
            | new_type index NAME ';'                   { cv_qasm_declare(reader, $3, AT(@3), $1, &$2); }
            | new_type NAME ';'                         { cv_qasm_declare(reader, $2, AT(@2), $1, NULL); }
            | GATE signature '{' body '}'               { reader->defining = NULL; }
            | OPAQUE signature ';'                      { cv_qasm_end_opaque(reader); }
            | MEASURE operand ';'                       { cv_qasm_measure(reader, $2, NULL); }
            | MEASURE operand ARROW operand ';'         { cv_qasm_measure(reader, $2, &$4); }
            | operand '=' MEASURE operand ';'           { cv_qasm_measure(reader, $4, &$1); }
            | operation
            ;
old_type    : QREG                                      { $$ = true; }
            | CREG                                      { $$ = false; }
            ;
new_type    : QUBIT                                     { $$ = true; }
            | BIT                                       { $$ = false; }
            ;
index       : '[' INTEGER ']'                           { $$ = count_of($2); }
            ;
number      : INTEGER
            | DECIMAL
            ;

signature   : gate_name parameters wires
            ;
gate_name   : NAME                                      { reader->defining = cv_qasm_new_gate(reader, $1, AT(@1)); }
            ;
parameters  : %empty
            | '(' ')'
            | '(' parameter_list ')'
            ;
parameter_list
            : NAME                                      { cv_qasm_add_parameter(reader, $1, AT(@1)); }
            | parameter_list ',' NAME                   { cv_qasm_add_parameter(reader, $3, AT(@3)); }
            ;
wires       : %empty
            | wire_list
            ;
wire_list   : NAME                                      { cv_qasm_add_wire(reader, $1, AT(@1)); }
            | wire_list ',' NAME                        { cv_qasm_add_wire(reader, $3, AT(@3)); }
            ;
body        : %empty
            | body operation
            ;

operation   : call
            | BARRIER operands ';'                      { cv_qasm_barrier(reader); }
            | DELAY '[' DURATION ']' operands ';'       { cv_qasm_barrier(reader); }
            ;
call        : application
            | modifiers application
            ;
application : NAME arguments operands ';'               { cv_qasm_call(reader, $1, AT(((CvSpan){@1.start, @3.end})), $2); }
            ;
modifiers   : modifier '@'
            | modifiers modifier '@'
            ;
modifier    : CTRL repeats                              { cv_qasm_add_controls(reader, $2, true, AT(@$)); }
            | NEGCTRL repeats                           { cv_qasm_add_controls(reader, $2, false, AT(@$)); }
            | INV                                       { reader->call.inverted ^= true; }
            | POW '(' expr ')'                          { reader->call.power_count++; }
            ;
repeats     : %empty                                    { $$ = 1; }
            | '(' INTEGER ')'                           { $$ = count_of($2); }
            ;
arguments   : %empty                                    { $$ = 0; }
            | '(' ')'                                   { $$ = 0; }
            | '(' expr_list ')'                         { $$ = $2; }
            ;
operands    : %empty
            | operand_list
            ;
operand_list: operand                                   { CV_PUSH(reader->ctx, reader->operands, $1); }
            | operand_list ',' operand                  { CV_PUSH(reader->ctx, reader->operands, $3); }
            ;
operand     : NAME                                      { $$ = (CvQasmOperand){$1, false, 0, AT(@$)}; }
            | NAME index                                { $$ = (CvQasmOperand){$1, true, $2, AT(@$)}; }
            | PHYSICAL                                  { $$ = (CvQasmOperand){NULL, true, count_of($1), AT(@$)}; }
            ;

expr_list   : expr                                      { $$ = 1; }
            | expr_list ',' expr                        { $$ = $1 + 1; }
            ;
expr        : number                                    { CONSTANT($1); }
            | NAME                                      { cv_qasm_name_term(reader, $1, AT(@1)); }
            | NAME '(' expr ')'                         { cv_qasm_function_term(reader, $1, AT(@1)); }
            | '(' expr ')'
            | '+' expr %prec UNARY
            | '-' expr %prec UNARY                      { cv_qasm_term(reader, (CvQasmTerm){CV_QASM_NEGATE}); }
            | expr '+' expr                             { cv_qasm_operator_term(reader, '+', AT(@$)); }
            | expr '-' expr                             { cv_qasm_operator_term(reader, '-', AT(@$)); }
            | expr '*' expr                             { cv_qasm_operator_term(reader, '*', AT(@$)); }
            | expr '/' expr                             { cv_qasm_operator_term(reader, '/', AT(@$)); }
            | expr POWER expr                           { cv_qasm_operator_term(reader, '^', AT(@$)); }
            ;

%%

static int yyreport_syntax_error(const yypcontext_t *context, void *scanner, CvQasmReader *reader) {
    yysymbol_kind_t tokens[YYNTOKENS];
    const char *names[YYNTOKENS];
    int count = yypcontext_expected_tokens(context, tokens, YYNTOKENS);
    for (int i = 0; i < count; i++)
        names[i] = yysymbol_name(tokens[i]);
    cv_scan_unexpected(reader->scan, *yypcontext_location(context), yysymbol_name(yypcontext_token(context)), names, count);
    return 0;
}
