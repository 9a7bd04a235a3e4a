// Space into errors: keep clean bits in blocks of the tape, each at the price of one wrong bit.
#ifndef CV_WRAP_CHESSBOARD_H
#define CV_WRAP_CHESSBOARD_H

#include "compiler/wrap/placement.h"

// `image` comes from cv_simplify, and `moves` from cv_choose_moves. NULL after a report.
CvProgram *cv_wrap_chessboard(CvContext *ctx, const CvImage *image, const CvBoard *board,
                              CvMoves moves);

#endif
