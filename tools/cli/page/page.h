// One self-contained HTML page, with no script and nothing to fetch.
#ifndef CV_CLI_PAGE_PAGE_H
#define CV_CLI_PAGE_PAGE_H

#include "vm/base/text.h"

// Any text as HTML that shows it and does nothing else. What is longer than `most` bytes is cut.
const char *html_text(CvContext *ctx, const char *text, size_t most);

enum { LONGEST_NAME_SHOWN = 80 };

CvText start_page(CvContext *ctx, const char *title);
bool write_page(CvText *page, const char *path);

#endif
