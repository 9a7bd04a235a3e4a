// The operation `wrap`: a construction makes a new program, and its costs stand beside the old.
#ifndef CV_API_WRAP_H
#define CV_API_WRAP_H

#include "api/options.h"
#include "api/report/printer.h"
#include "compiler/wrap/bch.h"
#include "compiler/wrap/placement.h"

typedef enum { CV_WRAP_BCH, CV_WRAP_CHESSBOARD, CV_WRAP_TOUR } CvConstruction;

extern const char *const cv_construction_names[]; // ends with NULL

typedef struct {
    CvGiven clean_bits; // the most that the text allows; unknown if the program can recurse
    bool is_limit;      // it can recurse, and `clean_bits` is for the runs that --clean allows
    uint64_t control_bits, tape_bits, errors;
} CvCosts;

typedef struct {
    const CvProgram *wrapped;
    CvConstruction construction;
    bool has_sizes; // bch can do without them, and there are then no figures
    CvCosts before, after;
    unsigned result_bits;
    uint64_t paper_added, paper_removed; // the clean bits that the paper's theorem adds and removes

    // bch
    CvCode code;
    uint64_t least_sketch_bits;

    // chessboard
    CvBoard board;
    CvPlacement placement;

    // tour, and chessboard with --reverse
    bool is_toured;
    uint64_t counter_bits;
    double steps; // a rough ceiling
} CvWrapReport;

// Its position in cv_construction_names, or -1 after a report. That suggests a name that is much
// like it, and if there is none, says `advice`.
int cv_find_construction(CvContext *ctx, const char *name, const char *advice);

// False after a report.
bool cv_perform_wrap(CvContext *ctx, const CvProgram *program, const char *construction,
                     const CvOptions *options, CvWrapReport *report);

void cv_print_wrap(CvPrinter *printer, const CvWrapReport *report);
void cv_print_wrap_json(CvPrinter *printer, const CvWrapReport *report);

// A typical speed of the engines, by which steps are told as time.
#define CV_STEPS_PER_SECOND 3e8

#endif
