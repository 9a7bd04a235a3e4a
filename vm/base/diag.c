#include "vm/base/diag.h"

#include <string.h>

#include "vm/base/terms.h"

enum { USES_SHOWN = 4, EXCERPT_BEFORE = 80, EXCERPT_AFTER = 80 };

bool cv_too_many_errors(const CvContext *ctx) {
    return ctx->errors > CV_MAX_ERRORS;
}

static void add(CvContext *ctx, CvSeverity severity, CvOrigin origin, const char *message) {
    CV_PUSH(ctx, ctx->diags, {severity, origin, message});
}

static const char *use_note(const CvSource *source) {
    if (cv_is_structured(source))
        return "reached from here";
    bool is_qasm = source && cv_ends_with(source->name, ".qasm");
    return is_qasm ? "in the gate used here" : "in the macro used here";
}

static void report(CvContext *ctx, CvSeverity severity, CvOrigin origin, const char *format,
                   va_list arguments) {
    if (cv_too_many_errors(ctx))
        return;
    if (severity == CV_ERROR && ++ctx->errors > CV_MAX_ERRORS) {
        add(ctx, CV_NOTE, CV_NOWHERE, "too many errors; the rest are not shown");
        return;
    }
    CvText message = {.ctx = ctx};
    cv_vprintf(&message, cv_in_terms(ctx, format), arguments);
    add(ctx, severity, origin, cv_string(&message));
    unsigned shown = 0;
    for (const CvOrigin *use = origin.use; use && severity != CV_NOTE; use = use->use)
        if (++shown < USES_SHOWN || !use->use)
            add(ctx, CV_NOTE, *use, use_note(use->source));
}

bool cv_error(CvContext *ctx, CvOrigin origin, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(ctx, CV_ERROR, origin, format, arguments);
    va_end(arguments);
    return false;
}

void cv_warning(CvContext *ctx, CvOrigin origin, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(ctx, CV_WARNING, origin, format, arguments);
    va_end(arguments);
}

void cv_note(CvContext *ctx, CvOrigin origin, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(ctx, CV_NOTE, origin, format, arguments);
    va_end(arguments);
}

void cv_closing_note(CvContext *ctx, const char *format, ...) {
    CvText message = {.ctx = ctx};
    va_list arguments;
    va_start(arguments, format);
    cv_vprintf(&message, cv_in_terms(ctx, format), arguments);
    va_end(arguments);
    add(ctx, CV_NOTE, CV_NOWHERE, cv_string(&message));
}

void cv_copy_diags(CvContext *ctx, const CvContext *from) {
    CV_EACH (diag, from->diags)
        add(ctx, diag->severity, diag->origin, cv_format(ctx, "%s", diag->message));
    ctx->errors += from->errors;
}

static bool comes_before(CvOrigin a, CvOrigin b) {
    a = cv_outermost(a);
    b = cv_outermost(b);
    return a.source == b.source && a.offset < b.offset;
}

void cv_sort_diags(CvContext *ctx, uint32_t first) {
    CvDiag *diags = ctx->diags.items;
    uint32_t count = ctx->diags.count - (ctx->diags.count > first && cv_too_many_errors(ctx));
    for (uint32_t start = first, end; start < count; start = end) {
        for (end = start + 1; end < count && diags[end].severity == CV_NOTE;)
            end++;
        uint32_t place = first;
        while (place < start && (diags[place].severity == CV_NOTE ||
                                 !comes_before(diags[start].origin, diags[place].origin)))
            place++;
        CvDiag *moved = cv_copy(ctx, &diags[start], end - start, sizeof *diags);
        memmove(&diags[place + end - start], &diags[place], (start - place) * sizeof *diags);
        memcpy(&diags[place], moved, (end - start) * sizeof *diags);
    }
}

static bool starts_character(char byte) {
    return (byte & 0xC0) != 0x80;
}

uint32_t cv_column_number(CvOrigin origin) {
    uint32_t column = 1;
    for (uint32_t at = cv_whole_line(origin).offset; at < origin.offset; at++)
        column += starts_character(origin.source->text[at]);
    return column;
}

// Of a very long line, only the part round the caret is shown.
static void render_excerpt(CvText *out, CvOrigin origin, bool colour) {
    const char *text = origin.source->text;
    CvOrigin line = cv_whole_line(origin);
    size_t start = origin.offset - (size_t)cv_min(origin.offset - line.offset, EXCERPT_BEFORE);
    size_t end = (size_t)cv_min(line.offset + line.length, (size_t)origin.offset + EXCERPT_AFTER);
    cv_printf(out, "%5u | %s\n      | ", cv_line_number(origin),
              cv_printable(out->ctx, text + start, end - start));
    for (size_t at = start; at < origin.offset; at++)
        if (starts_character(text[at]))
            cv_puts(out, text[at] == '\t' ? "\t" : " ");
    cv_puts(out, colour ? "\033[1;32m^" : "^");
    for (size_t at = origin.offset + 1; at < cv_min(end, (size_t)origin.offset + origin.length);
         at++)
        if (starts_character(text[at]))
            cv_puts(out, "~");
    cv_puts(out, colour ? "\033[0m\n" : "\n");
}

const char *cv_severity_name(CvSeverity severity) {
    static const char *const names[] = {"error", "warning", "note"};
    return names[severity];
}

static void render_diag(CvText *out, const CvDiag *diag, const char *command, bool colour) {
    static const char *const colours[] = {"\033[1;31m", "\033[1;35m", "\033[1;36m"};
    if (diag->origin.source)
        cv_printf(out, "%s:%u", cv_place_text(out->ctx, diag->origin),
                  cv_column_number(diag->origin));
    else
        cv_puts(out, command);
    cv_printf(out, ": %s%s:%s %s\n", colour ? colours[diag->severity] : "",
              cv_severity_name(diag->severity), colour ? "\033[0m" : "",
              cv_printable(out->ctx, diag->message, strlen(diag->message)));
    if (diag->origin.source)
        render_excerpt(out, diag->origin, colour);
}

const char *cv_take_diags(CvContext *ctx, const char *command, bool colour) {
    CvText out = {.ctx = ctx};
    CV_EACH (diag, ctx->diags)
        render_diag(&out, diag, command, colour);
    ctx->diags.count = 0;
    return cv_string(&out);
}
