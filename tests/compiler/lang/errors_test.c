// Programs that reach the compiler's limits, or come near them.
#include "tests/compiler/lang/compiling.h"

TestSuite(lang_errors, .timeout = 120);

#define VIEWS "cat x : 8, y : 8, a[4] : 8, m[2][2] : 8; input n : 2;\n"

// In `pattern`, '#' stands for the copy's number and '$' for the next.
static const char *repeated(const char *pattern, unsigned count) {
    CvText text = {.ctx = ctx};
    for (unsigned i = 0; i < count; i++)
        for (const char *next = pattern; *next; next++)
            if (*next == '#' || *next == '$')
                cv_printf(&text, "%u", i + (*next == '$'));
            else
                cv_append(&text, next, 1);
    return cv_string(&text);
}

// With no `limit`, it must compile.
static void expect_limit(const char *limit, const char *procedures, const char *body) {
    const CvProgram *program =
        try_compile(cv_format(ctx, VIEWS "%s proc main() { %s }", procedures, body));
    const char *errors = diagnostics();
    cr_expect(limit ? !program && strstr(errors, limit) : program != NULL, "%.60s %.60s: %.300s",
              procedures, body, errors);
    fresh_context();
}

#define JOINED(...) cv_format(ctx, __VA_ARGS__)

Test(lang_errors, deep_nesting) {
    static const char *const nests[][2] = {
        {"(", ")"}, {"-", ""}, {"y ? 1 : ", ""}, {"", "+ y"}, {"a[", "]"}};
    for (size_t i = 0; i < CV_COUNT(nests); i++)
        expect_limit(
            "nesting limit", "",
            JOINED("x = %s y %s;", repeated(nests[i][0], 100000), repeated(nests[i][1], 100000)));
    expect_limit("nesting limit", "", repeated("{", 100000));
    expect_limit("nesting limit", "", JOINED("%s {}", repeated("if (x) y += 1; else ", 100000)));
    expect_limit(NULL, "", JOINED("undo { %s {} }", repeated("if (x == #) y += 1; else ", 1500)));
    expect_limit(NULL,
                 repeated(JOINED("proc f#() -> 8 { return %s f$(); }", repeated("~", 190)), 140),
                 "out f0(); } proc f140() -> 8 { return x;");
    expect_limit("nesting limit", repeated("proc f#(ref r) { var v : 1; f$(v); }", 1000),
                 "f0(x); } proc f1000(ref r) {");
}

Test(lang_errors, exponential_growth) {
    expect_limit("2^20 instructions", "",
                 JOINED("%s x += 1; %s", repeated("within {", 60), repeated("} do {}", 60)));
    expect_limit("2^24 statements", "",
                 JOINED("%s %s", repeated("within {", 60), repeated("} do {}", 60)));
    expect_limit(NULL, repeated("proc f#() { f$(); f$(); }", 100), "f0(); } proc f100() { x += 1;");
}

Test(lang_errors, long_programs) {
    unsigned count = (unsigned)seeds(100000);
    expect_limit(NULL, repeated("proc f#() { f$(); }", count),
                 JOINED("undo f0(); } proc f%u() { x += 1; f0();", count));
    expect_limit(NULL, "",
                 JOINED("var p : 1, q : 1; within { %s } do { %s }", repeated("x += y;", count),
                        repeated("p += 1; q += 1;", count / 2)));
    expect_limit("limit on tracing", repeated("cat g# : 1; proc f#() { g# += 1; f$(); }", 2000),
                 "f0(); } proc f2000() {");
    expect_limit("1000 parameters", JOINED("proc f(%s ref r) {}", repeated("p# : 1,", 1000)), "");
}
