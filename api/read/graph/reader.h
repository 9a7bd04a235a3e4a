// What the readers of the formats share. Each lists the arcs as its file does, and says what the
// file claims of their direction. graph.c picks the reader, and makes members of the result.
#ifndef CV_READ_GRAPH_READER_H
#define CV_READ_GRAPH_READER_H

#include "api/read/graph.h"
#include "api/read/graph/rows.h"

typedef struct {
    uint64_t value;
    CvOrigin origin; // nowhere if the file does not give it
} CvStatedCount;

typedef struct {
    uint64_t from, to;
} CvArc;

// What a listed arc stands for.
typedef enum {
    CV_ONE_WAY,
    CV_EDGE,            // two arcs, always
    CV_EDGE_OR_HALF,    // two arcs, unless the file lists every edge from both ends
    CV_SYMMETRIC_ENTRY, // the same, but a loop is one arc, as it is one entry of a matrix
} CvArcMeaning;

typedef struct {
    CvContext *ctx;
    CvGraphOptions options;
    CvRows rows;

    CV_VEC(CvArc) arcs;
    CvArcMeaning meaning;
    CvStatedCount vertex_count, edge_count;
    uint64_t vertices_used; // the greatest vertex plus 1
    CvVertexNames names;
} CvGraphReader;

// Each reads the whole file, or reports why it cannot.
bool cv_read_edge_list(CvGraphReader *reader);
bool cv_read_dimacs(CvGraphReader *reader);
bool cv_read_matrix_market(CvGraphReader *reader);
bool cv_read_konect(CvGraphReader *reader);
bool cv_read_metis(CvGraphReader *reader);

// Each finds the line by which a text declares the format, or gives NULL.
const char *cv_dimacs_problem_line(const char *text);
const char *cv_matrix_market_banner(const char *text);
const char *cv_konect_kind_line(const char *text);

// The name of a format that the text is in and that has no reader, or NULL.
const char *cv_foreign_format(const char *text);

// Moves on to the next row that has cells and is no comment. The row has no cells at the end.
bool cv_read_data_row(CvGraphReader *reader);

// These read a cell of the current row. `what` names it in a report.
bool cv_read_whole_number(CvGraphReader *reader, uint32_t column, const char *what,
                          uint64_t *value);
bool cv_read_count(CvGraphReader *reader, uint32_t column, const char *what, CvStatedCount *count);

// For a format that numbers its vertices from 1 to the stated count. Vertex k becomes k - 1.
bool cv_read_vertex_from_1(CvGraphReader *reader, uint32_t column, const char *format,
                           uint64_t *vertex);
bool cv_read_arc_from_1(CvGraphReader *reader, uint32_t first_column, const char *format);

// The number of the vertex with this name. A name not seen before gets the next one.
uint64_t cv_number_vertex(CvContext *ctx, CvVertexNames *names, CvCell name);
uint32_t cv_vertex_named(CvContext *ctx, const CvVertexNames *names, CvCell name); // or CV_NONE

void cv_add_arc(CvGraphReader *reader, CvArc arc);

// Reports unless the file lists as many arcs as its edge count says, if it has one.
bool cv_check_edge_count(CvGraphReader *reader);

// Whether each arc is listed as often as its reverse.
bool cv_arcs_are_symmetric(CvGraphReader *reader);

#endif
