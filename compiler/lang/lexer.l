/* The tokens of the structured language. */
%option reentrant bison-bridge bison-locations prefix="cv_cat_yy" extra-type="CvScan *"
%option noyywrap nounput noinput nodefault never-interactive 8bit warn
%option noyyalloc noyyrealloc noyyfree

%{
#include "compiler/lang/parser.tab.h"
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
[0-9][A-Za-z0-9_]*          return UNLESS_BAD(cv_scan_number(yyextra, *yylloc, &yylval->TOKEN_NUMBER), TOKEN_NUMBER);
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

void cv_run_cat_parser(CvUnit *unit, CvScan *scan) {
    yyscan_t scanner;
    yylex_init_extra(scan, &scanner);
    yy_scan_buffer(cv_scan_buffer(scan), (size_t)scan->source->length + 2, scanner);
    cv_cat_yyparse(scanner, unit, scan);
}
