// Named numbers and lists, read from a data or graph file, before they meet a program.
#ifndef CV_LOAD_DATASET_H
#define CV_LOAD_DATASET_H

#include "vm/base/diag.h"

// A value that the file gives as a string of digits. Only a wide view takes it.
typedef struct {
    uint32_t position; // among the member's values, where a 0 stands in for it
    CvOrigin origin;   // of the digits
} CvDigits;

typedef struct {
    CvName name;
    CvOrigin origin; // where the file gives it, or nowhere
    enum {
        CV_MEMBER_NUMBER,
        CV_MEMBER_LIST,     // `length` values, nested lists row by row
        CV_MEMBER_BIT_LIST, // `length` zeros, except for a 1 at each position in `values`
        CV_MEMBER_UNUSABLE, // an error only if the program asks for it
    } kind;
    uint32_t rank;              // the levels of a JSON list; 0 for a list that has no shape
    const uint32_t *dimensions; // its length at each level
    CvWide number;              // within [-2^63, 2^64)
    CvWide length;
    CV_VEC(uint64_t) values;
    CV_VEC(CvDigits) strings;
    const char *size_advice; // how to make it smaller, if it makes the tape or input too long
    const char *problem;     // why it, or its first string, is unusable; completes "'name' ..."
    bool optional;           // no warning if the program has no use for it
} CvMember;

typedef struct {
    CV_VEC(CvMember) members;
} CvDataset;

#endif
