/* The tokens of assembly. Mnemonics are plain names, since a name may be spelled like one. */
%option reentrant bison-bridge bison-locations prefix="cv_asm_yy" extra-type="CvScan *"
%option noyywrap nounput noinput nodefault never-interactive case-insensitive 8bit warn
%option noyyalloc noyyrealloc noyyfree

%{
#include "asm/parser.tab.h"
#include "vm/base/map.h"

#define YY_INPUT(buffer, result, size) ((result) = 0) // the text is in memory, and no file is read

#define YYSTYPE CV_ASM_YYSTYPE
#define YYLTYPE CvSpan
#define YY_USER_ACTION *yylloc = cv_scan_advance(yyextra, (size_t)yyleng);
#define UNLESS_BAD(fine, token) ((fine) ? (token) : TOKEN_CV_ASM_YYerror)

static void report_directive(CvScan *scan, CvSpan span, const char *typed);
%}

NAME    [a-z_][a-z0-9_]*

%%
%{
    if (yyextra->stopped)
        return TOKEN_EOF;
%}

[ \t\f\v]+|\xC2\xA0     ;
;.*                     ;
\n                      { yyextra->brackets = 0; return TOKEN_NEWLINE; }

".param"                return TOKEN_PARAM;
".const"                return TOKEN_CONST;
".input"                return TOKEN_INPUT;
".cat"                  return TOKEN_CAT;
".inout"                return TOKEN_INOUT;
".require"              return TOKEN_REQUIRE;
".errors"               return TOKEN_ERRORS;
".varies"               return TOKEN_VARIES;
".tape"                 return TOKEN_TAPE;
".proc"                 return TOKEN_PROC;
".end"                  return TOKEN_END;
".macro"                return TOKEN_MACRO;
".endm"                 return TOKEN_ENDM;
".include"              return TOKEN_INCLUDE;
"."{NAME}               { report_directive(yyextra, *yylloc, yytext); return TOKEN_CV_ASM_YYerror; }

{NAME}                  { yylval->TOKEN_NAME = cv_intern(yyextra->ctx, yytext); return TOKEN_NAME; }
[0-9][a-z0-9_]*         return UNLESS_BAD(cv_scan_number(yyextra, *yylloc, &yylval->TOKEN_NUMBER), TOKEN_NUMBER);
\"([^"\\\n]|\\.)*\"     return UNLESS_BAD(cv_scan_string(yyextra, *yylloc, &yylval->TOKEN_STRING), TOKEN_STRING);

"->"                    return TOKEN_ARROW;
"<<"                    return TOKEN_SHL;
">>"                    return TOKEN_SHR;
"<="                    return TOKEN_LE;
">="                    return TOKEN_GE;
"=="                    return TOKEN_EQ;
"!="                    return TOKEN_NE;
"&&"                    return TOKEN_BOTH;
"||"                    return TOKEN_EITHER;
[()\[\]]                return UNLESS_BAD(cv_scan_bracket(yyextra, *yylloc), yytext[0]);
[-+*/%&|^~!<>?:,=@]     return yytext[0];

\"([^"\\\n]|\\.)*       |
[\xC0-\xFF][\x80-\xBF]* |
.                       { cv_scan_stray(yyextra, *yylloc); return TOKEN_CV_ASM_YYerror; }
<<EOF>>                 {
                            /* The last line need not end in a newline. */
                            *yylloc = cv_scan_advance(yyextra, 0);
                            bool ended = yyextra->ended;
                            yyextra->ended = true;
                            return ended ? TOKEN_EOF : TOKEN_NEWLINE;
                        }

%%

static void report_directive(CvScan *scan, CvSpan span, const char *typed) {
    static const char *const directives[] = {".param",  ".const", ".input", ".cat", ".require",
                                             ".errors", ".varies", ".tape", ".proc", ".end",
                                             ".macro",  ".endm",  ".include", ".inout"};
    CvSuggestion suggestion = {.typed = typed};
    for (size_t i = 0; i < CV_COUNT(directives); i++)
        cv_suggest(&suggestion, directives[i]);
    cv_error(scan->ctx, cv_span_origin(scan->source, span), "there is no directive '%s'%s", typed,
             cv_did_you_mean(scan->ctx, &suggestion));
}

CV_SCANNER_MEMORY

void cv_asm_parse(CvAssembler *as, CvScan *scan) {
    yyscan_t scanner;
    yylex_init_extra(scan, &scanner);
    yy_scan_buffer(cv_scan_buffer(scan), (size_t)scan->source->length + 2, scanner);
    cv_asm_yyparse(scanner, as, scan);
}
