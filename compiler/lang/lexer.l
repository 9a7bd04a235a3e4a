/* The tokens of the structured language. */
%option reentrant bison-bridge bison-locations prefix="cv_cat_yy" extra-type="CvScan *"
%option noyywrap nounput noinput nodefault never-interactive 8bit warn
%option noyyalloc noyyrealloc noyyfree

%{
#include "compiler/lang/parser.tab.h"
#include "compiler/lang/wide_syntax.h"
#include "vm/base/map.h"

#define YY_INPUT(buffer, result, size) ((result) = 0) // the text is in memory, and no file is read

#define YYSTYPE CV_CAT_YYSTYPE
#define YYLTYPE CvSpan
#define YY_USER_ACTION *yylloc = cv_scan_advance(yyextra, (size_t)yyleng);
#define BAD TOKEN_CV_CAT_YYerror
#define UNLESS_BAD(fine, token) ((fine) ? (token) : BAD)
#define UPDATE(operator) (yylval->TOKEN_UPDATE = CV_X_##operator, TOKEN_UPDATE)
#define STEP(operator) (yylval->TOKEN_STEP = CV_X_##operator, TOKEN_STEP)
%}

COMMENT_TEXT    ([^*]|\*+[^*/])*

%%
%{
    if (yyextra->stopped || cv_too_many_errors(yyextra->ctx)) {
        yyextra->stopped = true;
        return TOKEN_EOF;
    }
%}

[ \t\f\v\n]+|\xC2\xA0       ;
"//".*                      ;
"/*"{COMMENT_TEXT}\*+"/"    ;
"/*"{COMMENT_TEXT}\**       {
                                CvSpan opening = {yylloc->start, yylloc->start + 2};
                                cv_error(yyextra->ctx, cv_span_origin(yyextra->source, opening), "this comment has no end");
                                yyextra->stopped = true;
                                return BAD;
                            }

"accept"                    return TOKEN_ACCEPT;
"break"                     return TOKEN_BREAK;
"cat"                       return TOKEN_CAT;
"const"                     return TOKEN_CONST;
"continue"                  return TOKEN_CONTINUE;
"do"                        return TOKEN_DO;
"else"                      return TOKEN_ELSE;
"errors"                    return TOKEN_ERRORS;
"fail"                      return TOKEN_FAIL;
"for"                       return TOKEN_FOR;
"guess"                     return TOKEN_GUESS;
"halt"                      return TOKEN_HALT;
"if"                        return TOKEN_IF;
"in"                        return TOKEN_IN;
"include"                   return TOKEN_INCLUDE;
"input"                     return TOKEN_INPUT;
"inverse"                   return TOKEN_INVERSE;
"mod"                       return TOKEN_MOD;
"out"                       return TOKEN_OUT;
"param"                     return TOKEN_PARAM;
"proc"                      return TOKEN_PROC;
"rand"                      return TOKEN_RAND;
"ref"                       return TOKEN_REF;
"reject"                    return TOKEN_REJECT;
"require"                   return TOKEN_REQUIRE;
"return"                    return TOKEN_RETURN;
"reverse"                   return TOKEN_REVERSE;
"tape"                      return TOKEN_TAPE;
"undo"                      return TOKEN_UNDO;
"var"                       return TOKEN_VAR;
"varies"                    return TOKEN_VARIES;
"while"                     return TOKEN_WHILE;
"within"                    return TOKEN_WITHIN;

[A-Za-z_][A-Za-z0-9_]*      { yylval->TOKEN_NAME = cv_intern(yyextra->ctx, yytext); return TOKEN_NAME; }
[0-9][A-Za-z0-9_]*          {
                                yylval->TOKEN_WIDE_NUMBER = cv_scan_wide_number(yyextra, *yylloc);
                                if (yylval->TOKEN_WIDE_NUMBER)
                                    return TOKEN_WIDE_NUMBER;
                                return UNLESS_BAD(cv_scan_number(yyextra, *yylloc, &yylval->TOKEN_NUMBER), TOKEN_NUMBER);
                            }
\"([^"\\\n]|\\.)*\"         return UNLESS_BAD(cv_scan_string(yyextra, *yylloc, &yylval->TOKEN_STRING), TOKEN_STRING);

"+="                        return STEP(ADD);
"-="                        return STEP(SUB);
"*="                        return UPDATE(MUL);
"/="                        return UPDATE(DIV);
"%="                        return UPDATE(MOD);
"&="                        return UPDATE(AND);
"|="                        return UPDATE(OR);
"^="                        return UPDATE(XOR);
"<<="                       return UPDATE(SHL);
">>="                       return UPDATE(SHR);
"<=>"                       return TOKEN_SWAP;
"->"                        return TOKEN_ARROW;
".."                        return TOKEN_UP_TO;
"<<"                        return TOKEN_SHL;
">>"                        return TOKEN_SHR;
"<="                        return TOKEN_LE;
">="                        return TOKEN_GE;
"=="                        return TOKEN_EQ;
"!="                        return TOKEN_NE;
"&&"                        return TOKEN_BOTH;
"||"                        return TOKEN_EITHER;
[()\[\]]                    return UNLESS_BAD(cv_scan_bracket(yyextra, *yylloc), yytext[0]);
[;{}]                       { yyextra->brackets = 0; return yytext[0]; }
[-+*/%&|^~!<>?:,=@]         return yytext[0];

\"([^"\\\n]|\\.)*           |
[\xC0-\xFF][\x80-\xBF]*     |
.                           { cv_scan_stray(yyextra, *yylloc); return BAD; }
<<EOF>>                     { *yylloc = cv_scan_advance(yyextra, 0); return TOKEN_EOF; }

%%

CV_SCANNER_MEMORY

// The words of claims are not reserved. Each is a keyword only where the tokens round it show that
// no name could stand there, so the parser reads through a queue.
typedef struct {
    int kind;
    YYSTYPE value;
    CvSpan span;
} Token;

typedef struct {
    yyscan_t scanner;
    CvContext *ctx;
    CV_VEC(Token) queue;
    uint32_t next; // in the queue
    int last_kind; // that the parser has had
    CvSpan last_scanned;
    const CvSource *lone_claim; // the text, if it is one
} Tokens;

// Only `in` and `mod` have a place in a claim, and there they follow an operand.
static void free_reserved_word(Tokens *tokens, Token *token) {
    int last = tokens->queue.count ? CV_LAST(tokens->queue).kind : tokens->last_kind;
    bool follows_operand = last == TOKEN_NAME || last == TOKEN_NUMBER || last == TOKEN_WIDE_NUMBER || last == ')' || last == ']';
    if (token->kind < TOKEN_ACCEPT || token->kind > TOKEN_WITHIN || follows_operand)
        return;
    token->kind = TOKEN_NAME;
    token->value.TOKEN_NAME = cv_intern_part(tokens->ctx, tokens->lone_claim->text + token->span.start,
                                             token->span.end - token->span.start);
}

static int kind_ahead(Tokens *tokens, uint32_t distance) {
    while (tokens->next + distance >= tokens->queue.count) {
        Token token = {0};
        token.kind = yylex(&token.value, &tokens->last_scanned, tokens->scanner);
        token.span = tokens->last_scanned;
        if (tokens->lone_claim)
            free_reserved_word(tokens, &token);
        CV_PUSH(tokens->ctx, tokens->queue, token);
    }
    return tokens->queue.items[tokens->next + distance].kind;
}

// Whether the name and the '(' ahead may be a whole call. If they are, cv_find_claims decides.
static bool may_be_call(Tokens *tokens) {
    uint32_t distance = 2;
    for (uint32_t open = 1; open; distance++) {
        int kind = kind_ahead(tokens, distance);
        if (kind == ';' || kind == '{' || kind == '}' || kind == TOKEN_EOF || kind == BAD)
            return true;
        if (kind == TOKEN_STRING)
            return false; // a claim's message, since no call takes one
        open += (kind == '(') - (kind == ')');
    }
    return kind_ahead(tokens, distance) == ';';
}

static bool expression_follows(Tokens *tokens) {
    int kind = kind_ahead(tokens, 1);
    return kind == TOKEN_NAME || kind == TOKEN_NUMBER || kind == TOKEN_WIDE_NUMBER || kind == '+' ||
           kind == '-' || kind == '~' || kind == '!' || (kind == '(' && !may_be_call(tokens));
}

static int kind_of_word(Tokens *tokens, CvName word) {
    static const int claims[] = {[CV_CLAIM_ASSERT] = TOKEN_ASSERT, [CV_CLAIM_ENSURE] = TOKEN_ENSURE,
        [CV_CLAIM_RESTORES] = TOKEN_RESTORES, [CV_CLAIM_ASSUME] = TOKEN_ASSUME, [CV_CLAIM_DEPTH] = TOKEN_DEPTH};
    bool is_all = strcmp(word, "all") == 0;
    if ((is_all || strcmp(word, "sum") == 0) && kind_ahead(tokens, 1) == TOKEN_NAME && kind_ahead(tokens, 2) == TOKEN_IN)
        return is_all ? TOKEN_ALL : TOKEN_SUM;
    int last = tokens->last_kind;
    if (tokens->lone_claim)
        return TOKEN_NAME;
    if (last == ':' && strcmp(word, "wide") == 0) // before a '(', cv_check_width decides
        return kind_ahead(tokens, 1) == TOKEN_NAME || kind_ahead(tokens, 1) == TOKEN_NUMBER ? TOKEN_WIDE : TOKEN_NAME;
    if (last != ';' && last != '{' && last != '}' && last != ')' && last != TOKEN_ELSE)
        return TOKEN_NAME; // no statement starts here
    if (strcmp(word, "inout") == 0)
        return kind_ahead(tokens, 1) == TOKEN_NAME ? TOKEN_INOUT : TOKEN_NAME;
    CvClaimKind claim;
    if (!cv_is_claim_word(word, &claim))
        return TOKEN_NAME;
    if (claim != CV_CLAIM_GHOST)
        return expression_follows(tokens) ? claims[claim] : TOKEN_NAME;
    int next = kind_ahead(tokens, 1);
    return next == TOKEN_VAR || next == TOKEN_PROC || next == '{' ? TOKEN_GHOST : TOKEN_NAME;
}

int cv_next_cat_token(YYSTYPE *value, CvSpan *span, void *state) {
    Tokens *tokens = state;
    if (tokens->next == tokens->queue.count)
        tokens->next = tokens->queue.count = 0;
    int kind = kind_ahead(tokens, 0);
    *value = tokens->queue.items[tokens->next].value;
    *span = tokens->queue.items[tokens->next].span;
    tokens->last_kind = kind == TOKEN_NAME ? kind_of_word(tokens, value->TOKEN_NAME) : kind;
    tokens->next++;
    return tokens->last_kind;
}

void cv_run_cat_parser(CvUnit *unit, CvScan *scan) {
    yyscan_t scanner;
    yylex_init_extra(scan, &scanner);
    yy_scan_buffer(cv_scan_buffer(scan), (size_t)scan->source->length + 2, scanner);
    Tokens tokens = {.scanner = scanner, .ctx = scan->ctx, .last_kind = ';'};
    if (unit->is_lone_claim) {
        tokens.lone_claim = scan->source;
        CV_PUSH(scan->ctx, tokens.queue, {.kind = TOKEN_LONE_CLAIM});
        CV_PUSH(scan->ctx, tokens.queue, {.kind = TOKEN_ENSURE});
    }
    cv_cat_yyparse(&tokens, unit, scan);
}
