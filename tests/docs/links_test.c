// Every link in README.md and docs/*.md leads to a file, and every anchor to one of its headings.
#include <criterion/criterion.h>
#include <ctype.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/shell.h"

TestSuite(links, .timeout = 60, .init = enter_sandbox, .fini = leave_sandbox);

// The page without its code blocks, in which neither a link nor a heading counts.
static const char *prose(const char *path) {
    CvText kept = {.ctx = ctx};
    bool in_block = false;
    for (const char *line = read_text(path); *line;) {
        size_t length = strcspn(line, "\n");
        if (strncmp(line, "```", 3) == 0)
            in_block = !in_block;
        else if (!in_block)
            cv_printf(&kept, "\n%.*s", (int)length, line);
        line += length + (line[length] == '\n');
    }
    return cv_string(&kept);
}

// As on GitHub: lower case, dashes for spaces, and no other punctuation.
static const char *anchor_of(const char *heading) {
    CvText anchor = {.ctx = ctx};
    for (const char *c = heading + strspn(heading, "# "); *c && *c != '\n'; c++) {
        if (*c == ' ')
            cv_puts(&anchor, "-");
        else if (isalnum((unsigned char)*c) || *c == '-' || *c == '_')
            cv_printf(&anchor, "%c", tolower((unsigned char)*c));
    }
    return cv_string(&anchor);
}

static bool has_anchor(const char *path, const char *anchor) {
    for (const char *at = strstr(prose(path), "\n#"); at; at = strstr(at + 1, "\n#"))
        if (strcmp(anchor_of(at + 1), anchor) == 0)
            return true;
    return false;
}

static bool leads_somewhere(const char *page, const char *link) {
    if (strstr(link, "://"))
        return true;
    int folder = (int)(strrchr(page, '/') + 1 - page), file = (int)strcspn(link, "#");
    const char *path = file ? cv_format(ctx, "%.*s%.*s", folder, page, file, link) : page;
    return access(path, F_OK) == 0 && (!link[file] || has_anchor(path, link + file + 1));
}

static const char *broken_links(const char *page) {
    CvText broken = {.ctx = ctx};
    for (const char *at = strstr(prose(page), "]("); at; at = strstr(at + 2, "](")) {
        const char *link = cv_format(ctx, "%.*s", (int)strcspn(at + 2, ")"), at + 2);
        if (!leads_somewhere(page, link))
            cv_printf(&broken, " %s", link);
    }
    return cv_string(&broken);
}

Test(links, in_the_manual) {
    const char *root = getenv("ROOT");
    cr_assert(root);
    glob_t pages;
    cr_assert_eq(glob(cv_format(ctx, "%s/README.md", root), 0, NULL, &pages), 0);
    cr_assert_eq(glob(cv_format(ctx, "%s/docs/*.md", root), GLOB_APPEND, NULL, &pages), 0);
    for (size_t i = 0; i < pages.gl_pathc; i++) {
        const char *broken = broken_links(pages.gl_pathv[i]);
        cr_expect(!*broken, "%s has broken links:%s", pages.gl_pathv[i], broken);
    }
    globfree(&pages);
}

Test(links, a_missing_file_or_heading_is_noticed) {
    write_text("a.md", "# The `.cat` file\n```sh\n# comment\n[code](nowhere)\n```\n");
    write_text("b.md", "## Here\n[1](a.md) [2](a.md#the-cat-file) [3](#here) [4](c.md)\n"
                       "[5](a.md#comment) [6](#there)\n");
    cr_assert_str_eq(broken_links("./a.md"), "");
    cr_assert_str_eq(broken_links("./b.md"), " c.md a.md#comment #there");
}
