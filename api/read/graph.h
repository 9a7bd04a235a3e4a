// Graph files, as the members of a dataset. docs/inputs.md describes the formats.
#ifndef CV_READ_GRAPH_H
#define CV_READ_GRAPH_H

#include "vm/load/dataset.h"

typedef enum {
    CV_GRAPH_EDGES,
    CV_GRAPH_DIMACS,
    CV_GRAPH_MATRIX_MARKET,
    CV_GRAPH_KONECT,
    CV_GRAPH_METIS,
} CvGraphFormat;

// In the order of CvGraphFormat, and then NULL.
extern const char *const cv_graph_format_names[];

// All zeros believes what the file says of itself.
typedef struct {
    bool has_format;
    CvGraphFormat format;
    enum { CV_AS_THE_FILE_SAYS, CV_DIRECTED, CV_UNDIRECTED } direction;
    bool renumber; // vertices are any text, numbered in order of first mention
} CvGraphOptions;

// What the file calls the vertices of a renumbered graph.
typedef struct {
    CvMap numbers;    // by name
    bool any_numeric; // some name is itself a number
} CvVertexNames;

// Adds V, E, from, to and adj to `data`, all optional, or reports why it cannot. `names` may be
// NULL, and is left empty unless the graph is renumbered.
bool cv_read_graph(CvContext *ctx, const CvSource *source, CvGraphOptions options, CvDataset *data,
                   CvVertexNames *names);

// Whether `value`, given for `parameter` beside a renumbered graph, is meant as a vertex's name
// rather than as a number. Warns where it is taken as a number but could be either.
bool cv_means_vertex(CvContext *ctx, const CvVertexNames *names, const char *parameter,
                     const char *value, bool is_number);

// The new number of the vertex that `value` names. False after a report.
bool cv_find_vertex(CvContext *ctx, const CvVertexNames *names, const char *parameter,
                    const char *value, CvWide *vertex);

#endif
