/* The grammar of the structured language. Trees live in the context, so nothing needs a destructor. */
%require "3.6"
%define api.pure full
%define api.prefix {cv_cat_yy}
%define api.token.prefix {TOKEN_}
%define api.value.type union
%define api.location.type {CvSpan}
%define parse.error custom
%locations
%param {void *scanner}
%parse-param {CvUnit *unit} {CvScan *scan}
%initial-action { @$ = (CvSpan){0, 0}; }
%expect 0

%code requires {
#include "compiler/lang/parse.h"
}

%code provides {
int cv_next_cat_token(CV_CAT_YYSTYPE *value, CvSpan *span, void *state);
}

%code {
#include <string.h>

#define YYLLOC_DEFAULT CV_JOIN_SPANS
#define YYMALLOC(size) cv_alloc(scan->ctx, size, 1)
#define YYFREE(stack) ((void)(stack))
#define YYMAXDEPTH 20000
#define NUMBER_TREE(where, value) cv_new_tree(scan, where, (CvTree){CV_E_NUMBER, .number = value}, NULL, 0)
#define NAMED(where, what, word, list) cv_new_tree(scan, where, (CvTree){CV_E_##what, .name = word}, (list).items, (list).count)
#define APPLY(where, operator, ...) cv_new_tree(scan, where, (CvTree){CV_E_APPLY, CV_X_##operator}, \
    (CvTree *[]){__VA_ARGS__}, cv_expr_ops[CV_X_##operator].arity)
#define DECL(where, ...) cv_new_decl(scan, where, (CvDecl){__VA_ARGS__})
#define STATEMENT(where, what, ...) cv_new_statement(scan, where, (CvStmt){CV_S_##what, __VA_ARGS__})
#define SIMPLE(where, instruction, ...) STATEMENT(where, SIMPLE, .opcode = CV_##instruction, __VA_ARGS__)
#define SYMBOLS(kind, list) cv_declarations(scan, (CvStmt){CV_S_SYMBOL, .symbol_kind = kind}, list)
#define UP_TO_END(first, last) ((CvSpan){(first).start, (last).end})
#define CLAIM(where, what, ...) cv_new_claim(scan, where, (CvClaimTree){CV_CLAIM_##what, __VA_ARGS__})

/* Remembers the token before, since that is where a ';' is missed. */
static int next_token(CV_CAT_YYSTYPE *value, CvSpan *span, void *scanner, CvSpan *previous) {
    *previous = *span;
    return cv_next_cat_token(value, span, scanner);
}
#undef yylex
#define yylex(value, span, scanner) next_token(value, span, scanner, &unit->previous_token)

/* Bison calls this only when its stack is full. */
static void yyerror(CvSpan *span, void *scanner, CvUnit *unit, CvScan *scan, const char *message) {
    cv_scan_within_nesting(scan, *span, CV_MAX_NESTING + 1);
}
}

%token EOF 0 "the end of the file"
%token <CvName> NAME "a name" STRING "a string"
%token <uint64_t> NUMBER "a number"
%token <CvExprOp> STEP "'+='" UPDATE "another assignment"
%token SWAP "'<=>'" ARROW "'->'" UP_TO "'..'" SHL "'<<'" SHR "'>>'" LE "'<='" GE "'>='"
%token EQ "'=='" NE "'!='" BOTH "'&&'" EITHER "'||'"
/* The reserved words, from ACCEPT to WITHIN. */
%token ACCEPT "'accept'" BREAK "'break'" CAT "'cat'" CONST "'const'" CONTINUE "'continue'" DO "'do'"
%token ELSE "'else'" ERRORS "'errors'" FAIL "'fail'" FOR "'for'" GUESS "'guess'" HALT "'halt'" IF "'if'"
%token IN "'in'" INCLUDE "'include'" INPUT "'input'" INVERSE "'inverse'" MOD "'mod'" OUT "'out'"
%token PARAM "'param'" PROC "'proc'" RAND "'rand'" REF "'ref'" REJECT "'reject'" REQUIRE "'require'"
%token RETURN "'return'" REVERSE "'reverse'" TAPE "'tape'" UNDO "'undo'" VAR "'var'" VARIES "'varies'"
%token WHILE "'while'" WITHIN "'within'"
/* The words that are keywords only where no name could stand, from ALL to SUM. */
%token ALL "'all'" ASSERT "'assert'" ASSUME "'assume'" DEPTH "'depth'" ENSURE "'ensure'" GHOST "'ghost'"
%token INOUT "'inout'" RESTORES "'restores'" WIDE "'wide'" SUM "'sum'"
%token <CvTree *> WIDE_NUMBER "a wide number"
/* No text has this one. It stands before a claim that comes with no program round it. */
%token LONE_CLAIM

%nterm <CvTree *> expr place call initial placement result
%nterm <CvTrees> indices arguments expr_list
%nterm <CvDecl *> size constant shaped view variable param
%nterm <CvDecls> sizes constants views variables params param_list
%nterm <CvBody *> directive statement simple update claim restored nested statements block inverse
%nterm <bool> direction proc
%nterm <CvName> remark
%nterm <CvTreeKind> quantifier

%precedence NO_ELSE
%precedence ELSE
%precedence QUANTIFIED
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

text        : file
            | LONE_CLAIM claim lone_end         { cv_joined(scan, &unit->top, $2); }
            ;
lone_end    : %empty | ';' ;
file        : %empty
            | file directive ';'                { cv_joined(scan, &unit->top, $2); }
            | file INCLUDE STRING ';'           { cv_parse_include(unit, scan, @3, $3); }
            | file proc NAME '(' params ')' result block inverse {
                CvFunction function = {$3, cv_span_origin(scan->source, @3), $5, $7, $8, $9, .is_ghost = $2};
                if ($9)
                    function.inverse_origin = cv_span_origin(scan->source, @9);
                CV_PUSH(scan->ctx, unit->functions, cv_copy(scan->ctx, &function, 1, sizeof function));
              }
            | file error ';'                    { yyerrok; }
            | file error block inverse
            ;
directive   : PARAM sizes                       { $$ = SYMBOLS(CV_PARAM, $2); }
            | CONST constants                   { $$ = SYMBOLS(CV_CONST, $2); }
            | INPUT views                       { $$ = SYMBOLS(CV_INPUT, $2); }
            | CAT views                         { $$ = SYMBOLS(CV_CAT, $2); }
            | INOUT views                       { CV_EACH (view, $2) (*view)->is_inout = true; $$ = SYMBOLS(CV_CAT, $2); }
            | GHOST VAR variables               { $$ = CLAIM(@$, GHOST, .ghost = cv_declarations(scan, (CvStmt){CV_S_VAR}, $3)); }
            | VAR variables                     { $$ = cv_declarations(scan, (CvStmt){CV_S_VAR}, $2); }
            | REQUIRE expr ',' STRING           { $$ = STATEMENT(@2, REQUIRE, .value = $2, .text = $4); }
            | ERRORS expr                       { $$ = STATEMENT(@2, ERRORS, .value = $2); }
            | TAPE expr                         { $$ = STATEMENT(@2, TAPE, .value = $2); }
            | VARIES                            { $$ = STATEMENT(@1, VARIES, .value = NULL); }
            ;

size        : NAME initial                      { $$ = DECL(@1, CV_D_SIZE, $1, .value = $2); } ;
constant    : NAME '=' expr                     { $$ = DECL(@1, CV_D_SIZE, $1, .value = $3); } ;
shaped      : NAME indices ':' expr             { $$ = DECL(@1, CV_D_LOCAL, $1, .dimensions = $2, .width = $4); }
            | NAME indices ':' WIDE expr        { $$ = DECL(@1, CV_D_LOCAL, $1, .dimensions = $2, .width = $5, .is_wide = true); }
            | NAME indices ':' MOD expr         { $$ = DECL(@1, CV_D_LOCAL, $1, .dimensions = $2, .width = APPLY(UP_TO_END(@4, @5), CLOG2, $5), .is_residue = true); }
            ;
view        : shaped placement                  { $$ = $1; $$->kind = CV_D_VIEW; $$->value = $2; } ;
variable    : shaped initial                    { $$ = $1; $$->value = $2; } ;
param       : NAME ':' expr                     { $$ = DECL(@1, CV_D_PARAM, $1, .width = $3); }
            | NAME ':' WIDE expr                { $$ = DECL(@1, CV_D_PARAM, $1, .width = $4, .is_wide = true); }
            | REF NAME                          { $$ = DECL(@2, CV_D_REF, $2); }
            ;
sizes       : size                              { $$ = cv_with_decl(scan, (CvDecls){0}, $1); }
            | sizes ',' size                    { $$ = cv_with_decl(scan, $1, $3); }
            ;
constants   : constant                          { $$ = cv_with_decl(scan, (CvDecls){0}, $1); }
            | constants ',' constant            { $$ = cv_with_decl(scan, $1, $3); }
            ;
views       : view                              { $$ = cv_with_decl(scan, (CvDecls){0}, $1); }
            | views ',' view                    { $$ = cv_with_decl(scan, $1, $3); }
            ;
variables   : variable                          { $$ = cv_with_decl(scan, (CvDecls){0}, $1); }
            | variables ',' variable            { $$ = cv_with_decl(scan, $1, $3); }
            ;
param_list  : param                             { $$ = cv_with_decl(scan, (CvDecls){0}, $1); }
            | param_list ',' param              { $$ = cv_with_decl(scan, $1, $3); }
            ;
params      : %empty { $$ = (CvDecls){0}; }     | param_list ;
initial     : %empty { $$ = NULL; }             | '=' expr      { $$ = $2; } ;
placement   : %empty { $$ = NULL; }             | '@' expr      { $$ = $2; } ;
result      : %empty { $$ = NULL; }             | ARROW expr    { $$ = $2; } ;
inverse     : %empty { $$ = NULL; }             | INVERSE block { $$ = $2; } ;
direction   : %empty { $$ = false; }            | REVERSE       { $$ = true; } ;
proc        : PROC   { $$ = false; }            | GHOST PROC    { $$ = true; } ;
remark      : %empty { $$ = NULL; }             | ',' STRING    { $$ = $2; } ;
quantifier  : ALL    { $$ = CV_E_ALL; }         | SUM           { $$ = CV_E_SUM; } ;

block       : '{' statements '}'                { $$ = $2; }
            | '{' statements error '}'          { $$ = $2; yyerrok; }
            ;
statements  : %empty                            { $$ = cv_joined(scan, NULL, NULL); }
            | statements statement              { $$ = cv_joined(scan, $1, $2); }
            | statements block                  { $$ = cv_joined(scan, $1, STATEMENT(@2, BLOCK, .body = $2)); }
            | statements VAR variables ';'      { $$ = cv_joined(scan, $1, cv_declarations(scan, (CvStmt){CV_S_VAR}, $3)); }
            | statements GHOST VAR variables ';' {
                CvBody *variables = cv_declarations(scan, (CvStmt){CV_S_VAR}, $4);
                $$ = cv_joined(scan, $1, CLAIM(UP_TO_END(@2, @4), GHOST, .ghost = variables));
              }
            | statements CONST constants ';'    { $$ = cv_joined(scan, $1, cv_declarations(scan, (CvStmt){CV_S_CONST}, $3)); }
            | statements error ';'              { yyerrok; }
            | statements error block
            | statements error block ELSE nested
            | statements error block DO block
            ;
nested      : block | statement ;
statement   : simple ';'
            | claim ';'
            | GHOST block                           { $$ = CLAIM(@1, GHOST, .ghost = STATEMENT(@1, BLOCK, .body = $2)); }
            | IF '(' expr ')' nested %prec NO_ELSE  { $$ = STATEMENT(UP_TO_END(@1, @4), IF, .condition = $3, .then = $5); }
            | IF '(' expr ')' nested ELSE nested    { $$ = STATEMENT(UP_TO_END(@1, @4), IF, .condition = $3, .then = $5, .otherwise = $7); }
            | WHILE '(' expr ')' nested             { $$ = STATEMENT(UP_TO_END(@1, @4), WHILE, .condition = $3, .body = $5); }
            | FOR NAME IN direction expr UP_TO expr block {
                $$ = STATEMENT(UP_TO_END(@1, @7), FOR, .decl = DECL(@2, CV_D_COUNTER, $2), .counts_down = $4,
                               .from = $5, .to = $7, .body = $8);
              }
            | UNDO block                        { $$ = STATEMENT(@1, UNDO, .body = $2); }
            | WITHIN block DO block             { $$ = STATEMENT(@1, WITHIN, .body = $2, .action = $4); }
            ;
claim       : ASSERT expr remark                { $$ = CLAIM(@$, ASSERT, .subject = $2, .text = $3); }
            | ASSUME expr remark                { $$ = CLAIM(@$, ASSUME, .subject = $2, .text = $3); }
            | ENSURE expr remark                { $$ = CLAIM(@$, ENSURE, .subject = $2, .text = $3); }
            | ENSURE update remark              { $$ = CLAIM(@$, ENSURE, .update = $2->statements.items[0], .text = $3); }
            | ASSERT '(' expr ',' STRING ')'    { $$ = CLAIM(@$, ASSERT, .subject = $3, .text = $5); }
            | ASSUME '(' expr ',' STRING ')'    { $$ = CLAIM(@$, ASSUME, .subject = $3, .text = $5); }
            | ENSURE '(' expr ',' STRING ')'    { $$ = CLAIM(@$, ENSURE, .subject = $3, .text = $5); }
            | DEPTH expr                        { $$ = CLAIM(@$, DEPTH, .subject = $2); }
            | RESTORES restored                 { $$ = $2; }
            ;
restored    : place                             { $$ = CLAIM(@1, RESTORES, .subject = $1); }
            | restored ',' place                { $$ = cv_joined(scan, $1, CLAIM(@3, RESTORES, .subject = $3)); }
            ;
update      : place '=' expr                    { $$ = STATEMENT(@$, ASSIGN, .op = CV_X_STORE, .target = $1, .value = $3); }
            | place UPDATE expr                 { $$ = STATEMENT(@$, ASSIGN, .op = $2, .target = $1, .value = $3); }
            | place STEP expr                   { $$ = STATEMENT(@$, ASSIGN, .op = $2, .target = $1, .value = $3); }
            | place STEP expr MOD expr          { $$ = STATEMENT(@$, MODULAR, .op = $2, .target = $1, .value = $3, .modulus = $5); }
            ;
simple      : update
            | place SWAP place                  { $$ = STATEMENT(@$, SWAP, .target = $1, .partner = $3); }
            | call                              { $$ = STATEMENT(@$, CALL, .call = $1); }
            | UNDO call                         { $$ = STATEMENT(@1, UNDO, .body = STATEMENT(@$, CALL, .call = $2)); }
            | BREAK                             { $$ = STATEMENT(@$, BREAK, .value = NULL); }
            | CONTINUE                          { $$ = STATEMENT(@$, CONTINUE, .value = NULL); }
            | RETURN                            { $$ = STATEMENT(@$, RETURN, .value = NULL); }
            | RETURN expr                       { $$ = STATEMENT(@$, RETURN, .value = $2); }
            | HALT expr                         { $$ = SIMPLE(@$, HALT, .value = $2); }
            | ACCEPT                            { $$ = SIMPLE(@$, HALT, .value = NUMBER_TREE(@$, 1)); }
            | REJECT                            { $$ = SIMPLE(@$, HALT, .value = NUMBER_TREE(@$, 0)); }
            | OUT expr                          { $$ = SIMPLE(@$, OUT, .value = $2); }
            | RAND place                        { $$ = SIMPLE(@$, RAND, .target = $2); }
            | GUESS place                       { $$ = SIMPLE(@$, GUESS, .target = $2); }
            | FAIL STRING                       { $$ = SIMPLE(@$, FAIL, .text = $2); }
            ;

place       : NAME indices                      { $$ = NAMED(@$, PLACE, $1, $2); } ;
call        : NAME '(' arguments ')'            { $$ = NAMED(@$, CALL, $1, $3); } ;
indices     : %empty                            { $$ = (CvTrees){0}; }
            | indices '[' expr ']'              { $$ = cv_with_tree(scan, $1, $3); }
            ;
arguments   : %empty { $$ = (CvTrees){0}; }     | expr_list ;
expr_list   : expr                              { $$ = cv_with_tree(scan, (CvTrees){0}, $1); }
            | expr_list ',' expr                { $$ = cv_with_tree(scan, $1, $3); }
            ;
expr        : NUMBER                            { $$ = NUMBER_TREE(@$, $1); }
            | WIDE_NUMBER
            | place
            | call
            | '(' expr ')'                      { $$ = $2; }
            | '+' expr %prec UNARY              { $$ = $2; }
            | '-' expr %prec UNARY              { $$ = APPLY(@$, NEG, $2); }
            | '~' expr %prec UNARY              { $$ = APPLY(@$, INVERT, $2); }
            | '!' expr %prec UNARY              { $$ = APPLY(@$, NOT, $2); }
            | expr '*' expr                     { $$ = APPLY(@$, MUL, $1, $3); }
            | expr '/' expr                     { $$ = APPLY(@$, DIV, $1, $3); }
            | expr '%' expr                     { $$ = APPLY(@$, MOD, $1, $3); }
            | expr '+' expr                     { $$ = APPLY(@$, ADD, $1, $3); }
            | expr '-' expr                     { $$ = APPLY(@$, SUB, $1, $3); }
            | expr SHL expr                     { $$ = APPLY(@$, SHL, $1, $3); }
            | expr SHR expr                     { $$ = APPLY(@$, SHR, $1, $3); }
            | expr '<' expr                     { $$ = APPLY(@$, LT, $1, $3); }
            | expr LE expr                      { $$ = APPLY(@$, LE, $1, $3); }
            | expr '>' expr                     { $$ = APPLY(@$, GT, $1, $3); }
            | expr GE expr                      { $$ = APPLY(@$, GE, $1, $3); }
            | expr EQ expr                      { $$ = APPLY(@$, EQ, $1, $3); }
            | expr NE expr                      { $$ = APPLY(@$, NE, $1, $3); }
            | expr '&' expr                     { $$ = APPLY(@$, AND, $1, $3); }
            | expr '^' expr                     { $$ = APPLY(@$, XOR, $1, $3); }
            | expr '|' expr                     { $$ = APPLY(@$, OR, $1, $3); }
            | expr BOTH expr                    { $$ = APPLY(@$, BOTH, $1, $3); }
            | expr EITHER expr                  { $$ = APPLY(@$, EITHER, $1, $3); }
            | expr '?' expr ':' expr            { $$ = APPLY(@$, CHOOSE, $1, $3, $5); }
            | quantifier NAME IN expr UP_TO expr ':' expr %prec QUANTIFIED {
                CvTree tree = {$1, .decl = DECL(@2, CV_D_COUNTER, $2)};
                $$ = cv_new_tree(scan, @$, tree, (CvTree *[]){$4, $6, $8}, 3);
              }
            ;

%%

static int yyreport_syntax_error(const yypcontext_t *context, void *scanner, CvUnit *unit, CvScan *scan) {
    yysymbol_kind_t tokens[YYNTOKENS], found = yypcontext_token(context);
    CvSpan span = *yypcontext_location(context);
    const char *names[YYNTOKENS];
    int expected = yypcontext_expected_tokens(context, tokens, YYNTOKENS), count = 0;
    bool wants_name = false, wants_statement = false, wants_directive = false, wants_end = false;
    for (int i = 0; i < expected; i++) {
        if (tokens[i] < YYSYMBOL_ALL || tokens[i] > YYSYMBOL_LONE_CLAIM) /* "a name" and "a number" cover those */
            names[count++] = yysymbol_name(tokens[i]);
        wants_name |= tokens[i] == YYSYMBOL_NAME;
        wants_statement |= tokens[i] == YYSYMBOL_WHILE;
        wants_end |= strcmp(yysymbol_name(tokens[i]), "';'") == 0;
        wants_directive |= tokens[i] == YYSYMBOL_INCLUDE;
    }
    if (scan->stopped)
        return 0;
    if (wants_statement || wants_directive) {
        names[0] = wants_statement ? "a statement or '}'" : "a declaration or a procedure";
        count = 1;
    }
    uint32_t end = unit->previous_token.end;
    if (wants_end && !unit->is_lone_claim && end <= span.start &&
        (found == YYSYMBOL_YYEOF || memchr(scan->source->text + end, '\n', span.start - end)))
        cv_error(scan->ctx, cv_span_origin(scan->source, unit->previous_token), "expected ';' after this");
    else if (wants_name && !wants_statement && found >= YYSYMBOL_ACCEPT && found <= YYSYMBOL_WITHIN)
        cv_error(scan->ctx, cv_span_origin(scan->source, span), "%s is a reserved word, so it cannot be a name",
                 yysymbol_name(found));
    else
        cv_scan_unexpected(scan, span, yysymbol_name(found), names, count);
    return 0;
}
