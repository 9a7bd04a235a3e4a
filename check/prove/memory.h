// Sparse arrays of symbolic values. A copy shares all that neither side has changed since, so a
// fork costs nothing, and a merge only what the two sides have written.
#ifndef CV_PROVE_MEMORY_H
#define CV_PROVE_MEMORY_H

#include "check/prove/term.h"

typedef struct {
    CvSym value;
    uint32_t writer; // the instruction, plus 1; 0 if the cell has never been written
} CvCell;

// Start it as {.levels = cv_levels_for(size)}.
typedef struct {
    struct CvMemoryNode *root;
    unsigned levels;
} CvMemory;

unsigned cv_levels_for(uint64_t size);
CvCell cv_memory_get(const CvMemory *memory, uint64_t address);

// It changes in place only the parts that this owner has made.
// So after a copy, each side needs a new owner.
void cv_memory_set(CvTerms *terms, CvMemory *memory, uint64_t owner, uint64_t address, CvCell cell);

// Visits every address at which the two may differ, in rising order. `b` may be empty.
typedef void CvCellVisitor(void *data, uint64_t address, CvCell a, CvCell b);
void cv_memory_compare(CvTerms *terms, const CvMemory *a, const CvMemory *b, CvCellVisitor *visit,
                       void *data);

// For the collector. The first gives the bytes that it has looked through.
uint64_t cv_mark_memory(const CvTerms *terms, const CvMemory *memory);
void cv_sweep_memories(CvTerms *terms);

#endif
