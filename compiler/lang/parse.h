// What the grammar's actions call.
#ifndef CV_LANG_PARSE_H
#define CV_LANG_PARSE_H

#include "compiler/lang/syntax.h"

CvTree *cv_new_tree(CvScan *scan, CvSpan span, CvTree tree, CvTree *const parts[], uint32_t count);
CvTrees cv_with_tree(CvScan *scan, CvTrees trees, CvTree *tree);
CvDecl *cv_new_decl(CvScan *scan, CvSpan span, CvDecl decl);
CvDecls cv_with_decl(CvScan *scan, CvDecls decls, CvDecl *decl);

// A statement is parsed as a body that holds it, since a declaration may stand for several.
CvBody *cv_new_statement(CvScan *scan, CvSpan span, CvStmt statement);
CvBody *cv_declarations(CvScan *scan, CvStmt pattern, CvDecls decls);
CvBody *cv_joined(CvScan *scan, CvBody *first, const CvBody *second); // either may be NULL
CvBody *cv_new_claim(CvScan *scan, CvSpan span, CvClaimTree claim);

// Whether the word may start a claim or ghost code, and if so of which kind.
bool cv_is_claim_word(CvName word, CvClaimKind *kind);

void cv_parse_include(CvUnit *unit, CvScan *scan, CvSpan span, const char *name);
void cv_run_cat_parser(CvUnit *unit, CvScan *scan);

#endif
