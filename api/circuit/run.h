// What is special to a run of a circuit: the values that it starts with, and its report.
#ifndef CV_API_CIRCUIT_RUN_H
#define CV_API_CIRCUIT_RUN_H

#include "api/report/printer.h"
#include "api/run.h"

// Writes what `start` says of wires and outcomes over the tape. False after a report.
bool cv_set_wires(CvContext *ctx, const CvStart *start, const CvLoweredCircuit *lowered,
                  CvBits tape);

// Whether the run has stopped because a zeroed wire is not 0 at the end.
bool cv_has_spoilt_zeroed_wire(const CvState *state);

// Of a run of a circuit.
void cv_print_wires(CvPrinter *printer, const CvRunReport *report);
void cv_print_wires_json(CvPrinter *printer, const CvRunReport *report);

void cv_print_rounding(CvPrinter *printer); // that decimal angles were rounded

#endif
