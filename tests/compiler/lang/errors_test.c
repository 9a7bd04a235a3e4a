#include "tests/compiler/lang/compiling.h"

TestSuite(lang_errors, .timeout = 120);

#define VIEWS "cat x : 8, y : 8, a[4] : 8, m[2][2] : 8; input n : 2;\n"
#define MAIN(body) VIEWS "proc main() { " body " }"
#define WITH(procedures, body) VIEWS procedures "\nproc main() { " body " }"

// A '$' stands before the place of each error, and `messages` has a part of each, between '$'s.
typedef struct {
    const char *text, *messages;
} Case;

static void expect_errors(Case one) {
    CvText plain = {.ctx = ctx};
    CV_VEC(size_t) places = {0};
    for (const char *next = one.text; *next; next++)
        if (*next == '$')
            CV_PUSH(ctx, places, plain.length);
        else
            cv_append(&plain, next, 1);
    bool fine = !try_compile(cv_string(&plain)) == (places.count > 0);
    uint32_t seen = 0;
    const char *message = one.messages;
    CV_EACH (diag, ctx->diags) {
        if (diag->severity != CV_ERROR)
            continue;
        size_t length = strcspn(message, "$");
        fine &= seen < places.count && diag->origin.offset == places.items[seen] &&
                strstr(diag->message, cv_format(ctx, "%.*s", (int)length, message));
        message += length + (message[length] == '$');
        seen++;
    }
    const char *found = diagnostics();
    cr_expect(fine && seen == places.count, "%s\nexpected: %s\nfound: %s", one.text, one.messages,
              found);
}

#define EXPECT_ERRORS(...)                       \
    static const Case cases[] = {__VA_ARGS__};   \
    for (size_t i = 0; i < CV_COUNT(cases); i++) \
    expect_errors(cases[i])

Test(lang_errors, syntax) {
    EXPECT_ERRORS(
        {MAIN("x += $1\n y += 1;"), "expected ';' after this"},
        {MAIN("x += a[1$] // why\n\n"), "expected ';' after this"},
        {"cat x : $8\nproc main() { halt x; }", "expected ';' after this"},
        {"proc main() {}\ncat x : $8", "expected ';' after this"},
        {MAIN("x += 1 $y;"), "expected ';', not 'y'"},
        {MAIN("x += $; y = (1$; out $*;"), "expected a value$expected ')'$expected a value"},
        {MAIN("if $x { y += 1; } x = $;"), "expected '('$expected a value"},
        {MAIN("if (x $y) { y += 1; } else { y += 2; }"), "expected ')'"},
        {MAIN("for i in 0 $, 4 { y += 1; }"), "expected '..'"},
        {MAIN("within { x += 1; } ${ y += 1; }"), "expected 'do'"},
        {"proc f(p$) { out p; }\nproc main() { out $; }", "expected ':'$expected a value"},
        {"$x += 1;\nproc main() {}", "a declaration or a procedure"},
        {"proc main() { out 1;$", "a statement or '}'"},
        {MAIN("var $in : 1;"), "'in' is a reserved word"},
        {"cat $tape : 1; proc $undo() {} proc main() {}", "reserved word$reserved word"},
        {MAIN("x = $12ab; y = $99999999999999999999; x = $#;"), "not a number$64 bits$stray"},
        {MAIN("fail $\"oops;\n"), "no closing quote"}, {MAIN("$/* x += 1;"), "has no end"},
        {"include $\"bch.cas\"; proc main() {}", "not assembly"});
}

Test(lang_errors, names_and_shapes) {
    EXPECT_ERRORS({MAIN("var count : 4; $cuont += 1; out $isqr(x); $z();"),
                   "did you mean 'count'$did you mean 'isqrt'$no procedure 'z'"},
                  {MAIN("{ var v : 1; } out $v;"), "not defined"},
                  {MAIN("var v : 1, $v : 2; var $C : 1;"), "already defined$built in"},
                  {WITH("proc f() {} proc $f() {}", "out $f; out $f(); $f(1);"),
                   "already defined$is a procedure$gives no value$takes 0 arguments"},
                  {"$", "no procedure 'main'"}, {"proc $main(p : 1) {}", "no parameters"},
                  {MAIN("$main();"), "cannot be called"},
                  {MAIN("out $x[0]; out $a; out $m[1]; out $a[0][0];"),
                   "not an array$1 index, not 0$2 indices, not 1$1 index, not 2"},
                  {WITH("proc f(ref r) { $r[0] += 1; }", "f(x);"), "not an array"},
                  {WITH("proc f(ref r) { $r += 1; }", "f(m[0]);"), "takes 1 index, not 0"},
                  {WITH("proc f(ref r) {}", "f($x + 1); f($3);"), "is a ref$is a ref"},
                  {MAIN("const K = 1; $K = 2; var v : $x; out $gfpoly(x);"),
                   "is a size$must be a size$takes a size"},
                  {MAIN("var v[2] : 1 = $1; $min(x, y); out $min(x);"),
                   "starts as zeros$not used$takes 2 arguments"},
                  {WITH("proc f() -> 1 { return 1; } var g : 1 = $f();", ""), "outside"},
                  {WITH("proc f(ref r) { r += 1; }", "$n = 1; f($n); for i in 0 .. 2 { $i += 1; }"),
                   "is input$is input$counter"},
                  {MAIN("$break; $continue; $return;"), "inside a loop$inside a loop$no caller"},
                  {WITH("proc f() { $halt 1; $return 1; } proc g() -> 1 { $return; }", ""),
                   "only main$gives no value$must give"},
                  {WITH("proc f(ref r) { var v : 1; f($v); }", "f(x);"), "ref to a local"},
                  {"errors 1; errors $2; proc main() {}", "errors"});
}

Test(lang_errors, what_cannot_be_undone) {
    EXPECT_ERRORS(
        {MAIN("undo { $x = 1; $x *= 3; $x >>= 1; }"), "'=' can lose$'*=' can lose$'>>=' can lose"},
        {MAIN("undo { $x += x; $a[n] ^= a[n]; $x -= 1 mod x; $x <=> a[x]; }"),
         "it also reads$it also reads$it also reads$it also reads"},
        {MAIN("undo { $while (x) {} $out 1; $rand x; $guess x; $halt 1; }"),
         "forgets$output$stream$stream$skip"},
        {MAIN("undo { if (x) { $x += 1; } for i in 0 .. y { $y += 1; } }"), "condition$bound"},
        {MAIN("undo { if (a[0]) { for i in 0 .. 4 { $a[i] += 1; } } }"), "condition"},
        {MAIN("undo { var v : 8 = x; $v += 1; }"), "last value"},
        {MAIN("undo { var v : 8 = x; $x += 1; }"), "initial value of 'v'"},
        {MAIN("for i in 0 .. 2 { undo { $break; } within {} do { $continue; } }"), "skip$skip"},
        {MAIN("within { x += 1; } do { $halt x; }"), "skip the inverse"},
        {WITH("proc f() { x += 1; $return; }", "undo f();"), "skip"},
        {WITH("proc f() -> 8 { x += 1; return x; }", "undo { y += $f(); }"), "also writes"},
        {WITH("proc f(p : 8) { x += p; }", "undo $f(x);"), "an argument"},
        {WITH("proc f(p : 8) { $p += 1; x += p; }", "undo f(1);"), "last value"},
        {WITH("proc f() { $x = 0; } proc g() { f(); }", "within { g(); } do {}"), "can lose"},
        {MAIN("undo { $x = gfmul(x, 0, 0x11b); }"), "by 0"},
        {MAIN("undo { $x = gfmul(x, 3, 0x13); }"), "degree"},
        {MAIN("undo { $x = gfmul(x, 3, 0x101); }"), "not irreducible"},
        {MAIN("undo { $x = gfmul(x, x, 0x11b); }"), "it also reads"});
}

Test(lang_errors, two_names_for_the_same_data) {
    EXPECT_ERRORS(
        {WITH("proc f(ref p, ref q) { $p += q; }", "undo f(x, x);"), "it also reads"},
        {WITH("proc f(ref p, ref q) { $p += q; }", "undo f(a[n], a[n]);"), "it also reads"},
        {WITH("proc f(ref p) { $p += x; }", "undo f(x);"), "it also reads"},
        {WITH("proc f(ref p, ref q) { if (p) { $q += 1; } }", "undo f(x, x);"), "condition"},
        {WITH("proc f(ref p, ref q) { for i in 0 .. 4 { $p[i] ^= q[i]; } }\n"
              "proc g(ref r, ref s) { f(s, r); }",
              "within { g(a, a); } do {}"),
         "it also reads"});
}

Test(lang_errors, what_can_be_undone) {
    EXPECT_ERRORS(
        {WITH("proc f(ref p, ref q) { p += q; }", "f(x, x); undo f(x, y); undo f(a[0], a[1]);"),
         ""},
        {WITH("proc f(ref p, ref q) { p += 1; q += y; }", "undo f(x, x);"), ""},
        {WITH("proc f(ref p, ref q) { p[0] += q[1]; }", "undo f(a, a);"), ""},
        {WITH("proc f() { x *= 3; } inverse { x *= 171; }", "undo f();"), ""},
        {MAIN("undo { if (x) { within { x += 1; } do { y += x; } } fail \"no\"; }"), ""},
        {MAIN("within { x += 1; } do { while (y) { break; } }"), ""});
}

Test(lang_errors, a_field_of_the_wrong_size_is_refused_at_loading) {
    CvProgram *program =
        try_compile("param W; cat x : W; proc main() { undo { x = gfmul(x, 2, 0x13); } }");
    CvLoadRequest request = request_of("W=5", NULL);
    load(program, "W=4", NULL);
    cr_assert_null(cv_load(ctx, program, &request, &(CvBits){0}));
    ASSERT_CONTAINS(diagnostics(), "the degree of the polynomial");
}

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
