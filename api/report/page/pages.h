// Reports as self-contained HTML pages, with no script and nothing to fetch.
#ifndef CV_PAGE_PAGES_H
#define CV_PAGE_PAGES_H

#include "api/sweep.h"

// The report must have its profile.
CvText cv_run_page(CvContext *ctx, const char *program_name, const CvRunReport *report);
CvText cv_sweep_page(CvContext *ctx, const char *program_name, const CvSweep *sweep);

// The pieces that those share.

enum { CV_LONGEST_NAME_SHOWN = 80 };

// Any text as HTML, or SVG, that shows it and does nothing else. What is longer than `most` bytes
// is cut.
const char *cv_html_text(CvContext *ctx, const char *text, size_t most);

CvText cv_start_page(CvContext *ctx, const char *title);
void cv_end_page(CvText *page);
void cv_draw_sources(CvText *page, const CvProgram *program, const CvProfile *profile);

// The same counts as the member "lines", for a face that draws its own page.
void cv_print_lines_json(CvPrinter *printer, const CvProgram *program, const CvProfile *profile);

#endif
