// JSON data files, as the members of a dataset. docs/inputs.md describes them.
#ifndef CV_READ_JSON_DATA_H
#define CV_READ_JSON_DATA_H

#include "vm/load/dataset.h"

// Adds the file's members to `data`, or reports why it cannot.
bool cv_read_json_data(CvContext *ctx, const CvSource *source, CvDataset *data);

#endif
