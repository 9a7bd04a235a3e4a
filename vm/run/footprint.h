// What stretches of a run have touched, and what it held before. The stretches nest, and each has
// the cells from some point of one stack upwards.
#ifndef CV_RUN_FOOTPRINT_H
#define CV_RUN_FOOTPRINT_H

#include "vm/run/state.h"

// One field of a register, or one word of the tape. Views may overlap, and words do not.
typedef struct {
    uint32_t reg;   // CV_NONE for the tape
    uint32_t depth; // of the register's frame
    uint64_t element;
} CvCellId;

typedef struct {
    CvCellId id;
    uint64_t touched, written; // masks
    uint64_t before, after;    // good where it was touched
    uint32_t below;            // the same cell in a stretch further out, or CV_NONE
} CvCell;

typedef CV_VEC(CvCell) CvCells;

// Start it as {.ctx = ctx}.
typedef struct {
    CvContext *ctx;
    CvCells stack;
    CvMap topmost; // from a cell's id to its place in the stack
} CvFootprints;

// Each adds to the innermost stretch, whose cells begin at `start`. The first `before` stays.
void cv_add_cell(CvFootprints *prints, uint32_t start, CvCell cell);
void cv_add_field(CvFootprints *prints, uint32_t start, const CvState *state, CvOperand operand,
                  uint64_t element, bool written);

// Ends the innermost stretch, and moves its cells to `cells`, in place of what that held.
void cv_take_cells(CvFootprints *prints, uint32_t start, CvCells *cells);

// Whether the state can name the cell: it is tape, or live in the top frame or in main.
bool cv_cell_in_reach(const CvState *state, CvCellId id);

// For a cell that is in reach.
uint64_t cv_cell_value(const CvState *state, CvCellId id);
void cv_set_cell(CvState *state, CvCellId id, uint64_t mask, uint64_t value);

// The field that has the lowest of these bits.
const char *cv_cell_name(CvContext *ctx, const CvImage *image, CvCellId id, uint64_t bits);

#endif
