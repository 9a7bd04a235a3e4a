/* The tokens of kickmix. */
%option reentrant bison-bridge bison-locations prefix="cv_kmx_yy" extra-type="CvScan *"
%option noyywrap nounput noinput nodefault never-interactive 8bit warn
%option noyyalloc noyyrealloc noyyfree

%{
#include "compiler/circuit/kickmix/parser.tab.h"

#define YY_INPUT(buffer, result, size) ((result) = 0) // the text is in memory, and no file is read

#define YYSTYPE CV_KMX_YYSTYPE
#define YYLTYPE CvSpan
#define YY_USER_ACTION *yylloc = cv_scan_advance(yyextra, (size_t)yyleng);
#define OPERAND(kind) (yylval->TOKEN_QUBIT = (CvKmxOperand){kind, *yylloc})
#define NUMBERED(kind) (OPERAND(CV_KMX_##kind), read_id(yyextra, &yylval->TOKEN_QUBIT) ? TOKEN_##kind : TOKEN_CV_KMX_YYerror)
#define REFUSE(...) (cv_error(yyextra->ctx, cv_span_origin(yyextra->source, *yylloc), __VA_ARGS__), TOKEN_CV_KMX_YYerror)

static bool read_id(CvScan *scan, CvKmxOperand *operand);
%}

%%
%{
    if (yyextra->stopped || cv_too_many_errors(yyextra->ctx))
        return yyextra->stopped = true, TOKEN_EOF;
%}

[ \t\f\v]+|\xC2\xA0         ;
#.*                         ;
\n                          return TOKEN_NEWLINE;

"if"                        return TOKEN_IF;
q[0-9]+                     return NUMBERED(QUBIT);
b[0-9]+                     return NUMBERED(BIT);
r[0-9]+                     return NUMBERED(REGISTER);
[A-Za-z_][A-Za-z0-9_]*      return TOKEN_NAME;

[-+]?[0-9]+("."[0-9]+)?     { OPERAND(CV_KMX_EXPONENT); return TOKEN_EXPONENT; }
[-+]?[0-9.][-+.A-Za-z0-9_]* return REFUSE("an exponent is a plain decimal, such as 0.25");

\"([^"#\\\n]|\\[BQPnr])*\"  { OPERAND(CV_KMX_TEXT); return TOKEN_TEXT; }
\"[^"\n]*\"                 return REFUSE("quoted text has no '#', and only the escapes \\B, \\Q, \\P, \\n and \\r");

\"[^"\n]*                   |
[\xC0-\xFF][\x80-\xBF]*     |
.                           { cv_scan_stray(yyextra, *yylloc); return TOKEN_CV_KMX_YYerror; }
<<EOF>>                     {
                                /* The last line need not end in a newline. */
                                *yylloc = cv_scan_advance(yyextra, 0);
                                bool ended = yyextra->ended;
                                yyextra->ended = true;
                                return ended ? TOKEN_EOF : TOKEN_NEWLINE;
                            }

%%

static bool read_id(CvScan *scan, CvKmxOperand *operand) {
    CvSpan span = operand->span;
    uint64_t id;
    if (cv_parse_number(scan->source->text + span.start + 1, span.end - span.start - 1, &id) != CV_NUMBER_OK ||
        id >= CV_KMX_MOST_IDS)
        return cv_error(scan->ctx, cv_span_origin(scan->source, span), "this is past the limit of %c%d",
                        operand->kind, CV_KMX_MOST_IDS - 1);
    operand->id = (uint32_t)id;
    return true;
}

CV_SCANNER_MEMORY

void cv_kmx_parse(CvKmxReader *reader) {
    yyscan_t scanner;
    yylex_init_extra(&reader->scan, &scanner);
    yy_scan_buffer(cv_scan_buffer(&reader->scan), (size_t)reader->scan.source->length + 2, scanner);
    cv_kmx_yyparse(scanner, reader);
}
