#include "vm/base/terms.h"

#include <ctype.h>
#include <string.h>

#include "vm/base/text.h"

// Negative if the text has any other conversion.
static int count_string_conversions(const char *text) {
    int count = 0;
    for (const char *at = strchr(text, '%'); at; at = strchr(at + 1, '%'), count++)
        if (at[1] != 's')
            return -1;
    return count;
}

bool cv_can_replace(const char *phrase, const char *replacement) {
    int count = count_string_conversions(phrase);
    return *phrase && count >= 0 && count == count_string_conversions(replacement);
}

static bool continues_word(char next) {
    return isalnum((uint8_t)next) || next == '-' || next == '_';
}

static const CvFaceTerm *longest_term_at(const CvContext *ctx, const char *text) {
    const CvFaceTerm *longest = NULL;
    for (const CvFaceTerm *term = ctx->terms; term; term = term->next) {
        if (*term->phrase != *text)
            continue;
        size_t length = strlen(term->phrase);
        if (strncmp(text, term->phrase, length) == 0 && !continues_word(text[length]) &&
            (!longest || length > strlen(longest->phrase)))
            longest = term;
    }
    return longest;
}

const char *cv_in_terms(CvContext *ctx, const char *text) {
    if (!ctx->terms)
        return text;
    CvText result = {.ctx = ctx};
    const char *copied = text;
    for (const char *at = text; *at; at++) {
        bool starts_word = at == text || at[-1] == ' ' || at[-1] == '(';
        const CvFaceTerm *term = starts_word && at >= copied ? longest_term_at(ctx, at) : NULL;
        if (!term)
            continue;
        cv_append(&result, copied, (size_t)(at - copied));
        cv_puts(&result, term->replacement);
        copied = at + strlen(term->phrase);
    }
    if (copied == text)
        return text;
    cv_puts(&result, copied);
    return cv_string(&result);
}
