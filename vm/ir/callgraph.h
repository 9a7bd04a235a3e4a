// Who calls whom.
#ifndef CV_IR_CALLGRAPH_H
#define CV_IR_CALLGRAPH_H

#include "vm/ir/program.h"

// Sets `component` and `recursive` of each procedure, and `callees_first`. A procedure that main
// cannot reach gets the component CV_NONE and is left out.
void cv_find_components(CvContext *ctx, CvProgram *program);

#endif
