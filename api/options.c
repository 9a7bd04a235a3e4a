#include "api/options.h"

#include <string.h>

#include "vm/base/terms.h"

#define LOAD_ROW(kind, name) {#name, CV_OPTION_##kind, offsetof(CvOptions, name), true},
#define OTHER_ROW(kind, name) {#name, CV_OPTION_##kind, offsetof(CvOptions, name), false},

// clang-format off
const CvOptionInfo cv_option_table[] = {
    CV_LOAD_OPTIONS(LOAD_ROW)
    CV_RUN_OPTIONS(OTHER_ROW)
    CV_CHECK_OPTIONS(OTHER_ROW)
    CV_WRAP_OPTIONS(OTHER_ROW)
    {0}
};
// clang-format on

static const char *with_dashes(CvContext *ctx, const char *name) {
    char *copy = cv_copy(ctx, name, strlen(name) + 1, 1);
    for (char *at = strchr(copy, '_'); at; at = strchr(at, '_'))
        *at = '-';
    return copy;
}

const CvOptionInfo *cv_find_option(CvContext *ctx, const char *name) {
    CvSuggestion suggestion = {.typed = name};
    for (const CvOptionInfo *option = cv_option_table; option->name; option++) {
        const char *spelling = with_dashes(ctx, option->name);
        if (strcmp(name, spelling) == 0)
            return option;
        cv_suggest(&suggestion, spelling);
    }
    cv_error(ctx, CV_NOWHERE, "there is no option '%s'%s", name, cv_did_you_mean(ctx, &suggestion));
    return NULL;
}

int cv_parse_choice(CvContext *ctx, const char *option, const char *value,
                    const char *const choices[]) {
    CvText listed = {.ctx = ctx};
    for (int i = 0; choices[i]; i++) {
        if (strcmp(value, choices[i]) == 0)
            return i;
        cv_printf(&listed, "%s%s", i == 0 ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    }
    cv_error(ctx, CV_NOWHERE, "%s is %s, not '%s'", cv_in_terms(ctx, option), cv_string(&listed),
             value);
    return -1;
}

static CvNumberStatus read_size(const char *text, bool may_be_negative, CvWide *value) {
    bool negative = may_be_negative && text[0] == '-';
    bool power = strncmp(text + negative, "2^", 2) == 0;
    const char *digits = text + negative + (power ? 2 : 0);
    uint64_t number;
    CvNumberStatus status = cv_parse_number(digits, strlen(digits), &number);
    *value = (power ? (CvWide)1 << cv_min(number, 64) : number) * (negative ? -1 : 1);
    return status;
}

bool cv_looks_like_size(const char *text) {
    return read_size(text, true, &(CvWide){0}) != CV_NUMBER_MALFORMED;
}

bool cv_parse_size(CvContext *ctx, const char *option, const char *text, bool may_be_negative,
                   CvWide *value) {
    CvNumberStatus status = read_size(text, may_be_negative, value);
    if (status == CV_NUMBER_MALFORMED)
        return cv_error(ctx, CV_NOWHERE, "%s takes a whole number%s, not '%s'", option,
                        may_be_negative ? "" : " from 0 up", text);
    if (status == CV_NUMBER_TOO_LARGE || !cv_size_in_range(*value))
        return cv_error(ctx, CV_NOWHERE,
                        "%s is given %s, which is past the limit of 64 bits for a number", option,
                        text);
    return true;
}

bool cv_parse_bit_string(CvContext *ctx, const char *option, const char *text, CvBits *bits) {
    return cv_bits_parse(ctx, text, bits) ||
           cv_error(ctx, CV_NOWHERE, "%s takes only 0s and 1s, but its character %zu is neither",
                    cv_in_terms(ctx, option), strspn(text, "01") + 1);
}

bool cv_parse_engine(CvContext *ctx, const char *name, CvEngineKind *kind) {
    static const char *const names[] = {"auto", "reference", "interp", "native", NULL};
    int choice = name ? cv_parse_choice(ctx, "--engine", name, names) : CV_ENGINE_AUTO;
    *kind = (CvEngineKind)choice;
    return choice >= 0;
}
