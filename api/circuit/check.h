// What is special to a check of a circuit. The checker sees an ordinary program, and its findings
// are put back into the circuit's terms.
#ifndef CV_API_CIRCUIT_CHECK_H
#define CV_API_CIRCUIT_CHECK_H

#include "api/check.h"
#include "api/check/walk.h"

// False, after a report, if the options ask nothing of the circuit or would weaken its promise.
bool cv_suits_circuit_check(CvContext *ctx, const CvLoweredCircuit *lowered,
                            const CvOptions *options);

// Fills in the scope, and gives a counterexample its reason, its explanation and its replays.
void cv_report_on_circuit(CvContext *ctx, const CvCheck *check, const char *program_path,
                          const CvOptions *options, CvCheckReport *report);

// The members of the JSON's scope and counterexample.
void cv_walk_circuit_scope(CvNode *scope, CvCircuitScope *circuit);
void cv_walk_wire_example(CvNode *counterexample, CvViolation violation, CvWireExample *example);

// The rows of the text that say what was asked, and on which values.
void cv_print_circuit_coverage(CvPrinter *printer, const CvCheckReport *report);

#endif
