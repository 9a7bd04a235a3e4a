// Space into errors: keep clean bits in blocks of the tape, each at the price of one wrong bit.
#ifndef CV_WRAP_CHESSBOARD_H
#define CV_WRAP_CHESSBOARD_H

#include "compiler/wrap/placement.h"

// NULL after a report.
CvProgram *cv_wrap_chessboard(CvContext *ctx, const CvBoard *board, const CvPlacement *placement);

#endif
