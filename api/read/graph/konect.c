// KONECT: an edge list under the lines '% KIND WEIGHTS' and, often, '% EDGES VERTICES VERTICES'.
#include <inttypes.h>
#include <string.h>

#include "api/read/graph/reader.h"

static CvCell kind_in(const char *line) {
    const char *at = line + 1;
    return cv_take_word(&at);
}

const char *cv_konect_kind_line(const char *text) {
    const char *line = text + strspn(text, " \t\n");
    if (*line != '%')
        return NULL;
    CvCell kind = kind_in(line);
    return cv_cell_is(kind, "sym") || cv_cell_is(kind, "asym") || cv_cell_is(kind, "bip") ? line
                                                                                          : NULL;
}

// Any that the file does not state is 0.
typedef struct {
    uint64_t edges, first_class, second_class;
} Sizes;

static Sizes read_sizes(const char *line) {
    line += strspn(line, " \t\n");
    uint64_t numbers[3] = {0};
    const char *at = line + 1;
    for (size_t i = 0; *line == '%' && i < CV_COUNT(numbers); i++) {
        CvCell word = cv_take_word(&at);
        if (!cv_cell_is_digits(word) ||
            cv_parse_number(word.text, word.length, &numbers[i]) != CV_NUMBER_OK)
            return (Sizes){0};
    }
    return (Sizes){numbers[0], numbers[1], numbers[2]};
}

// Each class is numbered from 1 in the file. Here the first starts at 0, and the second follows it.
static bool separate_classes(CvGraphReader *reader, Sizes sizes, CvOrigin origin) {
    if (reader->options.renumber)
        return cv_error(reader->ctx, origin,
                        "--renumber would merge the two classes of a bipartite KONECT file, which "
                        "are numbered one after the other without it");
    CV_EACH (arc, reader->arcs) {
        if (arc->from == 0 || arc->to == 0)
            return cv_error(reader->ctx, origin,
                            "KONECT numbers each class from 1, but this file has a vertex 0");
        sizes.first_class = cv_max(sizes.first_class, arc->from);
        sizes.second_class = cv_max(sizes.second_class, arc->to);
    }
    if (sizes.second_class >= UINT64_MAX - sizes.first_class)
        return cv_error(reader->ctx, origin,
                        "the two classes together are past the limit of 2^64 - 2 vertices");
    CV_EACH (arc, reader->arcs)
        *arc = (CvArc){arc->from - 1, sizes.first_class + arc->to - 1};
    reader->vertex_count = (CvStatedCount){sizes.first_class + sizes.second_class, origin};
    return true;
}

bool cv_read_konect(CvGraphReader *reader) {
    const CvSource *source = reader->rows.source;
    const char *line = cv_konect_kind_line(source->text);
    if (!line && reader->options.direction == CV_AS_THE_FILE_SAYS)
        return cv_error(reader->ctx, cv_origin_in(source, source->text, 0),
                        "a KONECT file starts with '%% sym', '%% asym' or '%% bip'; add that line, "
                        "or give --undirected or --directed");
    if (!cv_read_edge_list(reader))
        return false;
    if (!line)
        return true;
    CvCell kind = kind_in(line);
    const char *second_line = cv_line_after(line);
    Sizes sizes = read_sizes(second_line);
    if (reader->arcs.count < sizes.edges)
        cv_warning(reader->ctx, cv_origin_in(source, second_line, 0),
                   "the edge count is %" PRIu64 ", but the file lists %u; is it cut short?",
                   sizes.edges, reader->arcs.count);
    reader->meaning = cv_cell_is(kind, "asym") ? CV_ONE_WAY : CV_EDGE;
    return !cv_cell_is(kind, "bip") ||
           separate_classes(reader, sizes, cv_cell_origin(&reader->rows, kind));
}
