// Formats that have no reader. They are known by their first words, so as to be refused by name.
#include <string.h>

#include "api/read/graph/reader.h"

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static const char *skip_comments(const char *at) {
    for (;;) {
        at += strspn(at, " \t\n");
        const char *close = starts_with(at, "/*") ? strstr(at, "*/") : NULL;
        if (close)
            at = close + 2;
        else if (cv_is_comment_mark(*at) || starts_with(at, "//"))
            at = cv_line_after(at);
        else
            return at;
    }
}

const char *cv_foreign_format(const char *text) {
    const char *start = skip_comments(text);
    CvCell word = {start, (uint32_t)strcspn(start, " \t\n[{"), false};
    const char *rest = start + word.length, *next_line = cv_line_after(start);
    char next_mark = rest[strspn(rest, " \t\n")];
    bool opens_brace = memchr(start, '{', (size_t)(next_line - start)) ||
                       next_line[strspn(next_line, " \t")] == '{';
    if (cv_cell_is(word, "*vertices") || cv_cell_is(word, "*network"))
        return "Pajek";
    if (starts_with(start, "<?xml") || starts_with(start, "<graphml") || starts_with(start, "<!--"))
        return strstr(start, "<graphml") ? "GraphML" : "XML";
    if ((cv_cell_is(word, "graph") && next_mark == '[') ||
        (cv_cell_is(word, "creator") && next_mark == '"' && strstr(start, "\ngraph")))
        return "GML";
    if (opens_brace &&
        (cv_cell_is(word, "graph") || cv_cell_is(word, "digraph") || cv_cell_is(word, "strict")))
        return "Graphviz";
    return NULL;
}
