// What an editor or a debugger shows, as JSON. CatvmTopic in catvm.h lists the members, which each
// function adds to an object that its caller has opened.
#ifndef CV_REPORT_DESCRIBE_H
#define CV_REPORT_DESCRIBE_H

#include "api/check.h"
#include "api/frames.h"
#include "api/run.h"

void cv_describe_parameters(CvPrinter *printer, const CvProgram *program);
void cv_describe_sources(CvPrinter *printer, const CvProgram *program);
void cv_describe_views(CvPrinter *printer, const CvImage *image);
void cv_describe_calls(CvPrinter *printer, const CvState *state);       // which is settled
void cv_describe_course(CvPrinter *printer, const CvRunReport *report); // which has its profile
void cv_describe_counterexample(CvPrinter *printer, const CvCheckReport *report);

void cv_print_variables_json(CvPrinter *printer, const CvFrameView *frame);

// How many characters an editor marks for a place: as far as the end of its first line.
uint32_t cv_characters_in(CvOrigin origin);

#endif
