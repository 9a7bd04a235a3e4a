#include "api/report/page/chart.h"

#include <math.h>

#include "api/report/axis.h"
#include "api/report/printer.h"

enum { WIDTH = 900, HEIGHT = 220, LEFT = 64, RIGHT = 28, TOP = 16, BOTTOM = 40, MOST_DOTS = 200 };

// A limit so far above the values would flatten them, so it is only named.
enum { FURTHEST_LIMIT_DRAWN = 8 };

static void draw_axes(CvText *page, const CvChart *chart, CvAxis x, CvAxis y) {
    for (int i = 0; i * y.tick <= y.most; i++) {
        double value = i * y.tick, at = cv_along(y, value), power = pow(10, value);
        cv_printf(page,
                  "<path class=\"grid\" d=\"M%d %.1fH%d\"/><text x=\"%d\" y=\"%.1f\" "
                  "text-anchor=\"end\">%s</text>\n",
                  LEFT, at, WIDTH - RIGHT, LEFT - 8, at + 4,
                  chart->logarithmic ? cv_tick_text(page->ctx, power, power)
                                     : cv_tick_text(page->ctx, value, y.tick));
    }
    for (int i = 0; i <= (x.most - x.least) / x.tick; i++) {
        double value = (ceil(x.least / x.tick) + i) * x.tick;
        if (value <= x.most)
            cv_printf(page, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%s</text>\n",
                      cv_along(x, value), HEIGHT - BOTTOM + 18,
                      cv_tick_text(page->ctx, value, x.tick));
    }
    cv_printf(page, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">%s</text>\n",
              (LEFT + WIDTH - RIGHT) / 2, HEIGHT - 4, chart->x_label);
}

static double height_of(const CvChart *chart, double value) {
    return chart->logarithmic ? log10(fmax(1, value)) : value;
}

static void draw_band(CvText *page, const CvChart *chart, CvAxis x, CvAxis y) {
    const CvPoint *points = chart->points.items;
    CvText top = {.ctx = page->ctx};
    for (uint32_t i = 0; i < chart->points.count; i++)
        cv_printf(&top, "V%.1fH%.1f", cv_along(y, points[i].high),
                  cv_along(x, i + 1 < chart->points.count ? points[i + 1].x : chart->band_end));
    cv_printf(page, "<path fill=\"var(--%s)\" opacity=\".25\" d=\"M%d %.1f%s", chart->colour, LEFT,
              cv_along(y, points[0].high), top.data);
    for (uint32_t i = chart->points.count; i-- > 0;)
        cv_printf(page, "V%.1fH%.1f", cv_along(y, points[i].low), cv_along(x, points[i].x));
    cv_printf(
        page,
        "Z\"/>\n<path fill=\"none\" stroke=\"var(--%s)\" stroke-width=\"1.5\" d=\"M%d %.1f%s\"/>\n",
        chart->colour, LEFT, cv_along(y, points[0].high), top.data);
}

static void draw_curve(CvText *page, const CvChart *chart, CvAxis x, CvAxis y) {
    cv_printf(page, "<polyline fill=\"none\" stroke=\"var(--%s)\" stroke-width=\"2\" points=\"",
              chart->colour);
    CV_EACH (point, chart->points)
        cv_printf(page, "%.1f,%.1f ", cv_along(x, point->x),
                  cv_along(y, height_of(chart, point->high)));
    cv_puts(page, "\"/>\n");
    for (uint32_t i = 0; chart->points.count <= MOST_DOTS && i < chart->points.count; i++) {
        const CvPoint *point = &chart->points.items[i];
        cv_printf(page,
                  "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3.5\" fill=\"var(--%s)\"><title>%.0f: "
                  "%.0f</title></circle>\n",
                  cv_along(x, point->x), cv_along(y, height_of(chart, point->high)), chart->colour,
                  point->x, point->high);
    }
}

void cv_draw_chart(CvText *page, const CvChart *chart) {
    cv_printf(page, "<h2>%s%s</h2>\n", chart->title,
              chart->logarithmic ? ", on a logarithmic scale" : "");
    if (!chart->points.count) {
        cv_puts(page, "<p class=\"note\">There is nothing to plot.</p>\n");
        return;
    }
    double highest = 1, limit = (double)chart->limit;
    CV_EACH (point, chart->points)
        highest = fmax(highest, height_of(chart, point->high));
    bool draws_limit = chart->has_limit && limit <= FURTHEST_LIMIT_DRAWN * highest;
    CvAxis y = cv_axis(0, draws_limit ? fmax(highest, limit) : highest, 5, HEIGHT - BOTTOM, TOP);
    y.most = ceil(y.most / y.tick) * y.tick;
    CvAxis x = cv_axis(chart->points.items[0].x,
                       chart->band_end > 0 ? chart->band_end : CV_LAST(chart->points).x, 8, LEFT,
                       WIDTH - RIGHT);
    cv_printf(page, "<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"%s\">\n", WIDTH, HEIGHT,
              chart->title);
    draw_axes(page, chart, x, y);
    (chart->band_end > 0 ? draw_band : draw_curve)(page, chart, x, y);
    if (draws_limit)
        cv_printf(page, "<path class=\"limit\" d=\"M%d %.1fH%d\"/>\n", LEFT, cv_along(y, limit),
                  WIDTH - RIGHT);
    if (chart->has_limit)
        cv_printf(
            page,
            "<text class=\"bad\" x=\"%d\" y=\"%d\" text-anchor=\"end\">%s%s allowed%s</text>\n",
            WIDTH - RIGHT, HEIGHT - 4, draws_limit ? "dashed: " : "",
            cv_grouped(page->ctx, chart->limit), draws_limit ? "" : ", off the scale");
    cv_puts(page, "</svg>\n");
}
