#include "api/read/json_text.h"

#include <string.h>

#include "vm/base/host.h"
#include "vm/base/map.h"

typedef struct {
    CvContext *ctx;
    const CvSource *source;
    const char *next;
    const char *last_end; // of the last token, before any white space
    CvText token;         // the last one that the host decoded
    CvJson *json;
} Parser;

static char peek(Parser *p) {
    p->next += strspn(p->next, " \t\n\r\f\v");
    return *p->next;
}

static bool take(Parser *p, char mark) {
    if (peek(p) != mark)
        return false;
    p->last_end = ++p->next;
    return true;
}

static CvOrigin here(const Parser *p) {
    return cv_origin_in(p->source, p->next, *p->next ? 1 : 0);
}

static bool ends_too_soon(Parser *p) {
    return cv_error(p->ctx, cv_origin_in(p->source, p->last_end, 0),
                    "the JSON ends too soon; is it cut short?");
}

static bool expected(Parser *p, const char *what) {
    char found = peek(p);
    if (!found)
        return ends_too_soon(p);
    if ((found == ']' || found == '}') && p->last_end[-1] == ',')
        return cv_error(p->ctx, cv_origin_in(p->source, p->last_end - 1, 1),
                        "JSON allows no comma before '%c'", found);
    if (found == '/' || found == '#')
        return cv_error(p->ctx, here(p), "JSON allows no comments");
    return cv_error(p->ctx, here(p), "not valid JSON: expected %s", what);
}

// Where the string or word at `start` ends.
static const char *token_end(const char *start) {
    if (*start != '"' && *start != '\'')
        return start + strcspn(start, "[]{},:/#\"' \t\n\r\f\v");
    const char *at = start + 1;
    while (*at && *at != *start)
        at += at[0] == '\\' && at[1] ? 2 : 1;
    return *at ? at + 1 : at;
}

// These are valid at any length, though some libraries refuse those past 64 bits.
static bool is_plain_integer(const char *start, const char *end) {
    const char *digits = *start == '-' ? start + 1 : start;
    return digits < end && digits + strspn(digits, "0123456789") == end &&
           (*digits != '0' || digits + 1 == end);
}

static bool parse_token(Parser *p) {
    const char *start = p->next, *end = token_end(start);
    if (end == start)
        return expected(p, "a value");
    p->last_end = end;
    if (!*end)
        return ends_too_soon(p);
    if (!is_plain_integer(start, end)) {
        p->token.length = 0;
        cv_append(&p->token, start, (size_t)(end - start));
        const char *problem = p->ctx->host->decode_json_token(&p->token);
        if (problem)
            return cv_error(p->ctx, cv_origin_in(p->source, start, (size_t)(end - start)),
                            "not valid JSON: %s", problem);
    }
    p->next = end;
    return true;
}

// Only the outermost object's names are ever used, so only they are kept, and held to the rule on
// quotes.
static bool parse_name(Parser *p, bool outermost) {
    char quote = peek(p);
    const char *start = p->next;
    if (quote != '"' && (quote != '\'' || outermost))
        return expected(p, "a name in double quotes");
    if (!parse_token(p))
        return false;
    if (outermost)
        CV_PUSH(p->ctx, p->json->members,
                {.name = cv_intern_part(p->ctx, p->token.data, p->token.length),
                 .origin = cv_origin_in(p->source, start, (size_t)(p->next - start)),
                 .value = p->json->values.count});
    return take(p, ':') || expected(p, "':' after the name");
}

static bool parse_value(Parser *p, unsigned depth);

// The rest of a list or an object, whose opening bracket has been taken.
static bool parse_entries(Parser *p, char closer, unsigned depth) {
    if (take(p, closer))
        return true;
    do {
        if ((closer == '}' && !parse_name(p, depth == 0)) || !parse_value(p, depth + 1))
            return false;
    } while (take(p, ','));
    return take(p, closer) || expected(p, closer == '}' ? "',' or '}'" : "',' or ']'");
}

static bool parse_value(Parser *p, unsigned depth) {
    if (peek(p) == '\'')
        return expected(p, "double quotes round a string");
    if (depth == CV_MAX_JSON_DEPTH)
        return cv_error(p->ctx, here(p), "values nest past the limit of %d levels",
                        CV_MAX_JSON_DEPTH);
    const char *start = p->next;
    uint32_t index = p->json->values.count;
    CV_PUSH(p->ctx, p->json->values, {.offset = (uint32_t)(start - p->source->text)});
    bool parsed = take(p, '[')   ? parse_entries(p, ']', depth)
                  : take(p, '{') ? parse_entries(p, '}', depth)
                                 : parse_token(p);
    CvJsonValue *value = &p->json->values.items[index];
    value->length = (uint32_t)(p->next - start);
    value->end = p->json->values.count;
    return parsed;
}

bool cv_parse_json_object(CvContext *ctx, const CvSource *source, CvJson *json) {
    Parser p = {ctx, source, source->text, source->text, {.ctx = ctx}, json};
    *json = (CvJson){0};
    if (!CV_HOST_HAS(ctx->host, decode_json_token))
        return cv_error(ctx, CV_NOWHERE, "cannot read '%s': there is no JSON reader here",
                        source->path);
    const char *zero = memchr(source->text, 0, source->length);
    if (zero)
        return cv_error(ctx, cv_origin_in(source, zero, 1), "a zero byte: this is not a text file");
    if (peek(&p) != '{')
        return cv_error(ctx, cv_origin_in(source, p.next, 0),
                        "expected a JSON object, such as {\"n\": 3, \"list\": [1, 2, 3]}");
    if (!parse_value(&p, 0))
        return false;
    return !peek(&p) ||
           cv_error(ctx, here(&p), "text after the end of the JSON object; a file holds only one");
}
