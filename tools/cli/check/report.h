// A check's findings in a form that needs no program, so that shards can be merged anywhere.
#ifndef CV_CLI_CHECK_REPORT_H
#define CV_CLI_CHECK_REPORT_H

#include "check/check.h"
#include "tools/cli/json_out.h"

enum { EXIT_HOLDS = 0, EXIT_VIOLATED = 1, EXIT_UNKNOWN = 7 };

// Its two JSON objects go into the final report as they are.
typedef struct {
    json_object *scope; // what was checked, and how; the same in every part
    CvTally tally;
    json_object *counterexample; // or NULL
    uint64_t counterexample_unit;
} Report;

// `replay` is the catvm command, less the tape, input and path of a counterexample.
Report make_report(CvContext *ctx, const CvCheck *check, const CvFindings *findings,
                   const char *replay, const char *tape_file);
void free_report(Report *report);

int report_status(const Report *report);
const char *verdict_name(const Report *report);
const char *coverage_name(const Report *report);
const char *doubt_text(CvContext *ctx, const Report *report);
bool has_one_answer(const Report *report);

json_object *report_json(CvContext *ctx, const Report *report);
void print_report(CvContext *ctx, const Report *report);

#endif
