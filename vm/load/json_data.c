// Data files. json-c judges the syntax and decodes the names. Its tree keeps no positions, drops
// repeated names and clamps or rounds numbers, so the values come from the text that it accepted.
#include <errno.h>
#include <json-c/json.h>
#include <stdlib.h>
#include <string.h>

#include "vm/base/map.h"
#include "vm/load/dataset.h"

enum { MAX_DEPTH = 32, EXACT_FLOAT_BITS = 53 };

static const char BLANKS[] = " \t\n\r\f\v";

typedef struct {
    CvContext *ctx;
    const CvSource *source;
    const char *next;
    CvMember member;
    // The shape of the member so far, to which the rest of it must keep.
    uint32_t lengths[MAX_DEPTH + 1], path[MAX_DEPTH + 1];
    unsigned number_depth, list_depth;
} Reader;

static char peek(Reader *r) {
    r->next += strspn(r->next, BLANKS);
    return *r->next;
}

static bool take(Reader *r, char mark) {
    bool found = peek(r) == mark;
    r->next += found;
    return found;
}

// Passes a string, a word or one mark.
static void skip_token(Reader *r) {
    char first = peek(r);
    if (first == '"' || first == '\'') {
        for (r->next++; *r->next && *r->next != first; r->next++)
            r->next += r->next[0] == '\\' && r->next[1];
        r->next += *r->next != 0;
    } else if (first) {
        r->next += cv_max(1, strcspn(r->next, "[]{},: \t\n\r\f\v"));
    }
}

static void skip_value(Reader *r) {
    int depth = 0;
    do {
        char first = peek(r);
        depth += (first == '[' || first == '{') - (first == ']' || first == '}');
        skip_token(r);
    } while (depth > 0 && *r->next);
}

// json-c 0.16 does not survive every failed allocation, so ask first for the most it can need.
static bool tree_fits(const CvSource *source) {
    enum { PER_BYTE = 3, PER_VALUE = 96, PER_NAME = 192, PER_LIST = 512, PER_OBJECT = 1024 };
    size_t bytes = PER_OBJECT;
    for (const char *at = source->text; *at; at++)
        bytes += PER_BYTE + (*at == ','   ? PER_VALUE
                             : *at == ':' ? PER_NAME
                             : *at == '[' ? PER_LIST
                             : *at == '{' ? PER_OBJECT
                                          : 0U);
    void *volatile room = malloc(bytes);
    bool fits = room != NULL;
    free(room);
    return fits;
}

static bool no_memory(Reader *r) {
    return cv_error(r->ctx, CV_NOWHERE, "not enough memory to read '%s' as JSON", r->source->path);
}

static bool syntax_error(Reader *r, enum json_tokener_error error, size_t offset) {
    const char *text = r->source->text, *at = text + cv_min(offset, r->source->length);
    const char *before = at;
    while (before > text && strchr(BLANKS, before[-1]))
        before--;
    if (!*at)
        return cv_error(r->ctx, cv_origin_in(r->source, before, 0),
                        "the JSON ends too soon; is it cut short?");
    if (error == json_tokener_error_depth)
        return cv_error(r->ctx, cv_origin_in(r->source, at, 1),
                        "values nest past the limit of %d levels", MAX_DEPTH);
    if ((*at == ']' || *at == '}') && before > text && before[-1] == ',')
        return cv_error(r->ctx, cv_origin_in(r->source, before - 1, 1),
                        "JSON allows no comma before '%c'", *at);
    if (*at == '/' || *at == '#')
        return cv_error(r->ctx, cv_origin_in(r->source, at, 1), "JSON allows no comments");
    return cv_error(r->ctx, cv_origin_in(r->source, at, 1), "not valid JSON: %s",
                    json_tokener_error_desc(error));
}

static bool check_syntax(Reader *r) {
    const CvSource *source = r->source;
    const char *zero = memchr(source->text, 0, source->length);
    if (zero)
        return cv_error(r->ctx, cv_origin_in(r->source, zero, 1),
                        "a zero byte: this is not a text file");
    if (peek(r) != '{')
        return cv_error(r->ctx, cv_origin_in(r->source, r->next, 0),
                        "expected a JSON object, such as {\"n\": 3, \"list\": [1, 2, 3]}");
    json_tokener *tokener = tree_fits(source) ? json_tokener_new_ex(MAX_DEPTH) : NULL;
    if (!tokener)
        return no_memory(r);
    json_tokener_set_flags(tokener, JSON_TOKENER_STRICT | JSON_TOKENER_ALLOW_TRAILING_CHARS);
    errno = 0;
    json_object *tree = json_tokener_parse_ex(tokener, source->text, (int)source->length + 1);
    bool starved = errno == ENOMEM; // it may then return half a tree, and claim success
    enum json_tokener_error error = json_tokener_get_error(tokener);
    size_t end = json_tokener_get_parse_end(tokener);
    json_object_put(tree);
    json_tokener_free(tokener);
    if (starved)
        return no_memory(r);
    if (error != json_tokener_success)
        return syntax_error(r, error, end);
    if (end < source->length)
        return cv_error(r->ctx, cv_origin_in(r->source, source->text + end, 1),
                        "text after the end of the JSON object; a file holds only one");
    return true;
}

// Gives the number that a word spells, exactly, or else says what is wrong with it.
static const char *parse_integer(const char *at, const char *end, CvWide *value) {
    bool negative = *at == '-';
    const char *digits = at + negative, *point = digits + strspn(digits, "0123456789");
    const char *last = *point == '.' ? point + 1 + strspn(point + 1, "0123456789") : point;
    char *rest = NULL;
    long exponent = *last == 'e' || *last == 'E' ? strtol(last + 1, &rest, 10) : 0;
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

static bool unusable(Reader *r, const char *start, const char *problem) {
    r->member.kind = CV_MEMBER_UNUSABLE;
    r->member.problem = problem;
    r->member.origin = cv_origin_in(r->source, start, (size_t)(r->next - start));
    return false;
}

static bool wrong_value(Reader *r, const char *start, unsigned depth, const char *why) {
    size_t length = (size_t)(r->next - start);
    const char *shown = *start == '{'   ? "an object"
                        : *start == '"' ? "a string"
                                        : cv_excerpt(r->ctx, start, length);
    return unusable(
        r, start,
        depth ? cv_format(r->ctx, "has %s at %s, which is %s", shown, path_text(r, depth), why)
              : cv_format(r->ctx, "is %s, which is %s", shown, why));
}

static bool ragged(Reader *r, const char *start, unsigned depth, const char *is, const char *was) {
    return unusable(r, start,
                    cv_format(r->ctx, "is ragged: %s %s, but those before it %s",
                              path_text(r, depth), is, was));
}

static bool read_number(Reader *r, unsigned depth) {
    const char *start = r->next;
    skip_token(r);
    CvWide value = *start == 't';
    const char *why = *start == 't' || *start == 'f' ? NULL : parse_integer(start, r->next, &value);
    if (why)
        return wrong_value(r, start, depth, why);
    if (!depth) {
        r->member.number = value;
        return true;
    }
    if (value < 0)
        return wrong_value(r, start, depth, "negative");
    if (depth < r->list_depth)
        return ragged(r, start, depth, "is a number", "are lists");
    r->number_depth = depth;
    CV_PUSH(r->ctx, r->member.values, (uint64_t)value);
    return true;
}

// Stops at the first thing that makes the member unusable.
static bool read_value(Reader *r, unsigned depth) {
    if (!take(r, '['))
        return read_number(r, depth);
    const char *start = r->next - 1;
    if (r->number_depth && depth >= r->number_depth)
        return ragged(r, start, depth, "is a list", "are numbers");
    bool first_at_depth = depth == r->list_depth;
    r->list_depth += first_at_depth;
    r->member.kind = CV_MEMBER_LIST;
    uint32_t length = 0;
    while (!take(r, ']')) {
        r->path[depth] = length++;
        if (!read_value(r, depth + 1))
            return false;
        take(r, ',');
    }
    if (!first_at_depth && length != r->lengths[depth])
        return ragged(r, start, depth, cv_format(r->ctx, "has length %u", length),
                      cv_format(r->ctx, "have length %u", r->lengths[depth]));
    r->lengths[depth] = length;
    return true;
}

static bool read_name(Reader *r) {
    const char *start = r->next;
    skip_token(r);
    size_t length = (size_t)(r->next - start);
    r->member.origin = cv_origin_in(r->source, start, length);
    if (*start != '"')
        return cv_error(r->ctx, r->member.origin, "JSON needs double quotes round a name");

    // Nothing may unwind while json-c holds memory, so the name is decoded into its own copy.
    char *copy = memcpy(cv_alloc(r->ctx, length + 1, 1), start, length);
    errno = 0;
    json_object *name = json_tokener_parse(copy);
    bool decoded = name && errno != ENOMEM;
    if (decoded) {
        length = (size_t)json_object_get_string_len(name);
        memcpy(copy, json_object_get_string(name), length);
    }
    json_object_put(name);
    if (!decoded)
        return no_memory(r);
    r->member.name = cv_intern_part(r->ctx, copy, length);
    return true;
}

bool cv_read_json_data(CvContext *ctx, const CvSource *source, CvDataset *data) {
    Reader r = {.ctx = ctx, .source = source, .next = source->text};
    if (!check_syntax(&r))
        return false;
    CvMap offsets = {0};
    take(&r, '{');
    while (!take(&r, '}')) {
        r = (Reader){.ctx = ctx, .source = source, .next = r.next};
        if (!read_name(&r))
            return false;
        uint32_t *first = cv_name_slot(ctx, &offsets, r.member.name, 0);
        if (*first != CV_NONE)
            return cv_error(ctx, r.member.origin, "'%s' is given twice, first on line %u",
                            r.member.name,
                            cv_line_number(cv_origin_in(r.source, source->text + *first, 0)));
        *first = r.member.origin.offset;
        take(&r, ':');
        const char *value = r.next;
        if (read_value(&r, 0)) {
            r.member.length = r.member.values.count;
        } else {
            r.next = value;
            skip_value(&r);
        }
        CV_PUSH(ctx, data->members, r.member);
        take(&r, ',');
    }
    return true;
}
