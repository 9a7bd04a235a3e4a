/* The grammar of kickmix. Which targets an instruction takes is for instruction.c to say. */
%require "3.6"
%define api.pure full
%define api.prefix {cv_kmx_yy}
%define api.token.prefix {TOKEN_}
%define api.value.type union
%define api.location.type {CvSpan}
%define parse.error custom
%define lr.default-reduction consistent
%locations
%param {void *scanner}
%parse-param {CvKmxReader *reader}
%expect 0

%code requires {
#include "compiler/circuit/kickmix/reader.h"
}

%code {
#define YYLLOC_DEFAULT CV_JOIN_SPANS
#define YYMALLOC(size) cv_alloc(reader->ctx, size, 1)
#define YYFREE(stack) ((void)(stack))

int cv_kmx_yylex(CV_KMX_YYSTYPE *value, CvSpan *span, void *scanner);

/* Bison calls this only when its stack is full, and nothing here nests. */
static void yyerror(CvSpan *span, void *scanner, CvKmxReader *reader, const char *message) {
    cv_out_of_memory(reader->ctx);
}

static CvKmxTargets append(CvKmxTargets targets, CvKmxOperand target) {
    if (targets.count < CV_KMX_MOST_TARGETS)
        targets.items[targets.count] = target;
    targets.count++;
    return targets;
}
}

%token EOF 0 "the end of the file"
%token NAME "an instruction"
%token <CvKmxOperand> QUBIT "a qubit" BIT "a bit" REGISTER "a register" EXPONENT "an exponent" TEXT "quoted text"
%token IF "'if'"
%token NEWLINE "the end of the line"

%nterm <CvKmxTargets> targets
%nterm <CvKmxOperand> target condition text

%%

file      : %empty
          | file line
          ;

line      : NEWLINE
          | NAME targets condition text NEWLINE { cv_kmx_instruction(reader, &(CvKmxLine){{@1.start, @4.end}, @1, $2, $3, $4}); }
          | error NEWLINE                       { yyerrok; }
          ;

targets   : %empty                              { $$ = (CvKmxTargets){0}; }
          | targets target                      { $$ = append($1, $2); }
          ;
target    : QUBIT
          | BIT
          | REGISTER
          | EXPONENT
          ;
condition : %empty                              { $$ = (CvKmxOperand){0}; }
          | IF BIT                              { $$ = $2; }
          ;
text      : %empty                              { $$ = (CvKmxOperand){0}; }
          | TEXT
          ;

%%

static int yyreport_syntax_error(const yypcontext_t *context, void *scanner, CvKmxReader *reader) {
    yysymbol_kind_t tokens[YYNTOKENS];
    const char *names[YYNTOKENS];
    int count = 0, expected = yypcontext_expected_tokens(context, tokens, YYNTOKENS);
    /* Where a line may end, that is seldom what was meant. */
    for (int i = 0; i < expected; i++)
        if (tokens[i] == YYSYMBOL_QUBIT)
            names[count++] = "a target such as q0, b0 or r0";
        else if (tokens[i] == YYSYMBOL_NAME || expected == 1)
            names[count++] = yysymbol_name(tokens[i]);
    if (!reader->scan.stopped)
        cv_scan_unexpected(&reader->scan, *yypcontext_location(context), yysymbol_name(yypcontext_token(context)), names, count);
    return 0;
}
