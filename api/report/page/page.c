#include "api/report/page/pages.h"

#include <string.h>

#include "api/catvm.h"

static const char style[] =
    ":root{color-scheme:light dark;--ink:#1d2430;--faint:#5d6878;--rule:#d9dee6;--paper:#fff;"
    "--card:#f3f5f8;--blue:#2563c9;--orange:#c2610c;--red:#cf2e3b;--green:#1a7f46}\n"
    "@media(prefers-color-scheme:dark){:root{--ink:#e4e8ee;--faint:#98a3b3;--rule:#343c49;"
    "--paper:#14181f;--card:#1f252f;--blue:#6ea4f7;--orange:#f0a04b;--red:#ff6b76;--green:#56c98a}}"
    "\n"
    "body{font:15px/1.5 system-ui,sans-serif;color:var(--ink);background:var(--paper);"
    "max-width:900px;margin:2em auto;padding:0 1em;overflow-wrap:anywhere}\n"
    "h1{font-size:1.5em;margin:0}h2{font-size:1.1em;margin:1.8em 0 .3em}h3{font-size:1em}\n"
    "p{margin:.3em 0}small,footer,.note{color:var(--faint)}footer{margin-top:2em}\n"
    ".good{color:var(--green)}.bad{color:var(--red)}.unsure{color:var(--orange)}\n"
    ".cards{display:flex;flex-wrap:wrap;gap:.6em;margin:1em 0}\n"
    ".cards div{flex:1 1 9em;background:var(--card);border-radius:6px;padding:.5em .8em}\n"
    ".cards b{display:block;font-size:1.3em}\n"
    "table{border-collapse:collapse}td,th{padding:0 .6em;text-align:left;vertical-align:top}\n"
    "th{color:var(--faint);font-weight:400;border-bottom:1px solid var(--rule)}\n"
    ".n{text-align:right;white-space:nowrap;font-variant-numeric:tabular-nums}\n"
    ".bar{display:inline-block;height:.7em;background:var(--blue);border-radius:2px}\n"
    ".source{width:100%;font:12.5px/1.45 ui-monospace,monospace}\n"
    ".source td:last-child{white-space:pre-wrap;width:100%}.source "
    "td:nth-child(3){color:var(--faint)}\n"
    "svg{width:100%;display:block}svg text{fill:var(--faint);font-size:12px}\n"
    "svg .grid{stroke:var(--rule)}svg .limit{stroke:var(--red);stroke-dasharray:6 4}\n"
    "svg text.bad{fill:var(--red)}\n";

const char *cv_html_text(CvContext *ctx, const char *text, size_t most) {
    CvText html = {.ctx = ctx};
    size_t length = strlen(text), at = 0;
    while (at < cv_min(length, most)) {
        size_t size = cv_utf8_length(text + at, length - at);
        unsigned char c = (unsigned char)text[at];
        if (!size || (c < ' ' && c != '\t') || c == 0x7F)
            cv_puts(&html, "?");
        else if (strchr("&<>\"'", c))
            cv_printf(&html, "&#%d;", c);
        else
            cv_append(&html, text + at, size);
        at += size ? size : 1;
    }
    cv_puts(&html, at < length ? "&#8230;" : "");
    return cv_string(&html);
}

CvText cv_start_page(CvContext *ctx, const char *title) {
    CvText page = {.ctx = ctx};
    title = cv_html_text(ctx, title, (size_t)4 * CV_LONGEST_NAME_SHOWN);
    cv_printf(&page,
              "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
              "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
              "<title>%s</title>\n<style>\n%s</style>\n</head>\n<body>\n<h1>%s</h1>\n",
              title, style, title);
    return page;
}

void cv_end_page(CvText *page) {
    cv_puts(page, "<footer>Measured by catvm " CATVM_VERSION
                  ". A run speaks of one tape; catcheck covers all of them."
                  "</footer>\n</body>\n</html>\n");
}
