// JSON text as an outline: where each value stands, and what holds what.
//
// A JSON library's tree will not do. It keeps no positions, drops repeated names, and clamps or
// rounds numbers. So the outline points into the text, and the host judges only single tokens.
#ifndef CV_READ_JSON_TEXT_H
#define CV_READ_JSON_TEXT_H

#include "vm/base/diag.h"

enum { CV_MAX_JSON_DEPTH = 32 };

// The first character of its text tells what kind of value it is.
typedef struct {
    uint32_t offset, length;
    uint32_t end; // the index of the first later value that is not inside this one
} CvJsonValue;

typedef struct {
    CvName name;
    CvOrigin origin; // of the name
    uint32_t value;  // an index
} CvJsonMember;

typedef struct {
    CV_VEC(CvJsonValue) values;   // in the order in which they start
    CV_VEC(CvJsonMember) members; // of the outermost object, repeats included
} CvJson;

// The text must be one object. False after a report.
bool cv_parse_json_object(CvContext *ctx, const CvSource *source, CvJson *json);

#endif
