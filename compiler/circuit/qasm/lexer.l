/* The tokens of OpenQASM. The words that version 3 added are plain names in version 2, where
 * only an '@' makes a modifier of `ctrl` or `negctrl`. */
%option reentrant bison-bridge bison-locations prefix="cv_qasm_yy" extra-type="CvScan *"
%option noyywrap nounput noinput nodefault never-interactive 8bit warn
%option noyyalloc noyyrealloc noyyfree

%{
#include "compiler/circuit/qasm/parser.tab.h"
#include "vm/base/map.h"

#define YY_INPUT(buffer, result, size) ((result) = 0) // the text is in memory, and no file is read
#define YY_DECL int cv_qasm_yylex(YYSTYPE *yylval_param, CvSpan *yylloc_param, void *yyscanner, CvQasmReader *reader)

#define YYSTYPE CV_QASM_YYSTYPE
#define YYLTYPE CvSpan
#define YY_USER_ACTION *yylloc = cv_scan_advance(yyextra, (size_t)yyleng);
#define UNLESS_BAD(fine, token) ((fine) ? (token) : TOKEN_CV_QASM_YYerror)
#define REFUSE(...) (cv_error(yyextra->ctx, cv_span_origin(yyextra->source, *yylloc), __VA_ARGS__), TOKEN_CV_QASM_YYerror)
#define AS_NAME (yylval->TOKEN_NAME = cv_intern(yyextra->ctx, yytext), TOKEN_NAME)
#define SINCE_3(token) (reader->version == 2 ? AS_NAME : (token))
#define REFUSE_CONTROL_FLOW REFUSE("'%s' is control flow, but a circuit must be a plain list of gates", yytext)
%}

/* Any character beyond ASCII is a letter, but for the blocks that hold spaces and quotes. */
LETTER      [A-Za-z_]|[\xC3-\xE1\xE3-\xF4][\x80-\xBF]+|\xE2[\x81-\xBF][\x80-\xBF]
DIGITS      [0-9]+(_[0-9]+)*
DECIMAL     ({DIGITS}\.?|{DIGITS}?\.{DIGITS})([eE][-+]?[0-9]+)?
OPEN_COMMENT "/*"([^*]|\*+[^*/])*

%%
%{
    if (yyextra->stopped || cv_too_many_errors(yyextra->ctx)) {
        yyextra->stopped = true;
        return TOKEN_CV_QASM_YYerror;
    }
%}

[ \t\f\v\n]+|\xC2\xA0   ;
"//".*                  ;
{OPEN_COMMENT}\*+\/     ;
{OPEN_COMMENT}\**       return REFUSE("this comment has no closing '*/'");
^#?pragma[ \t].*        ;
"pragma"                return REFUSE("'pragma' starts a line that is skipped, so it cannot be a name");

"OPENQASM"              return TOKEN_OPENQASM;
"include"               return TOKEN_INCLUDE;
"qreg"                  return TOKEN_QREG;
"creg"                  return TOKEN_CREG;
"gate"                  return TOKEN_GATE;
"opaque"                return TOKEN_OPAQUE;
"barrier"               return TOKEN_BARRIER;
"measure"               return TOKEN_MEASURE;
"qubit"                 return SINCE_3(TOKEN_QUBIT);
"bit"                   return SINCE_3(TOKEN_BIT);
"ctrl"/" "*"@"          return TOKEN_CTRL;
"negctrl"/" "*"@"       return TOKEN_NEGCTRL;
"ctrl"                  return SINCE_3(TOKEN_CTRL);
"negctrl"               return SINCE_3(TOKEN_NEGCTRL);
"inv"                   return SINCE_3(TOKEN_INV);
"pow"                   return SINCE_3(TOKEN_POW);
"delay"                 return SINCE_3(TOKEN_DELAY);

"reset"                 return REFUSE("'reset' cannot be checked; leave it out, and name a wire that starts as 0 as zeroed");
"if"                    return REFUSE_CONTROL_FLOW;
for|while|switch|def|box    return SINCE_3(REFUSE_CONTROL_FLOW);
"input"                 return SINCE_3(REFUSE("an 'input' has no value; bind the circuit's parameters before exporting it"));
let|const|output|extern|defcal|defcalgrammar|cal|array |
int|uint|float|angle|bool|complex|duration|stretch {
                            return SINCE_3(REFUSE("'%s' is not read: of OpenQASM 3, only registers, gates and final measurements are", yytext));
                        }

{LETTER}({LETTER}|[0-9])*   return AS_NAME;
{DIGITS}                { yylval->TOKEN_INTEGER = cv_qasm_literal(yyextra->ctx, yytext); return TOKEN_INTEGER; }
{DECIMAL}               { yylval->TOKEN_DECIMAL = cv_qasm_literal(yyextra->ctx, yytext); return TOKEN_DECIMAL; }
{DECIMAL}(dt|ns|us|\xC2\xB5s|ms|s)  return TOKEN_DURATION;
\${DIGITS}              { yylval->TOKEN_PHYSICAL = cv_qasm_literal(yyextra->ctx, yytext + 1); return TOKEN_PHYSICAL; }
\"[^"\n\0]*\"|'[^'\n\0]*'   { yylval->TOKEN_STRING = cv_intern_part(yyextra->ctx, yytext + 1, (size_t)yyleng - 2); return TOKEN_STRING; }

"->"                    return TOKEN_ARROW;
"**"                    return TOKEN_POWER;
"^"                     return reader->version == 3 ? REFUSE("'^' is no power in OpenQASM 3; write '**'") : TOKEN_POWER;
[()\[\]{}]              return UNLESS_BAD(cv_scan_bracket(yyextra, *yylloc), yytext[0]);
[-+*/,;=@:]             return yytext[0];

\"[^"\n\0]*             |
[\xC0-\xFF][\x80-\xBF]* |
.                       { cv_scan_stray(yyextra, *yylloc); return TOKEN_CV_QASM_YYerror; }
<<EOF>>                 { *yylloc = cv_scan_advance(yyextra, 0); return TOKEN_EOF; }

%%

CV_SCANNER_MEMORY

void cv_run_qasm_parser(CvQasmReader *reader, CvScan *scan) {
    yyscan_t scanner;
    yylex_init_extra(scan, &scanner);
    yy_scan_buffer(cv_scan_buffer(scan), (size_t)scan->source->length + 2, scanner);
    scan->stopped = cv_qasm_yyparse(scanner, reader) != 0;
}
