// The reference engine: the definition of the machine, and the argument that its count is honest.
#ifndef CV_RUN_REFERENCE_H
#define CV_RUN_REFERENCE_H

#include "vm/run/state.h"

// Tries one instruction of a running state whose clean bits are packed.
void cv_reference_step(CvState *state);

// What an operand holds, and its index. False if reading it would fault, or if it names a register
// that is not live.
bool cv_peek(const CvState *state, CvOperand operand, uint64_t *value, CvWide *index);

// Where in the clean bits a register starts that is live in the top frame, or in main.
uint64_t cv_register_start(const CvState *state, uint32_t reg);

// Zeroes the destination of the draw at which the state has paused, if that is clean.
void cv_clear_draw_register(CvState *state);

#endif
