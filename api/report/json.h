// Writing JSON, on one line. A value in an object has a key, and any other has NULL for one.
#ifndef CV_REPORT_JSON_H
#define CV_REPORT_JSON_H

#include "api/report/printer.h"
#include "vm/base/diag.h"

void cv_json_object(CvPrinter *printer, const char *key);
void cv_json_end_object(CvPrinter *printer);
void cv_json_array(CvPrinter *printer, const char *key);
void cv_json_end_array(CvPrinter *printer);
void cv_json_end_report(CvPrinter *printer); // the outermost object, and the line

void cv_json_null(CvPrinter *printer, const char *key);
void cv_json_bool(CvPrinter *printer, const char *key, bool value);
void cv_json_integer(CvPrinter *printer, const char *key, CvWide value);
void cv_json_integer_if(CvPrinter *printer, const char *key, bool known, CvWide value); // or null
void cv_json_real(CvPrinter *printer, const char *key, double value); // in its fewest digits

// NULL is null. A file's name may be any bytes, so those that are no UTF-8 become '?'.
void cv_json_text(CvPrinter *printer, const char *key, const char *text);

// The members "file" and "line", unless it is nowhere.
void cv_json_place(CvPrinter *printer, CvOrigin origin);

// The context's diagnostics, as the report of an operation that failed.
void cv_print_failure_json(CvPrinter *printer);

#endif
