// One description of a stored JSON value serves to write it, to read it and to sum it. Each
// function takes a pointer: a walk that writes prints what it points at, and one that reads fills
// that in. So no key is spelt twice, and a member that is missing is damage, never a 0.
//
// The checksum depends on no layout and no order of members, so a shard may pass through other
// JSON tools. That of a number, string or boolean is cv_checksum of its text, and that of null is
// 0. An object adds up the checksums of its (key, value) pairs. A list chains those of its items.
#ifndef CV_API_CHECK_WALK_H
#define CV_API_CHECK_WALK_H

#include "api/read/json_text.h"
#include "api/report/printer.h"

typedef struct {
    const char *key, *text; // a member of an inner object has that object's key, and "name=value"
} CvStoredValue;

typedef CV_VEC(CvStoredValue) CvStoredValues;

typedef struct {
    CvContext *ctx;
    CvPrinter *printer; // NULL for a walk that reads
    bool damaged;
    CvStoredValues values; // all that have been read, for comparing
} CvWalk;

// An object or a list. In a list, the keys given to the functions below are NULL.
typedef struct CvNode {
    CvWalk *walk;
    struct CvNode *outer;
    const char *key;
    bool is_list;
    uint32_t sum;

    // For reading.
    const char *text;
    CvJson json;
    uint32_t next, end; // of a list: its items that are left, as indices of `json.values`
} CvNode;

// Outlines a copy of the object in `text`. False after a report.
bool cv_outline_text(CvContext *ctx, const char *text, size_t length, CvJson *json);

CvNode cv_walk_object(CvNode *outer, const char *key);
CvNode cv_walk_list(CvNode *outer, const char *key);
uint32_t cv_walk_end(CvNode *node); // gives its checksum

// Whether a member, or with no key another item, is to be walked. In writing that is `written`.
bool cv_walk_has(const CvNode *node, const char *key, bool written);

// Walks a null, and is true, if that is what was stored or, in writing, if `written`.
bool cv_walk_null(CvNode *node, const char *key, bool written);

void cv_walk_integer(CvNode *node, const char *key, CvWide *value);
void cv_walk_count(CvNode *node, const char *key, uint64_t *value);
void cv_walk_flag(CvNode *node, const char *key, bool *value);
void cv_walk_text(CvNode *node, const char *key, const char **text);

// One of `count` names, by its position, which it returns. Position 0 is for no choice.
unsigned cv_walk_choice(CvNode *node, const char *key, unsigned choice, const char *const names[],
                        unsigned count);

#endif
