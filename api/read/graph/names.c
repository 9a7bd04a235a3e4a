// The names of a renumbered graph's vertices, and parameters that are given as such names.
#include <string.h>

#include "api/read/graph/reader.h"
#include "vm/base/map.h"

// One spelling for each vertex: 007 and 7.0 are 7, as they are without renumbering, and a quote
// that CSV has doubled is single.
static CvCell plain_spelling(CvContext *ctx, CvCell name) {
    CvCell digits = cv_without_zero_decimals(name);
    if (cv_cell_is_digits(digits)) {
        for (; digits.length > 1 && *digits.text == '0'; digits.length--)
            digits.text++;
        return digits;
    }
    if (!name.quoted || !memchr(name.text, '"', name.length))
        return name;
    CvText text = {.ctx = ctx};
    for (uint32_t at = 0; at < name.length; at += name.text[at] == '"' ? 2 : 1)
        cv_append(&text, &name.text[at], 1);
    return (CvCell){cv_string(&text), (uint32_t)text.length, false};
}

uint64_t cv_number_vertex(CvContext *ctx, CvVertexNames *names, CvCell name) {
    name = plain_spelling(ctx, name);
    uint32_t next = names->numbers.count;
    uint32_t *number = cv_map_slot(ctx, &names->numbers, name.text, name.length);
    if (*number == CV_NONE) {
        *number = next;
        names->any_numeric |= cv_cell_is_digits(name);
    }
    return *number;
}

uint32_t cv_vertex_named(CvContext *ctx, const CvVertexNames *names, CvCell name) {
    name = plain_spelling(ctx, name);
    return cv_map_get(&names->numbers, name.text, name.length);
}

static uint32_t look_up(CvContext *ctx, const CvVertexNames *names, const char *name) {
    return cv_vertex_named(ctx, names, (CvCell){name, (uint32_t)strlen(name), false});
}

// Nothing marks a parameter as a vertex, and 40 may be a vertex's name or a width. S and T are
// vertices by the same convention that makes V their count.
bool cv_means_vertex(CvContext *ctx, const CvVertexNames *names, const char *parameter,
                     const char *value, bool is_number) {
    if (!is_number)
        return true;
    if (strcmp(parameter, "S") == 0 || strcmp(parameter, "T") == 0)
        return names->any_numeric;
    uint32_t vertex = look_up(ctx, names, value);
    if (vertex != CV_NONE && strcmp(value, cv_decimal(ctx, vertex)) != 0)
        cv_warning(ctx, CV_NOWHERE,
                   "%s=%s is taken as a number; for the vertex that the graph file calls %s, "
                   "which is now vertex %u, write %s=@%s",
                   parameter, value, value, vertex, parameter, value);
    return false;
}

bool cv_find_vertex(CvContext *ctx, const CvVertexNames *names, const char *parameter,
                    const char *value, CvWide *vertex) {
    uint32_t found = look_up(ctx, names, value);
    if (found == CV_NONE && *value == '@')
        found = look_up(ctx, names, ++value);
    if (found == CV_NONE)
        return cv_error(ctx, CV_NOWHERE, "the graph has no vertex named '%s', which %s is set to",
                        cv_excerpt(ctx, value, strlen(value)), parameter);
    *vertex = found;
    return true;
}
