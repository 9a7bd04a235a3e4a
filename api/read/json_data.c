// Data files: the members of a JSON object, as numbers and rectangular lists of them.
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "api/read/json_data.h"
#include "api/read/json_text.h"
#include "vm/base/map.h"
#include "vm/base/natural.h"

enum { EXACT_FLOAT_BITS = 53 };

// Reads one member.
typedef struct {
    CvContext *ctx;
    const CvSource *source;
    const CvJsonValue *values;
    CvMember member;
    // The shape of the member so far, to which the rest of it must keep.
    uint32_t lengths[CV_MAX_JSON_DEPTH], path[CV_MAX_JSON_DEPTH];
    unsigned number_depth, list_depth;
} Reader;

// Gives the number that a word spells, exactly, or else says what is wrong with it.
static const char *parse_integer(const char *at, const char *end, CvWide *value) {
    bool negative = *at == '-';
    const char *digits = at + negative, *point = digits + strspn(digits, "0123456789");
    const char *last = *point == '.' ? point + 1 + strspn(point + 1, "0123456789") : point;
    char *rest = NULL;
    int64_t exponent = *last == 'e' || *last == 'E' ? strtoll(last + 1, &rest, 10) : 0;
    if (point == digits || (rest ? rest : last) != end)
        return "not a number";

    const CvWide too_large = (CvWide)1 << 64;
    CvWide whole_digits = (CvWide)exponent + (point - digits), size = 0;
    for (at = digits; at < last; at++) {
        if (at == point)
            continue;
        if (whole_digits-- <= 0) {
            if (*at != '0')
                return "not a whole number";
        } else if (size < too_large) {
            size = size * 10 + (*at - '0');
        }
    }
    for (; whole_digits > 0 && size && size < too_large; whole_digits--)
        size *= 10;
    *value = negative ? -size : size;
    if (*value < INT64_MIN || *value >= too_large)
        return "outside the range from -2^63 to 2^64 - 1";
    if (point != end && size >> EXACT_FLOAT_BITS)
        return "a float of 2^53 or more, which may have been rounded; write it in plain digits";
    return NULL;
}

// "[2][0]" for the entry being read.
static const char *path_text(const Reader *r, unsigned depth) {
    CvText text = {.ctx = r->ctx};
    for (unsigned i = 0; i < depth; i++)
        cv_printf(&text, "[%u]", r->path[i]);
    return cv_string(&text);
}

static const char *text_of(const Reader *r, const CvJsonValue *value) {
    return r->source->text + value->offset;
}

static bool unusable(Reader *r, const CvJsonValue *value, const char *problem) {
    r->member.kind = CV_MEMBER_UNUSABLE;
    r->member.problem = problem;
    r->member.origin = cv_origin_in(r->source, text_of(r, value), value->length);
    return false;
}

static const char *complaint(const Reader *r, const CvJsonValue *value, unsigned depth,
                             const char *why) {
    const char *text = text_of(r, value);
    const char *shown = *text == '{'   ? "an object"
                        : *text == '"' ? "a string"
                                       : cv_excerpt(r->ctx, text, value->length);
    return depth ? cv_format(r->ctx, "has %s at %s, which is %s", shown, path_text(r, depth), why)
                 : cv_format(r->ctx, "is %s, which is %s", shown, why);
}

static bool wrong_value(Reader *r, const CvJsonValue *value, unsigned depth, const char *why) {
    return unusable(r, value, complaint(r, value, depth, why));
}

// Notes a string of digits, or else says what is wrong with it.
static const char *note_digits(Reader *r, const CvJsonValue *value, unsigned depth) {
    const char *digits = text_of(r, value) + 1;
    uint32_t length = value->length - 2;
    CvNumberStatus status = cv_check_digits(digits, length);
    if (status == CV_NUMBER_MALFORMED)
        return "not a number";
    if (status == CV_NUMBER_TOO_LARGE)
        return "past the limit of 100,000 decimal digits; write it with 0x";
    if (!r->member.strings.count)
        r->member.problem = complaint(r, value, depth, "not a number");
    CV_PUSH(r->ctx, r->member.strings,
            {r->member.values.count, cv_origin_in(r->source, digits, length)});
    return NULL;
}

static bool ragged(Reader *r, const CvJsonValue *value, unsigned depth, const char *is,
                   const char *was) {
    return unusable(r, value,
                    cv_format(r->ctx, "is ragged: %s %s, but those before it %s",
                              path_text(r, depth), is, was));
}

static bool read_number(Reader *r, const CvJsonValue *value, unsigned depth) {
    const char *text = text_of(r, value);
    bool is_boolean = *text == 't' || *text == 'f';
    CvWide number = *text == 't';
    const char *why = is_boolean     ? NULL
                      : *text == '"' ? note_digits(r, value, depth)
                                     : parse_integer(text, text + value->length, &number);
    if (why)
        return wrong_value(r, value, depth, why);
    if (!depth) {
        r->member.number = number;
        return true;
    }
    if (number < 0)
        return wrong_value(r, value, depth, "negative");
    if (depth < r->list_depth)
        return ragged(r, value, depth, "is a number", "are lists");
    r->number_depth = depth;
    CV_PUSH(r->ctx, r->member.values, (uint64_t)number);
    return true;
}

// Stops at the first thing that makes the member unusable.
static bool read_value(Reader *r, uint32_t index, unsigned depth) {
    const CvJsonValue *value = &r->values[index];
    if (*text_of(r, value) != '[')
        return read_number(r, value, depth);
    assert(depth < CV_MAX_JSON_DEPTH);
    if (r->number_depth && depth >= r->number_depth)
        return ragged(r, value, depth, "is a list", "are numbers");
    bool first_at_depth = depth == r->list_depth;
    r->list_depth += first_at_depth;
    r->member.kind = CV_MEMBER_LIST;
    uint32_t length = 0;
    for (uint32_t entry = index + 1; entry < value->end; entry = r->values[entry].end) {
        r->path[depth] = length++;
        if (!read_value(r, entry, depth + 1))
            return false;
    }
    if (!first_at_depth && length != r->lengths[depth])
        return ragged(r, value, depth, cv_format(r->ctx, "has length %u", length),
                      cv_format(r->ctx, "have length %u", r->lengths[depth]));
    r->lengths[depth] = length;
    return true;
}

static CvMember read_member(CvContext *ctx, const CvSource *source, const CvJson *json,
                            const CvJsonMember *given) {
    Reader r = {.ctx = ctx,
                .source = source,
                .values = json->values.items,
                .member = {.name = given->name, .origin = given->origin}};
    if (read_value(&r, given->value, 0) && r.member.kind == CV_MEMBER_LIST) {
        r.member.length = r.member.values.count;
        r.member.rank = r.list_depth;
        r.member.dimensions = cv_copy(ctx, r.lengths, r.list_depth, sizeof *r.lengths);
    }
    return r.member;
}

bool cv_read_json_data(CvContext *ctx, const CvSource *source, CvDataset *data) {
    CvJson json;
    if (!cv_parse_json_object(ctx, source, &json))
        return false;
    CvMap firsts = {0};
    for (uint32_t i = 0; i < json.members.count; i++) {
        const CvJsonMember *member = &json.members.items[i];
        uint32_t *first = cv_name_slot(ctx, &firsts, member->name, 0);
        if (*first != CV_NONE)
            return cv_error(ctx, member->origin, "'%s' is given twice, first on line %u",
                            member->name, cv_line_number(json.members.items[*first].origin));
        *first = i;
        CV_PUSH(ctx, data->members, read_member(ctx, source, &json, member));
    }
    cv_release(ctx, json.values.items, json.values.capacity * sizeof(CvJsonValue));
    return true;
}
