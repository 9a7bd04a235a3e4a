#include "tests/cases/driver.h"

#include <json.h>
#include <stdlib.h>

#define TEXT(...) cv_format(ctx, __VA_ARGS__)

typedef struct {
    const char *text;
    unsigned line, code_line; // its own, and that of the code which it follows
} Directive;

typedef struct {
    const char *severity, *words;
    unsigned line, column; // 0 for any
    bool seen;
} Diagnostic;

typedef enum { EQUALS, HAS, LACKS } Relation;
static const char *const relations[] = {" = ", " has ", " lacks "};

typedef struct {
    const char *member, *value;
    Relation relation;
} Expectation;

typedef struct {
    const char *command;
    CV_VEC(Expectation) expectations;
} Run;

typedef struct {
    const char *path, *user;
    bool is_assembly, compiles;
    CV_VEC(Diagnostic) diagnostics;
    CV_VEC(Run) runs;
} Case;

// The rest of the text, or NULL if it does not start so.
static const char *after(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0 ? text + strlen(start) : NULL;
}

// Moves `text` on to the next line.
static const char *take_line(const char **text) {
    const char *start = *text;
    size_t length = strcspn(start, "\n");
    *text += length + (start[length] == '\n');
    return TEXT("%.*s", (int)length, start);
}

// Reads a number and a colon, and moves past them. Gives 0 if they are not there.
static unsigned take_number(const char **text) {
    char *end;
    unsigned number = (unsigned)strtoul(*text, &end, 10);
    if (!number || *end != ':')
        return 0;
    *text = end + 1;
    return number;
}

static const char *const severities[] = {"error", "warning", "note"};

static bool read_diagnostic(Case *one, Directive directive, const char *severity) {
    const char *rest = after(directive.text, severity);
    if (!rest)
        return false;
    Diagnostic expected = {severity, .line = directive.code_line};
    unsigned first = take_number(&rest);
    unsigned second = take_number(&rest);
    if (first) {
        expected.words = after(rest, " ");
        expected.line = second ? first : directive.code_line;
        expected.column = second ? second : first;
    } else if (after(rest, " anywhere: ")) {
        expected = (Diagnostic){severity, after(rest, " anywhere: ")};
    } else {
        expected.words = after(rest, ": ");
    }
    if (!expected.words || !*expected.words)
        return false;
    CV_PUSH(ctx, one->diagnostics, expected);
    return true;
}

static bool read_directive(Case *one, Directive directive) {
    for (size_t i = 0; i < CV_COUNT(severities); i++)
        if (read_diagnostic(one, directive, severities[i]))
            return true;
    const char *text = directive.text, *rest = text + strcspn(text, " ");
    const char *word = TEXT("%.*s", (int)(rest - text), text);
    for (Relation relation = EQUALS; relation <= LACKS && one->runs.count; relation++) {
        const char *value = after(rest, relations[relation]);
        if (value && *value) {
            CV_PUSH(ctx, CV_LAST(one->runs).expectations, ((Expectation){word, value, relation}));
            return true;
        }
    }
    if (strcmp(word, "catvm") == 0 || strcmp(word, "catcheck") == 0)
        CV_PUSH(ctx, one->runs, ((Run){.command = text}));
    else if (strcmp(text, "compiles") == 0)
        one->compiles = true;
    else if (after(text, "used by "))
        one->user = after(text, "used by ");
    else
        return false;
    return true;
}

static const char *read_case(Case *one) {
    const char *marker = one->is_assembly ? ";>" : cv_ends_with(one->path, ".kmx") ? "#>" : "//>";
    Directive directive = {0};
    for (const char *text = read_text(one->path); *text;) {
        const char *line = take_line(&text), *comment = strstr(line, marker);
        directive.line++;
        if (comment != line + strspn(line, " \t"))
            directive.code_line = directive.line;
        if (!comment)
            continue;
        comment += strlen(marker);
        directive.text = comment + strspn(comment, " ");
        if (!read_directive(one, directive))
            return TEXT("line %u: unknown directive '%s'", directive.line, directive.text);
    }
    CV_EACH (run, one->runs)
        if (!run->expectations.count)
            return TEXT("'%s' has no expectation", run->command);
    bool expects = one->compiles || one->diagnostics.count || one->runs.count;
    if (one->user)
        return expects ? "a file that another uses can have no expectations" : NULL;
    return expects ? NULL : "the file has no expectation";
}

// A diagnostic is `FILE:LINE:COLUMN: SEVERITY: MESSAGE`, and the source that it quotes is indented.
// Only a place in the case's own file is read. The severity is NULL if the line is no diagnostic.
static Diagnostic diagnostic_in(const char *line, const char *path) {
    Diagnostic found = {0};
    const char *place = after(line, TEXT("%s:", path)), *earliest = NULL;
    if (place) {
        found.line = take_number(&place);
        found.column = take_number(&place);
    }
    for (size_t i = 0; i < CV_COUNT(severities) && *line != ' '; i++) {
        const char *label = TEXT(": %s: ", severities[i]), *at = strstr(line, label);
        if (at && (!earliest || at < earliest)) {
            earliest = at;
            found.severity = severities[i];
            found.words = at + strlen(label);
        }
    }
    return found;
}

static bool is_error(const Diagnostic *diagnostic) {
    return strcmp(diagnostic->severity, "error") == 0;
}

// Marks the expectation that `found` meets, if there is one.
static bool tick_off(Case *one, Diagnostic found) {
    CV_EACH (expected, one->diagnostics) {
        if (expected->seen || strcmp(expected->severity, found.severity) != 0)
            continue;
        expected->seen = (!expected->line || expected->line == found.line) &&
                         (!expected->column || expected->column == found.column) &&
                         strstr(found.words, expected->words);
        if (expected->seen || is_error(expected)) // errors must come in order
            return expected->seen;
    }
    return false;
}

static const char *compiling_problem(Case *one, Shell compiled) {
    for (const char *text = compiled.err; *text;) {
        const char *line = take_line(&text);
        Diagnostic found = diagnostic_in(line, one->path);
        if (found.severity && !tick_off(one, found) && strcmp(found.severity, "note") != 0)
            return TEXT("unexpected diagnostic: %s", line);
    }
    int status = 0;
    CV_EACH (expected, one->diagnostics) {
        if (!expected->seen)
            return TEXT("line %u: missing %s: %s", expected->line, expected->severity,
                        expected->words);
        status = is_error(expected) ? 2 : status;
    }
    return compiled.status == status ? NULL
                                     : TEXT("compiling exits %d, not %d", compiled.status, status);
}

// NULL if there is no such member.
static const char *member_of(Shell done, const char *name) {
    if (strcmp(name, "exit") == 0)
        return TEXT("%d", done.status);
    if (strcmp(name, "stdout") == 0)
        return done.out;
    if (strcmp(name, "stderr") == 0)
        return done.err;
    json_object *report = json_tokener_parse(done.out), *member;
    const char *text = NULL;
    if (report && json_pointer_get(report, TEXT("/%s", name), &member) == 0)
        text = TEXT("%s", member ? json_object_get_string(member) : "null");
    json_object_put(report);
    return text;
}

// Values that are JSON are compared as such, so their spacing is free.
static bool is_met(Expectation expected, const char *found) {
    if (expected.relation != EQUALS)
        return (strstr(found, expected.value) != NULL) == (expected.relation == HAS);
    if (*found != '[' && *found != '{')
        return strcmp(found, expected.value) == 0;
    json_object *a = json_tokener_parse(found), *b = json_tokener_parse(expected.value);
    bool equal = a && json_object_equal(a, b);
    json_object_put(a);
    json_object_put(b);
    return equal;
}

static void expect_by_default(Run *run, const char *member, const char *value) {
    CV_EACH (expected, run->expectations)
        if (strcmp(expected->member, member) == 0)
            return;
    CV_PUSH(ctx, run->expectations, ((Expectation){member, value, EQUALS}));
}

static const char *run_problem(Run *run, Shell compiled) {
    expect_by_default(run, "exit", "0");
    expect_by_default(run, "stderr", compiled.err);
    Shell done = shell("%s --json \"$CASE\"", run->command);
    CV_EACH (expected, run->expectations) {
        const char *found = member_of(done, expected->member);
        if (!found || !is_met(*expected, found))
            return TEXT("%s: %s is '%s', against '%s%s%s'\n%s%s", run->command, expected->member,
                        found ? found : "absent", expected->member, relations[expected->relation],
                        expected->value, done.out, done.err);
    }
    return NULL;
}

const char *case_problem(const char *path) {
    const char *name = strrchr(path, '/') + 1;
    Case one = {path, .is_assembly = strcmp(strrchr(path, '.'), ".cas") == 0};
    const char *problem = read_case(&one);
    if (problem)
        return problem;
    if (one.user)
        return strstr(read_text(TEXT("%s/%s", getenv("ROOT"), one.user)), name)
                   ? NULL
                   : TEXT("%s does not use it", one.user);
    setenv("CASE", path, 1);
    setenv("HERE", TEXT("%.*s", (int)(name - 1 - path), path), 1);
    Shell compiled = shell("%s \"$CASE\" -o case.cbc", one.is_assembly ? "catasm" : "catc");
    problem = compiling_problem(&one, compiled);
    if (problem)
        return TEXT("%s\n%s", problem, compiled.err);
    for (uint32_t i = 0; i < one.runs.count && !problem; i++)
        problem = run_problem(&one.runs.items[i], compiled);
    return problem;
}

void expect_case(const char *path_in_project) {
    const char *problem = case_problem(TEXT("%s/%s", getenv("ROOT"), path_in_project));
    cr_assert_null(problem, "%s: %s", path_in_project, problem);
}
