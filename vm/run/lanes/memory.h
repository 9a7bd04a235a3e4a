// The machine's memory, holding nodes. It is made of *cells*, each created when it is first used.
// A register's element is a cell. The tape is cut wherever a field of any view starts or ends, so
// that a field is a few whole cells even where views overlap.
#ifndef CV_LANES_MEMORY_H
#define CV_LANES_MEMORY_H

#include "vm/load/image.h"
#include "vm/run/lanes/graph.h"

typedef struct {
    CvNodeId initial;
    // The rest is for a cell of the tape.
    unsigned width; // 0 for any other cell
    uint64_t first;
    bool is_borrowed;
    bool is_used;     // by any run but a twin's on borrowed bits
    CvNodeId touched; // the lanes in which one of those has touched it
} CvLaneCell;

// Runs of an image and of its builds with claims share one, as they share a CvWatch.
typedef struct {
    CvLaneGraph *graph;
    const uint64_t *input; // NULL if it differs from lane to lane
    bool zeroes_borrowed;  // while a tape's twin runs
    CV_VEC(CvLaneCell) cells;
    CvMap cell_ids;
    CV_VEC(uint64_t) first_touched; // tape bits, for as long as all lanes touch the same ones
    bool touches_differ;            // and then that list has ended
} CvLaneMemory;

// By cell, what some lanes hold. It is CV_NONE, or past the end, for what they started with.
typedef CV_VEC(CvNodeId) CvContents;

CvNodeId cv_content_of(const CvLaneMemory *memory, CvContents contents, uint32_t cell);
void cv_set_content(const CvLaneMemory *memory, CvContents *contents, uint32_t cell,
                    CvNodeId value);

// Cells for what a run gives: the value of its `halt` or last `ret`, and its output.
typedef enum { CV_CELL_RESULT, CV_CELL_OUTPUT_COUNT, CV_CELL_OUTPUT } CvRecordCell;
uint32_t cv_record_cell(CvLaneMemory *memory, CvRecordCell kind, uint64_t number);

// Lanes that are at one instruction together.
typedef struct {
    CvLaneMemory *memory;
    const CvImage *image;
    CvContents *contents;
    CvNodeId lanes;
    uint32_t depth;  // of calls
    CvNodeId faults; // locating an operand adds the condition on which it cannot be done
} CvLaneAccess;

// An operand that has been located. A lane's element is `lowest` plus its value of `index`.
typedef struct {
    CvOperand operand;
    CvNodeId index, value;
    CvWide lowest;
    uint64_t first, end; // the elements that it may be, without a fault
} CvLanePlace;

CvLanePlace cv_lane_locate(CvLaneAccess *access, CvOperand operand);
void cv_lane_store(CvLaneAccess *access, const CvLanePlace *place, CvNodeId value);
void cv_set_register(CvLaneAccess *access, uint32_t reg, uint64_t element, CvNodeId value);

#endif
