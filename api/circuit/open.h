// From a circuit's file and the user's options to its program.
#ifndef CV_API_CIRCUIT_OPEN_H
#define CV_API_CIRCUIT_OPEN_H

#include "api/options.h"

bool cv_names_circuit(const char *path); // by its ending, .qasm or .kmx

// Its program when no option says anything of it. NULL after a report.
CvProgram *cv_open_circuit(CvContext *ctx, const CvSource *source, CvFolders folders);

// What is to run. A circuit is lowered again, with the promise that the options make. Any other
// program stays as it is. NULL after a report.
const CvProgram *cv_program_for(CvContext *ctx, const CvProgram *opened, const CvOptions *options);

// A saved circuit is an ordinary program. This says where its check would differ from the
// circuit's.
void cv_warn_of_saved_circuit(CvContext *ctx, const CvProgram *program, bool as_listing);

#endif
