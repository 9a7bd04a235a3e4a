// The page of a sweep: a curve for each figure, and a table of the runs.
#include "api/report/page/chart.h"
#include "api/report/page/pages.h"

enum { WIDEST_LINEAR_SPREAD = 1000 };

typedef enum { STEPS, PEAK, TAPE, ERRORS, INOUT, FIGURE_COUNT } Figure;

static uint64_t figure_of(const CvSweepRow *row, Figure figure) {
    uint64_t figures[FIGURE_COUNT] = {row->steps, row->peak, row->tape_length, row->errors,
                                      row->inout_bits};
    return figures[figure];
}

// A run that stopped early has no figures that belong on a curve.
static void draw_figure(CvText *page, const CvSweep *sweep, Figure figure, const char *title,
                        const char *colour) {
    CvChart chart = {.title = title,
                     .x_label = cv_html_text(page->ctx, sweep->name, CV_LONGEST_NAME_SHOWN),
                     .colour = colour};
    uint64_t least = UINT64_MAX, most = 0;
    CV_EACH (row, sweep->rows) {
        uint64_t value = figure_of(row, figure);
        if (!row->result.known)
            continue;
        CV_PUSH(page->ctx, chart.points, {(double)row->value, (double)value, (double)value});
        least = cv_min(least, value);
        most = cv_max(most, value);
    }
    chart.logarithmic = figure != PEAK && least && most / least > WIDEST_LINEAR_SPREAD;
    chart.limit = sweep->clean_limit;
    chart.has_limit = figure == PEAK && chart.limit < CV_MAX_CLEAN_BITS;
    cv_draw_chart(page, &chart);
}

static void draw_runs(CvText *page, const CvSweep *sweep) {
    static const char *const headings[] = {"result",    "steps", "clean bits",
                                           "tape bits", "wrong", "control bits"};
    CvContext *ctx = page->ctx;
    cv_printf(page, "<h2>The runs</h2>\n<table>\n<tr><th class=\"n\">%s</th><th>status</th>",
              cv_html_text(ctx, sweep->name, CV_LONGEST_NAME_SHOWN));
    for (size_t i = 0; i < CV_COUNT(headings); i++)
        cv_printf(page, "<th class=\"n\">%s</th>", headings[i]);
    if (sweep->has_inout)
        cv_puts(page, "<th class=\"n\">inout bits</th>");
    CV_EACH (row, sweep->rows) {
        cv_printf(
            page,
            "</tr>\n<tr><td class=\"n\">%s</td><td class=\"%s\">%s</td><td class=\"n\">%s</td>",
            cv_decimal(ctx, row->value), row->status == CV_OK ? "good" : "bad",
            cv_status_name(row->status),
            row->result.known ? cv_decimal(ctx, row->result.value) : "");
        for (Figure figure = 0; figure <= ERRORS; figure++)
            cv_printf(page, "<td class=\"n\">%s</td>", cv_grouped(ctx, figure_of(row, figure)));
        cv_printf(page, "<td class=\"n\">%s</td>", cv_grouped(ctx, row->control_bits));
        if (sweep->has_inout)
            cv_printf(page, "<td class=\"n\">%s</td>", cv_grouped(ctx, row->inout_bits));
    }
    cv_puts(page, "</tr>\n</table>\n");
}

CvText cv_sweep_page(CvContext *ctx, const char *program_name, const CvSweep *sweep) {
    CvSweep sorted = cv_sorted_sweep(ctx, sweep);
    CvText page = cv_start_page(ctx, cv_format(ctx, "%s, by %s", program_name, sweep->name));
    cv_printf(&page,
              "<p class=\"note\">The curves show the runs that halted. Not charged: %s.</p>\n",
              cv_control_bits_text(ctx, sweep));
    draw_figure(&page, &sorted, PEAK, "Clean bits at the peak", "blue");
    if (sweep->has_inout)
        draw_figure(&page, &sorted, INOUT, "Inout bits, which are not charged", "blue");
    draw_figure(&page, &sorted, STEPS, "Steps", "green");
    draw_figure(&page, &sorted, TAPE, "Tape bits", "faint");
    draw_figure(&page, &sorted, ERRORS, "Wrong tape bits at the end", "orange");
    draw_runs(&page, &sorted);
    cv_end_page(&page);
    return page;
}
