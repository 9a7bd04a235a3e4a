#include "api/report/printer.h"

#include <ctype.h>
#include <string.h>

#include "vm/base/terms.h"

enum { ROW_WIDTH = 66 };

const char *cv_styled(const CvPrinter *printer, CvStyle style, const char *text) {
    static const char *const codes[] = {"1;32", "1;31", "1;33", "2"};
    return printer->colour ? cv_format(printer->text.ctx, "\033[%sm%s\033[0m", codes[style], text)
                           : text;
}

void cv_print_row(CvPrinter *printer, const char *label, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    cv_printf(&printer->text, "%-13s", label);
    cv_vprintf(&printer->text, cv_in_terms(printer->text.ctx, format), arguments);
    cv_puts(&printer->text, "\n");
    va_end(arguments);
}

void cv_print_paragraph(CvPrinter *printer, const char *label, const char *text) {
    for (; *text; label = "") {
        size_t length = strlen(text) > ROW_WIDTH ? ROW_WIDTH : strlen(text);
        while (length > 0 && text[length] && text[length] != ' ')
            length--;
        length = length ? length : strcspn(text, " ");
        cv_print_row(printer, label, "%.*s", (int)length, text);
        text += length + strspn(text + length, " ");
    }
}

// Printable ASCII for any bytes, since not every shell knows $'...'. A substitution drops the
// newlines that end it, so those come from IFS, which starts as a space, a tab and a newline.
static const char *printf_word(CvContext *ctx, const char *text) {
    size_t length = strlen(text), end = length;
    while (end > 0 && text[end - 1] == '\n')
        end--;
    CvText word = {.ctx = ctx};
    cv_puts(&word, "\"$(printf '");
    for (size_t i = 0; i < end; i++) {
        if (isalnum((uint8_t)text[i]) || strchr("./_ ", text[i]))
            cv_append(&word, &text[i], 1);
        else
            cv_printf(&word, "\\%03o", (uint8_t)text[i]);
    }
    cv_puts(&word, "')");
    for (size_t i = end; i < length; i++)
        cv_puts(&word, "${IFS#??}");
    cv_puts(&word, "\"");
    return word.data;
}

const char *cv_shell_word(CvContext *ctx, const char *text) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=/.,:@";
    if (*text && !text[strspn(text, plain)])
        return text;
    if (strcmp(text, cv_printable(ctx, text, strlen(text))) != 0)
        return printf_word(ctx, text);
    CvText word = {.ctx = ctx};
    cv_puts(&word, "'");
    for (; *text; text++)
        cv_append(&word, *text == '\'' ? "'\\''" : text, *text == '\'' ? 4 : 1);
    cv_puts(&word, "'");
    return word.data;
}

const char *cv_grouped(CvContext *ctx, uint64_t number) {
    return number < 1000 ? cv_decimal(ctx, number)
                         : cv_format(ctx, "%s,%03u", cv_grouped(ctx, number / 1000),
                                     (unsigned)(number % 1000));
}

const char *cv_counted(CvContext *ctx, uint64_t number, const char *thing) {
    return cv_format(ctx, "%s %s%s", cv_grouped(ctx, number), thing, cv_plural(number));
}

const char *cv_duration(CvContext *ctx, double seconds) {
    static const struct {
        double seconds;
        const char *name;
    } units[] = {{31557600, "year"}, {86400, "day"}, {3600, "hour"}, {60, "minute"}, {1, "second"}};
    if (seconds > 1e6 * units[0].seconds)
        return "millions of years or more";
    for (size_t i = 0; i < CV_COUNT(units); i++)
        if (seconds >= 2 * units[i].seconds)
            return cv_counted(ctx, (uint64_t)(seconds / units[i].seconds), units[i].name);
    return "a second or so";
}
