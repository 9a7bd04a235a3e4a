// Reports as JSON, through json-c.
#ifndef CV_CLI_JSON_OUT_H
#define CV_CLI_JSON_OUT_H

#include <json.h>

#include "vm/load/image.h"

void json_set(json_object *object, const char *key, json_object *value); // NULL is null
void json_set_count(json_object *object, const char *key, uint64_t value);
void json_set_text(json_object *object, const char *key, const char *text);
void json_set_bool(json_object *object, const char *key, bool value);
json_object *json_add_object(json_object *object, const char *key);
json_object *json_add_array(json_object *object, const char *key);
json_object *json_append_object(json_object *array);

json_object *json_real(double value); // with the fewest digits that read back the same

// A member's value; 0 or "" if there is none. A boolean counts as 0 or 1.
uint64_t json_count(json_object *object, const char *key);
const char *json_text(json_object *object, const char *key);

json_object *params_json(const CvImage *image);

void json_set_place(CvContext *ctx, json_object *object, CvOrigin origin); // "file" and "line"

// Prints the object on one line, and frees it. If it has a member "output", the values stand in
// for it: they may be far too many to build objects of.
void print_json(json_object *object, const uint64_t *output, uint64_t count);

// The diagnostics, in place of a report. Nothing, if a report is out: there is only one object.
void print_failure_json(CvContext *ctx);

#endif
