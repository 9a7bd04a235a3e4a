// The state of reading an edge list. edge_list.c builds it up, and lookalikes.c judges it.
#ifndef CV_READ_GRAPH_EDGE_LIST_H
#define CV_READ_GRAPH_EDGE_LIST_H

#include "api/read/graph/reader.h"

// Signs, gathered from the rows of edges, that the file is not the edge list it seems.
typedef struct {
    CvOrigin first_row;
    uint32_t first_width;
    uint64_t third_number; // of the first row; UINT64_MAX if that is no number
    uint64_t later_cells;  // in the rows after the first
    uint32_t narrowest, widest;
    bool beyond_bits, beyond_integers;
    CvOrigin gap_row; // the narrowest row with a spare tab, if any
    uint32_t gap_width;
    CvOrigin c_row; // the first with a vertex named 'c' in front, as a comment has
    uint32_t c_rows, numeric_rows;
} CvListSigns;

typedef struct {
    CvGraphReader *reader;
    struct {
        CvOrigin origin; // nowhere if there is none
        uint32_t width;
        uint32_t from, to; // the columns of an edge's ends
        char separator;
        bool names_ends; // it has 'from' and 'to', or their like
        CvCell first, second;
    } header;
    char fixed_separator; // 0 if each row shows its own
    CvListSigns signs;
    CvOrigin dropped_row; // the first comment that fits the header
    uint32_t dropped_rows;
} CvEdgeList;

// Takes note of the current row, which is about to be read as an edge.
void cv_note_signs(CvEdgeList *list);

// Once all rows are read, warns of a file that was probably meant otherwise. False after an error.
bool cv_judge_signs(CvEdgeList *list);

#endif
