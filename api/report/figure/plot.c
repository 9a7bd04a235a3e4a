#include "api/report/figure/plot.h"

#include <math.h>
#include <string.h>

#include "api/report/axis.h"
#include "api/report/page/pages.h"

// In points. The width is 3.4 inches.
enum {
    WIDTH = 245,
    LEFT = 40,
    RIGHT = 12,
    FIRST_PANEL_HEIGHT = 112,
    OTHER_PANEL_HEIGHT = 62,
    BETWEEN_PANELS = 11,
    LINE_HEIGHT = 11,
    TICK = 3,
    LEGEND_SAMPLE = 16,
    LONE_STRETCH = 10,
};

// If a wide font stands in for Times.
#define LETTER_WIDTH 4.8
#define DIGIT_WIDTH 5.1

enum {
    MOST_MARKS_ON_A_LINE = 40,
    LEAST_WRITTEN_AS_POWER = 1000,
    LONGEST_LABEL = 40,
    LONGEST_TEXT = 320
};

// Those who cannot tell red from green can tell these apart.
static const char *const inks[] = {
    [CV_BLUE] = "#0060a0", [CV_ORANGE] = "#c85000", [CV_GREY] = "#555555"};

typedef struct {
    double x, y;
} XY;

// An axis whose ticks are exponents, if it has a base.
typedef struct {
    CvAxis axis;
    double base;
} Scale;

static double exponent_or_value(double base, double value) {
    return base > 0 ? log2(fmax(1, value)) / log2(base) : value;
}

static double position(Scale scale, double value) {
    return cv_along(scale.axis, exponent_or_value(scale.base, value));
}

typedef struct {
    XY least, most;
} Extent;

static void widen(Extent *extent, const CvPanel *panel) {
    CV_EACH (series, panel->series)
        CV_EACH (point, series->points) {
            extent->least = (XY){fmin(extent->least.x, point->x), fmin(extent->least.y, point->y)};
            extent->most = (XY){fmax(extent->most.x, point->x), fmax(extent->most.y, point->y)};
        }
}

static Extent extent_of(const CvPanel *panels, uint32_t count) {
    Extent extent = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (uint32_t i = 0; i < count; i++)
        widen(&extent, &panels[i]);
    return extent.least.x <= extent.most.x ? extent : (Extent){{0, 0}, {1, 1}};
}

// A long number needs room between its neighbours, and half of it hangs over each end of the axis.
static Scale x_scale(CvContext *ctx, const CvPlot *plot) {
    enum { INSET = 5, MOST_TICKS = 8, BETWEEN_LABELS = 8 }; // the inset keeps marks off the y axis
    Extent extent = extent_of(plot->panels.items, plot->panels.count);
    double least = exponent_or_value(plot->x_base, extent.least.x);
    double most = exponent_or_value(plot->x_base, extent.most.x);
    if (least == most && plot->x_is_variable) { // a lone value stands in the middle
        least--;
        most++;
    }
    double tick = cv_axis(least, most, MOST_TICKS, 0, 1).tick;
    size_t digits = (size_t)cv_max(strlen(cv_tick_text(ctx, floor(least / tick) * tick, tick)),
                                   strlen(cv_tick_text(ctx, floor(most / tick) * tick, tick)));
    double width = DIGIT_WIDTH * (double)digits;
    double from = fmax(LEFT + (plot->x_is_variable ? INSET : 0), width / 2);
    double to = WIDTH - fmax(RIGHT, width / 2 + 1);
    double ticks = fmin(MOST_TICKS, (to - from) / (width + BETWEEN_LABELS));
    return (Scale){cv_axis(least, most, ticks, from, to), plot->x_base};
}

static Scale y_scale(const CvPanel *panel, double top, double height) {
    Extent extent = extent_of(panel, 1);
    bool is_wide = panel->widest_spread > 0 && extent.least.y >= 1 &&
                   extent.most.y / extent.least.y > panel->widest_spread;
    double base = is_wide ? 10 : 0;
    double least = base > 0 ? floor(log10(extent.least.y)) : 0;
    CvAxis axis =
        cv_axis(least, exponent_or_value(base, extent.most.y), height / 18, top + height, top);
    axis.least = floor(axis.least / axis.tick) * axis.tick;
    axis.most = ceil(axis.most / axis.tick) * axis.tick;
    return (Scale){axis, base};
}

static const char *tick_label(CvContext *ctx, Scale scale, double tick) {
    if (scale.base > 0 && pow(scale.base, scale.axis.most) < LEAST_WRITTEN_AS_POWER)
        return cv_format(ctx, "%.0f", pow(scale.base, tick));
    if (scale.base > 0)
        return cv_format(ctx, "%.0f<tspan dy=\"-3\" font-size=\"6\">%.0f</tspan>", scale.base,
                         tick);
    const char *minus_sign = tick < 0 ? "&#8722;" : "";
    return cv_format(ctx, "%s%s", minus_sign, cv_tick_text(ctx, fabs(tick), scale.axis.tick));
}

typedef CV_VEC(double) Ticks;

static Ticks ticks_of(CvContext *ctx, CvAxis axis) {
    Ticks ticks = {0};
    for (int i = 0; i <= (axis.most - axis.least) / axis.tick; i++) {
        double value = (ceil(axis.least / axis.tick) + i) * axis.tick;
        if (value <= axis.most)
            CV_PUSH(ctx, ticks, value);
    }
    return ticks;
}

static void draw_axes(CvText *svg, const CvPanel *panel, Scale x, Scale y, bool labels_x) {
    CvContext *ctx = svg->ctx;
    double bottom = y.axis.from, top = y.axis.to;
    CvText lines = {.ctx = ctx};
    Ticks ticks = ticks_of(ctx, y.axis);
    CV_EACH (tick, ticks) {
        double at = cv_along(y.axis, *tick);
        cv_printf(&lines, "M%d %.2fh%d", LEFT, at, -TICK);
        cv_printf(svg, "<path d=\"M%d %.2fH%d\" stroke=\"#e4e4e4\" stroke-width=\"0.4\"/>\n", LEFT,
                  at, WIDTH - RIGHT);
        cv_printf(svg, "<text x=\"%d\" y=\"%.2f\" text-anchor=\"end\">%s</text>\n", LEFT - TICK - 2,
                  at + 2.7, tick_label(ctx, y, *tick));
    }
    ticks = ticks_of(ctx, x.axis);
    CV_EACH (tick, ticks) {
        double at = cv_along(x.axis, *tick);
        cv_printf(&lines, "M%.2f %.2fv%d", at, bottom, TICK);
        if (labels_x)
            cv_printf(svg, "<text x=\"%.2f\" y=\"%.2f\" text-anchor=\"middle\">%s</text>\n", at,
                      bottom + TICK + 9, tick_label(ctx, x, *tick));
    }
    cv_printf(
        svg,
        "<path d=\"M%d %.2fV%.2fH%d%s\" fill=\"none\" stroke=\"#000000\" stroke-width=\"0.6\"/>\n",
        LEFT, top, bottom, WIDTH - RIGHT, cv_string(&lines));
    cv_printf(svg,
              "<text transform=\"translate(9 %.2f) rotate(-90)\" text-anchor=\"middle\" "
              "font-size=\"9\">%s</text>\n",
              (top + bottom) / 2, cv_html_text(ctx, panel->label, LONGEST_LABEL));
}

static void draw_mark(CvText *svg, const CvSeries *series, XY at) {
    const char *ink = inks[series->ink];
    switch (series->mark) {
    case CV_NO_MARK: return;
    case CV_DISC:
    case CV_RING: cv_printf(svg, "<circle cx=\"%.2f\" cy=\"%.2f\" r=\"1.9\"", at.x, at.y); break;
    case CV_TRIANGLE:
        cv_printf(svg, "<path d=\"M%.2f %.2fm-2.3-1.6h4.6l-2.3 4z\"", at.x, at.y);
        break;
    case CV_CROSS: cv_printf(svg, "<path d=\"M%.2f %.2fm-2-2l4 4m0-4l-4 4\"", at.x, at.y); break;
    }
    cv_printf(svg, " fill=\"%s\" stroke=\"%s\" stroke-width=\"0.8\"/>\n",
              series->mark == CV_DISC ? ink : "#ffffff", ink);
}

static void draw_line(CvText *svg, const CvSeries *series, const char *points) {
    static const char *const dashes[] = {
        [CV_SOLID] = "none", [CV_DASHED] = "4 2", [CV_DOTTED] = "1 1.6"};
    if (series->line != CV_NO_LINE)
        cv_printf(svg,
                  "<polyline points=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"0.9\" "
                  "stroke-dasharray=\"%s\" stroke-linejoin=\"round\"/>\n",
                  points, inks[series->ink], dashes[series->line]);
}

static void draw_level(CvText *svg, const CvSeries *series, double x, double y, double length) {
    draw_line(svg, series, cv_format(svg->ctx, "%.2f,%.2f %.2f,%.2f", x, y, x + length, y));
}

static bool has_marks(const CvSeries *series) {
    return series->line == CV_NO_LINE || series->points.count <= MOST_MARKS_ON_A_LINE;
}

// A stretch of one point would not show as a line, so with no mark it is drawn a little wider.
static void draw_stretch(CvText *svg, const CvSeries *series, const CvPlotPoint *first,
                         const CvPlotPoint *end) {
    CvText points = {.ctx = svg->ctx};
    for (const CvPlotPoint *at = first; at < end; at++)
        cv_printf(&points, "%s%.2f,%.2f", at == first ? "" : " ", at->x, at->y);
    if (end - first > 1)
        draw_line(svg, series, points.data);
    else if (series->mark == CV_NO_MARK || !has_marks(series))
        draw_level(svg, series, first->x - LONE_STRETCH / 2.0, first->y, LONE_STRETCH);
}

static void draw_series(CvText *svg, const CvSeries *series, Scale x, Scale y) {
    CV_VEC(CvPlotPoint) places = {0};
    CV_EACH (point, series->points)
        CV_PUSH(svg->ctx, places,
                {position(x, point->x), position(y, point->y), point->follows_gap});
    for (uint32_t first = 0, end = 1; end <= places.count; end++)
        if (end == places.count || places.items[end].follows_gap) {
            draw_stretch(svg, series, &places.items[first], &places.items[end]);
            first = end;
        }
    if (has_marks(series))
        CV_EACH (place, places)
            draw_mark(svg, series, (XY){place->x, place->y});
}

// It stands above the panels, where it can hide no point. Gives its lower edge.
static double draw_legend(CvText *svg, const CvPlot *plot) {
    XY at = {LEFT, 6};
    CV_EACH (panel, plot->panels)
        CV_EACH (series, panel->series) {
            if (!series->label || !series->points.count)
                continue;
            double width = LEGEND_SAMPLE + 3 + LETTER_WIDTH * (double)strlen(series->label);
            if (at.x > LEFT && at.x + width > WIDTH)
                at = (XY){LEFT, at.y + LINE_HEIGHT};
            draw_level(svg, series, at.x, at.y, LEGEND_SAMPLE);
            if (has_marks(series))
                draw_mark(svg, series, (XY){at.x + LEGEND_SAMPLE / 2.0, at.y});
            cv_printf(svg, "<text x=\"%.2f\" y=\"%.2f\">%s</text>\n", at.x + LEGEND_SAMPLE + 3,
                      at.y + 2.7, cv_html_text(svg->ctx, series->label, LONGEST_LABEL));
            at.x += width + 8;
        }
    return at.y;
}

CvText cv_draw_plot(CvContext *ctx, const CvPlot *plot) {
    CvText body = {.ctx = ctx};
    Scale x = x_scale(ctx, plot);
    double bottom = draw_legend(&body, plot);
    CV_EACH (panel, plot->panels) {
        double height = panel == plot->panels.items ? FIRST_PANEL_HEIGHT : OTHER_PANEL_HEIGHT;
        Scale y = y_scale(panel, bottom + BETWEEN_PANELS, height);
        draw_axes(&body, panel, x, y, panel == &CV_LAST(plot->panels));
        for (uint32_t i = panel->series.count; i-- > 0;) // so that the first lies on top
            draw_series(&body, &panel->series.items[i], x, y);
        bottom = y.axis.from;
    }
    cv_printf(&body,
              "<text x=\"%d\" y=\"%.2f\" text-anchor=\"middle\" font-size=\"9\" "
              "font-style=\"%s\">%s</text>\n",
              (LEFT + WIDTH - RIGHT) / 2, bottom += 2 * LINE_HEIGHT + 2,
              plot->x_is_variable ? "italic" : "normal",
              cv_html_text(ctx, plot->x_label, LONGEST_LABEL));
    CV_EACH (footnote, plot->footnotes)
        cv_printf(&body,
                  "<text x=\"%d\" y=\"%.2f\" text-anchor=\"middle\" font-size=\"7\" "
                  "fill=\"%s\">%s</text>\n",
                  (LEFT + WIDTH - RIGHT) / 2, bottom += LINE_HEIGHT, inks[CV_GREY],
                  cv_html_text(ctx, *footnote, LONGEST_TEXT));

    CvText svg = {.ctx = ctx};
    double height = ceil(bottom) + 4;
    cv_printf(&svg,
              "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%dpt\" height=\"%.0fpt\" "
              "viewBox=\"0 0 %d %.0f\" role=\"img\" font-family=\"Times New Roman, Times, serif\" "
              "font-size=\"8\">\n<title>%s</title>\n"
              "<rect width=\"%d\" height=\"%.0f\" fill=\"#ffffff\"/>\n%s</svg>\n",
              WIDTH, height, WIDTH, height, cv_html_text(ctx, plot->title, LONGEST_TEXT), WIDTH,
              height, body.data);
    return svg;
}
