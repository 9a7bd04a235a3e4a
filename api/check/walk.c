#include "api/check/walk.h"

#include <string.h>

#include "api/report/json.h"
#include "vm/base/host.h"
#include "vm/ir/cbc.h"

static uint32_t text_sum(const char *text) {
    return cv_checksum(text, strlen(text));
}

static void add_to_sum(CvNode *node, const char *key, uint32_t sum) {
    uint32_t pair[] = {node->is_list ? node->sum : text_sum(key), sum};
    node->sum = (node->is_list ? 0 : node->sum) + cv_checksum(pair, sizeof pair);
}

// As cv_json_text prints it.
static const char *as_utf8(CvContext *ctx, const char *text) {
    size_t length = strlen(text);
    if (cv_utf8_prefix(text, length) == length)
        return text;
    char *bytes = cv_copy(ctx, text, length + 1, 1);
    for (size_t at = 0; (at += cv_utf8_prefix(bytes + at, length - at)) < length;)
        bytes[at] = '?';
    return bytes;
}

static void note_value(CvNode *node, const char *key, const char *text) {
    CvContext *ctx = node->walk->ctx;
    add_to_sum(node, key, text_sum(text));
    if (node->walk->printer || node->is_list)
        return;
    CvStoredValue value = {key, as_utf8(ctx, text)};
    if (node->outer && node->outer->key)
        value = (CvStoredValue){node->key ? node->key : key, cv_format(ctx, "%s=%s", key, text)};
    CV_PUSH(ctx, node->walk->values, value);
}

// The index of a member's value or of the next item, or CV_NONE.
static uint32_t find(const CvNode *node, const char *key) {
    if (node->is_list)
        return node->next < node->end ? node->next : CV_NONE;
    CV_EACH (member, node->json.members)
        if (strcmp(member->name, key) == 0)
            return member->value;
    return CV_NONE;
}

// A copy of a value's JSON, which is damage unless it starts with one of `starts`.
static CvText take(CvNode *node, const char *key, const char *starts) {
    CvText text = {.ctx = node->walk->ctx};
    uint32_t index = find(node, key);
    if (index != CV_NONE) {
        CvJsonValue value = node->json.values.items[index];
        node->next = value.end;
        if (strchr(starts, node->text[value.offset]))
            cv_append(&text, node->text + value.offset, value.length);
    }
    node->walk->damaged |= !text.length;
    return text;
}

bool cv_outline_text(CvContext *ctx, const char *text, size_t length, CvJson *json) {
    CvText copy = {.ctx = ctx};
    cv_append(&copy, text, length);
    return cv_parse_json_object(ctx, cv_source_new(ctx, "", cv_string(&copy), length), json);
}

CvNode cv_walk_object(CvNode *outer, const char *key) {
    CvWalk *walk = outer->walk;
    CvNode node = {.walk = walk, .outer = outer, .key = key};
    if (walk->printer) {
        cv_json_object(walk->printer, key);
        return node;
    }
    // An outline has the names of its outermost object only.
    CvText text = take(outer, key, "{");
    node.text = text.data;
    walk->damaged |=
        !text.length || !cv_outline_text(walk->ctx, text.data, text.length, &node.json);
    return node;
}

CvNode cv_walk_list(CvNode *outer, const char *key) {
    CvNode node = {outer->walk,        outer, key, .is_list = true, .text = outer->text,
                   .json = outer->json};
    uint32_t index = find(outer, key);
    if (outer->walk->printer) {
        cv_json_array(outer->walk->printer, key);
    } else if (take(outer, key, "[").length) {
        node.next = index + 1;
        node.end = node.json.values.items[index].end;
    }
    return node;
}

uint32_t cv_walk_end(CvNode *node) {
    if (node->walk->printer)
        (node->is_list ? cv_json_end_array : cv_json_end_object)(node->walk->printer);
    add_to_sum(node->outer, node->key, node->sum);
    return node->sum;
}

bool cv_walk_has(const CvNode *node, const char *key, bool written) {
    return node->walk->printer ? written : find(node, key) != CV_NONE;
}

bool cv_walk_null(CvNode *node, const char *key, bool written) {
    CvPrinter *printer = node->walk->printer;
    uint32_t index = find(node, key);
    bool stored = index != CV_NONE && node->text[node->json.values.items[index].offset] == 'n';
    if (printer ? !written : !stored)
        return false;
    if (printer)
        cv_json_null(printer, key);
    note_value(node, key, ""); // whose checksum is 0
    return true;
}

void cv_walk_integer(CvNode *node, const char *key, CvWide *value) {
    if (node->walk->printer) {
        cv_json_integer(node->walk->printer, key, *value);
    } else {
        CvText token = take(node, key, "-0123456789");
        const char *text = cv_string(&token), *digits = text[0] == '-' ? text + 1 : text;
        uint64_t size = 0;
        node->walk->damaged |= cv_parse_number(digits, strlen(digits), &size) != CV_NUMBER_OK;
        *value = digits == text ? size : -(CvWide)size;
    }
    note_value(node, key, cv_decimal(node->walk->ctx, *value));
}

void cv_walk_count(CvNode *node, const char *key, uint64_t *value) {
    CvWide wide = *value;
    cv_walk_integer(node, key, &wide);
    if (!node->walk->printer)
        *value = (uint64_t)wide;
}

void cv_walk_flag(CvNode *node, const char *key, bool *value) {
    if (node->walk->printer) {
        cv_json_bool(node->walk->printer, key, *value);
    } else {
        CvText token = take(node, key, "tf");
        *value = strcmp(cv_string(&token), "true") == 0;
    }
    note_value(node, key, *value ? "true" : "false");
}

void cv_walk_text(CvNode *node, const char *key, const char **text) {
    if (node->walk->printer) {
        cv_json_text(node->walk->printer, key, *text);
        note_value(node, key, as_utf8(node->walk->ctx, *text));
        return;
    }
    CvText token = take(node, key, "\"");
    node->walk->damaged |=
        !token.length || node->walk->ctx->host->decode_json_token(&token) != NULL;
    *text = cv_string(&token);
    note_value(node, key, *text);
}

unsigned cv_walk_choice(CvNode *node, const char *key, unsigned choice, const char *const names[],
                        unsigned count) {
    const char *name = names[choice];
    cv_walk_text(node, key, &name);
    for (unsigned i = 1; i < count; i++)
        if (strcmp(name, names[i]) == 0)
            return i;
    node->walk->damaged = true;
    return 0;
}
