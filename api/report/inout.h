// The values of a run's inout views. The state must be settled.
#ifndef CV_REPORT_INOUT_H
#define CV_REPORT_INOUT_H

#include "api/report/printer.h"
#include "vm/run/state.h"

// Each prints nothing for a program with no such view.
void cv_print_inout(CvPrinter *printer, const CvState *state);
void cv_print_inout_json(CvPrinter *printer, const CvState *state); // as --tape-data reads it

#endif
