// Runs the examples of README.md and docs/*.md, each page in a sandbox of its own.
//
// A block marked like ```asm file=add.cas is written to the sandbox. In a ```console block, each
// "$ command" line is run, and must print the lines under it, where a line "..." stands for any
// lines. With UPDATE_DOCS=1, an output that does not match is rewritten in the page.
#include <criterion/criterion.h>
#include <criterion/parameterized.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/shell.h"

TestSuite(docs, .timeout = 60, .init = enter_sandbox, .fini = leave_sandbox);

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static const char *next_line(const char *line) {
    line += strcspn(line, "\n");
    return line + (*line == '\n');
}

static const char *between(const char *start, const char *end) {
    return cv_format(ctx, "%.*s", (int)(end - start), start);
}

static bool matches(const char *shown, const char *printed) {
    if (!*shown)
        return !*printed;
    if (starts_with(shown, "...\n")) {
        for (; !matches(next_line(shown), printed); printed = next_line(printed))
            if (!*printed)
                return false;
        return true;
    }
    return strncmp(shown, printed, (size_t)(next_line(shown) - shown)) == 0 &&
           matches(next_line(shown), next_line(printed));
}

// The block as it should read.
static const char *replay(const char *block, CvText *mismatches) {
    CvText fresh = {.ctx = ctx};
    cr_assert(starts_with(block, "$ "), "a console block starts with a command:\n%s", block);
    for (const char *line = block, *end; *line; line = end) {
        for (end = next_line(line); *end && !starts_with(end, "$ ");)
            end = next_line(end);
        const char *command = between(line + 2, next_line(line));
        const char *shown = between(next_line(line), end);
        const char *printed = shell("exec 2>&1; %s", command).out;
        if (*printed && !cv_ends_with(printed, "\n"))
            printed = cv_format(ctx, "%s\n", printed);
        bool same = matches(shown, printed);
        if (!same)
            cv_printf(mismatches, "$ %sshould print:\n%sbut prints:\n%s", command, shown, printed);
        cv_printf(&fresh, "$ %s%s", command, same ? shown : printed);
    }
    return cv_string(&fresh);
}

// The page as it should read.
static const char *run_page(const char *page, CvText *mismatches) {
    CvText fresh = {.ctx = ctx};
    for (const char *line = page; *line; line = next_line(line)) {
        const char *text = between(line, next_line(line));
        cv_puts(&fresh, text);
        if (!starts_with(text, "```"))
            continue;
        const char *fence = strstr(line, "\n```");
        cr_assert(fence, "a block is not closed:\n%.200s", line);
        const char *block = between(next_line(line), fence + 1), *file = strstr(text, " file=");
        if (file) {
            file += strlen(" file=");
            write_text(between(file, file + strcspn(file, " \n")), block);
        }
        cv_puts(&fresh, starts_with(text, "```console") ? replay(block, mismatches) : block);
        line = fence + 1;
        cv_puts(&fresh, between(line, next_line(line)));
    }
    return cv_string(&fresh);
}

typedef struct {
    char path[128]; // inline, since it is copied to another process
} Page;

ParameterizedTestParameters(docs, pages) {
    static Page pages[128] = {{"README.md"}};
    size_t count = 1;
    glob_t found;
    if (glob("docs/*.md", 0, NULL, &found) != 0 || found.gl_pathc >= CV_COUNT(pages))
        abort();
    for (size_t i = 0; i < found.gl_pathc; i++)
        snprintf(pages[count++].path, sizeof pages->path, "%s", found.gl_pathv[i]);
    globfree(&found);
    return cr_make_param_array(Page, pages, count);
}

ParameterizedTest(Page *page, docs, pages) {
    const char *path = cv_format(ctx, "%s/%s", getenv("ROOT"), page->path);
    const char *update = getenv("UPDATE_DOCS");
    CvText mismatches = {.ctx = ctx};
    const char *fresh = run_page(read_text(path), &mismatches);
    if (mismatches.length && update && strcmp(update, "1") == 0)
        write_text(path, fresh);
    else
        cr_assert_eq(mismatches.length, 0,
                     "%s is out of date (UPDATE_DOCS=1 rewrites it):\n%.3000s", page->path,
                     cv_string(&mismatches));
}

Test(docs, dots_stand_for_whole_lines) {
    cr_assert(matches("a\n...\nd\n", "a\nb\nc\nd\n") && matches("a\n...\n", "a\n"));
    cr_assert(!matches("a\n...\nd\n", "a\nbd\n") && !matches("...\nd\n", "d\ne\n"));
    cr_assert(!matches("a\n", "ab\n") && !matches("a\n", "") && !matches("", "a\n"));
}

Test(docs, a_stale_output_is_noticed_and_rewritten) {
    const char *form = "```text file=a.txt\nnew\n```\n```sh\n$ rm a.txt\n```\n"
                       "```console\n$ cat a.txt >&2\n%s\n$ seq 3\n...\n3\n```\nThe end.\n";
    CvText mismatches = {.ctx = ctx};
    const char *fresh = run_page(cv_format(ctx, form, "old"), &mismatches);
    cr_assert_str_eq(fresh, cv_format(ctx, form, "new"));
    ASSERT_CONTAINS(cv_string(&mismatches), "old\nbut prints:\nnew\n");
}
