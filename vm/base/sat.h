// An incremental SAT solver, which a host may offer. Variables count from 1, and a negative number
// is a negated one. The same calls get the same answers, however long they take. No call unwinds.
#ifndef CV_BASE_SAT_H
#define CV_BASE_SAT_H

#include "vm/base/cancel.h"

typedef struct CvSat CvSat;

typedef enum { CV_SAT_GAVE_UP, CV_SATISFIABLE, CV_UNSATISFIABLE } CvSatAnswer;

typedef struct {
    int assumed[2]; // literals that hold for this question alone
    uint64_t most_conflicts;
    uint64_t conflicts, decisions; // how many it took
    CvCancel *cancel;
} CvSatQuestion;

typedef struct CvSatLibrary {
    CvSat *(*open)(void);
    void (*close)(CvSat *sat);
    void (*add_clause)(CvSat *sat, const int *literals); // they end with 0
    CvSatAnswer (*solve)(CvSat *sat, CvSatQuestion *question);
    bool (*value)(CvSat *sat, int variable); // in the model that `solve` has just found
} CvSatLibrary;

#endif
