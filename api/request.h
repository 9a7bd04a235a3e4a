// From options to what the loader takes: this is where their data, graph and input files are read.
#ifndef CV_API_REQUEST_H
#define CV_API_REQUEST_H

#include "api/options.h"

// False after a report.
bool cv_read_request(CvContext *ctx, const CvOptions *options, CvLoadRequest *request);

// The path "-" is standard input. NULL after a report.
const CvSource *cv_read_data_file(CvContext *ctx, const char *path);

// Warns of a file of raw bits that holds nothing but the characters 0 and 1 and white space.
void cv_warn_of_typed_bits(CvContext *ctx, const char *path, CvBits bits, const char *advice);

// The options that say how the graph is read, as flags, each after a space.
const char *cv_graph_flags(CvContext *ctx, const CvOptions *options);

#endif
