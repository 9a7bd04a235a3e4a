// Giving the members of a dataset to a program's parameters and views.
#ifndef CV_LOAD_INPUT_H
#define CV_LOAD_INPUT_H

#include "vm/load/image.h"

// For each symbol, the member of its name or NULL. Warns of members that nothing takes.
const CvMember **cv_match_members(CvContext *ctx, const CvProgram *program, const CvDataset *data);

// Sets the parameters that have no value yet: by name, and then from the shapes of lists.
void cv_take_params(CvSizes *sizes, const CvMember **members);

// After an error about too long a tape or input, adds what the data's readers suggest.
void cv_advise_on_size(CvContext *ctx, const CvDataset *data);

bool cv_fill_input(CvContext *ctx, const CvImage *image, const CvMember **members, CvBits input);

// Writes each member over its view of the tape, and leaves the other bits. False after a report.
bool cv_fill_tape(CvContext *ctx, const CvImage *image, const CvDataset *data, CvBits tape);

#endif
