#include "api/report/json.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DRAINED_AT = 1 << 16, LONGEST_NUMBER = 48 };

static void put_string(CvText *out, const char *text) {
    static const char special[] = "\"\\\b\f\n\r\t", escapes[] = "\"\\bfnrt";
    cv_puts(out, "\"");
    for (size_t at = 0, length = strlen(text); at < length;) {
        size_t size = cv_utf8_length(text + at, length - at);
        const char *known = strchr(special, text[at]);
        if (!size)
            cv_puts(out, "?");
        else if (known)
            cv_printf(out, "\\%c", escapes[known - special]);
        else if ((uint8_t)text[at] < ' ')
            cv_printf(out, "\\u%04x", text[at]);
        else
            cv_append(out, text + at, size);
        at += size ? size : 1;
    }
    cv_puts(out, "\"");
}

static CvText *start_value(CvPrinter *printer, const char *key) {
    if (printer->drain && printer->text.length > DRAINED_AT)
        printer->drain(printer);
    if (printer->after_json_value)
        cv_puts(&printer->text, ", ");
    if (key) {
        put_string(&printer->text, key);
        cv_puts(&printer->text, ": ");
    }
    printer->after_json_value = true;
    return &printer->text;
}

void cv_json_object(CvPrinter *printer, const char *key) {
    cv_puts(start_value(printer, key), "{");
    printer->after_json_value = false;
}

void cv_json_end_object(CvPrinter *printer) {
    cv_puts(&printer->text, "}");
    printer->after_json_value = true;
}

void cv_json_array(CvPrinter *printer, const char *key) {
    cv_puts(start_value(printer, key), "[");
    printer->after_json_value = false;
}

void cv_json_end_array(CvPrinter *printer) {
    cv_puts(&printer->text, "]");
    printer->after_json_value = true;
}

void cv_json_end_report(CvPrinter *printer) {
    cv_puts(&printer->text, "}\n");
    printer->after_json_value = false;
}

void cv_json_null(CvPrinter *printer, const char *key) {
    cv_puts(start_value(printer, key), "null");
}

void cv_json_bool(CvPrinter *printer, const char *key, bool value) {
    cv_puts(start_value(printer, key), value ? "true" : "false");
}

void cv_json_integer(CvPrinter *printer, const char *key, CvWide value) {
    cv_printf(start_value(printer, key), "%s%llu", value < 0 ? "-" : "",
              (unsigned long long)(value < 0 ? -value : value));
}

void cv_json_integer_if(CvPrinter *printer, const char *key, bool known, CvWide value) {
    if (known)
        cv_json_integer(printer, key, value);
    else
        cv_json_null(printer, key);
}

void cv_json_real(CvPrinter *printer, const char *key, double value) {
    char text[LONGEST_NUMBER];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    char *comma = strchr(text, ','); // a program that uses the library may have set any locale
    if (comma)
        *comma = '.';
    cv_puts(start_value(printer, key), text);
}

void cv_json_text(CvPrinter *printer, const char *key, const char *text) {
    if (text)
        put_string(start_value(printer, key), text);
    else
        cv_json_null(printer, key);
}

void cv_json_place(CvPrinter *printer, CvOrigin origin) {
    if (!origin.source)
        return;
    const char *name = origin.source->name;
    cv_json_text(printer, "file", cv_printable(printer->text.ctx, name, strlen(name)));
    cv_json_integer(printer, "line", cv_line_number(origin));
}

void cv_print_failure_json(CvPrinter *printer) {
    cv_json_object(printer, NULL);
    cv_json_text(printer, "status", "error");
    cv_json_array(printer, "diagnostics");
    CV_EACH (diag, printer->text.ctx->diags) {
        cv_json_object(printer, NULL);
        cv_json_text(printer, "severity", cv_severity_name(diag->severity));
        cv_json_text(printer, "message", diag->message);
        cv_json_place(printer, diag->origin);
        if (diag->origin.source)
            cv_json_integer(printer, "column", cv_column_number(diag->origin));
        cv_json_end_object(printer);
    }
    cv_json_end_array(printer);
    cv_json_end_report(printer);
}
