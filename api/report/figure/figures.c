#include "api/report/figure/figures.h"

#include "api/report/audit.h"
#include "api/report/figure/plot.h"

// ---- A run ----

// Each moment has its most, and lasts until the next.
static CvSeries course_of(CvContext *ctx, const CvRunReport *report, bool of_tape) {
    const CvProfile *profile = report->profile;
    CvSeries series = {.line = CV_SOLID, .ink = of_tape ? CV_ORANGE : CV_BLUE};
    for (uint64_t i = 0; i < profile->moment_count; i++) {
        const CvMoment *moment = &profile->moments[i];
        double most = (double)(of_tape ? moment->most_wrong : moment->most_clean);
        uint64_t first = i * profile->steps_per_moment;
        uint64_t length = cv_min(profile->steps_per_moment, report->state.steps - first);
        CV_PUSH(ctx, series.points, {.x = (double)first, .y = most});
        CV_PUSH(ctx, series.points, {.x = (double)(first + length), .y = most});
    }
    return series;
}

CvText cv_run_figure(CvContext *ctx, const char *program_name, const CvRunReport *report) {
    const CvImage *image = report->state.image;
    uint64_t length = report->profile->steps_per_moment;
    CvPanel clean = {.label = "clean bits"}, tape = {.label = "wrong tape bits"};
    CV_PUSH(ctx, clean.series, course_of(ctx, report, false));
    CV_PUSH(ctx, tape.series, course_of(ctx, report, true));
    if (length > 1)
        clean.series.items[0].label =
            cv_format(ctx, "the most in each %s", cv_counted(ctx, length, "step"));
    CvSeries end = {.label = cv_format(ctx, "at the end: %s", cv_run_status_name(report)),
                    .mark = cv_run_status(report) == CV_OK ? CV_DISC : CV_CROSS,
                    .ink = CV_ORANGE};
    CV_PUSH(ctx, end.points, {.x = (double)report->state.steps, .y = (double)report->audit.errors});
    CV_PUSH(ctx, tape.series, end);

    const char *control = cv_counted(ctx, cv_control_bits(image->program), "control bit");
    CvPlot plot = {.title = cv_format(ctx, "A run of %s", program_name), .x_label = "steps"};
    CV_PUSH(ctx, plot.footnotes,
            cv_format(ctx, "Not charged: %s, the input%s.", control,
                      cv_inout_clause(ctx, image->inout_bits)));
    CV_PUSH(ctx, plot.panels, clean);
    CV_PUSH(ctx, plot.panels, tape);
    return cv_draw_plot(ctx, &plot);
}

// ---- A sweep ----

// What a row's figures are worth. The figure must never show a weaker one as a stronger.
typedef enum { MEASURED, OF_ALL_TAPES, OF_SOME_TAPES, AT_MOST, BROKEN, UNFINISHED } Standing;

static Standing standing_of(const CvSweep *sweep, const CvSweepRow *row) {
    switch (sweep->request.kind) {
    case CV_SWEEP_BOUNDS: break;
    case CV_SWEEP_RUNS:
        if (row->result.known)
            return row->status == CV_OK ? MEASURED : BROKEN;
        break;
    case CV_SWEEP_CHECKS:
        if (row->verdict != CV_HOLDS)
            return row->verdict == CV_VIOLATED ? BROKEN : UNFINISHED;
        if (row->coverage == CV_COVER_SAMPLED)
            return OF_SOME_TAPES;
        return row->peak_is_bound ? AT_MOST : OF_ALL_TAPES;
    }
    return UNFINISHED;
}

// A line must not pass over a value for which its series has no figure.
static void add_point(CvContext *ctx, CvSeries *series, const CvSweep *sorted,
                      const CvSweepRow *row, double y) {
    bool follows_gap = row != sorted->rows.items && series->points.count &&
                       CV_LAST(series->points).x != (double)row[-1].value;
    CV_PUSH(ctx, series->points, {(double)row->value, y, follows_gap});
}

static CvPanel measured_panel(CvContext *ctx, const CvSweep *sweep, bool of_steps) {
    static const CvSeries styles[] = {
        [MEASURED] = {"measured", CV_SOLID, CV_DISC, CV_BLUE, {0}},
        [OF_ALL_TAPES] = {"most on any tape", CV_SOLID, CV_DISC, CV_BLUE, {0}},
        [OF_SOME_TAPES] = {"most in a sample", CV_NO_LINE, CV_RING, CV_BLUE, {0}},
        [AT_MOST] = {"proved at most", CV_NO_LINE, CV_TRIANGLE, CV_BLUE, {0}},
        [BROKEN] = {"promise broken", CV_NO_LINE, CV_CROSS, CV_ORANGE, {0}}};
    CvPanel panel = {.label = of_steps ? "steps" : "clean bits"};
    for (Standing standing = 0; standing < UNFINISHED; standing++) {
        CvSeries series = styles[standing];
        series.label = of_steps ? NULL : series.label;
        CV_EACH (row, sweep->rows)
            if (standing_of(sweep, row) == standing)
                add_point(ctx, &series, sweep, row, (double)(of_steps ? row->steps : row->peak));
        CV_PUSH(ctx, panel.series, series);
    }
    return panel;
}

static CvSeries bound_series(CvContext *ctx, const CvSweep *sweep) {
    bool stands_alone = sweep->request.kind == CV_SWEEP_BOUNDS;
    CvSeries series = {NULL, CV_DASHED, stands_alone ? CV_DISC : CV_NO_MARK, CV_GREY, {0}};
    bool assumes_depth = false, is_hidden = !stands_alone; // behind the line of what was measured
    CV_EACH (row, sweep->rows) {
        if (!row->bound.known)
            continue;
        add_point(ctx, &series, sweep, row, (double)row->bound.value);
        assumes_depth |= row->assumes_depth;
        is_hidden &= row->bound.value == row->peak && standing_of(sweep, row) != UNFINISHED;
    }
    series.label = cv_format(ctx, "bound%s%s", assumes_depth ? ", by the claimed depth" : "",
                             is_hidden ? " (the same)" : "");
    return series;
}

static CvSeries inout_series(CvContext *ctx, const CvSweep *sweep) {
    CvSeries series = {NULL, CV_DOTTED, CV_DISC, CV_GREY, {0}};
    CV_EACH (row, sweep->rows)
        if (!row->is_open)
            add_point(ctx, &series, sweep, row, (double)row->inout_bits);
    return series;
}

// As 4, 8, 16, 32 do: on a plain axis most of them would crowd at its left end.
static bool grows_geometrically(const CvSweep *sorted) {
    enum { FEWEST_ROWS = 3, LAST_OVER_FIRST = 8 };
    const CvSweepRow *rows = sorted->rows.items;
    uint32_t count = sorted->rows.count;
    for (uint32_t i = 1; i < count; i++)
        if (3 * rows[i].value < 4 * rows[i - 1].value)
            return false;
    return count >= FEWEST_ROWS && rows[0].value >= 1 &&
           rows[count - 1].value >= LAST_OVER_FIRST * rows[0].value;
}

// Powers of 2 suit values that are such, or that lie too close for a few powers of 10.
static double base_of_x(const CvSweep *sorted) {
    if (!grows_geometrically(sorted))
        return 0;
    bool are_powers = true;
    CV_EACH (row, sorted->rows)
        are_powers &= (row->value & (row->value - 1)) == 0;
    return are_powers || CV_LAST(sorted->rows).value < 100 * sorted->rows.items[0].value ? 2 : 10;
}

static void add_footnotes(CvContext *ctx, const CvSweep *sweep, CvPlot *plot) {
    CV_PUSH(ctx, plot->footnotes,
            cv_format(ctx, "Not charged: %s, the input%s.", cv_control_bits_text(ctx, sweep),
                      sweep->has_inout ? ", inout bits" : ""));
    uint64_t left_out = 0;
    CV_EACH (row, sweep->rows)
        left_out += sweep->request.kind == CV_SWEEP_BOUNDS ? !row->bound.known
                                                           : standing_of(sweep, row) == UNFINISHED;
    if (left_out)
        CV_PUSH(ctx, plot->footnotes,
                cv_format(ctx, "Not shown: %s with no settled figure.",
                          cv_counted(ctx, left_out, "value")));
}

CvText cv_sweep_figure(CvContext *ctx, const char *program_name, const CvSweep *sweep) {
    CvSweep sorted = cv_sorted_sweep(ctx, sweep);
    CvPlot plot = {.title = cv_format(ctx, "Clean bits of %s, by %s", program_name, sweep->name),
                   .x_label = sweep->name,
                   .x_is_variable = true,
                   .x_base = base_of_x(&sorted)};
    add_footnotes(ctx, sweep, &plot);

    // Beside a logarithmic x axis, a power of x looks exponential unless y is logarithmic too. Bits
    // that grow as its logarithm are a straight line as they are, and spread less.
    bool is_logarithmic = plot.x_base > 0;
    CvPanel clean = measured_panel(ctx, &sorted, false), inout = {.label = "inout bits"};
    CvPanel steps = measured_panel(ctx, &sorted, true);
    clean.widest_spread = inout.widest_spread = is_logarithmic ? 50 : 0;
    steps.widest_spread = is_logarithmic ? 10 : 1000;
    CV_PUSH(ctx, clean.series, bound_series(ctx, &sorted));
    CV_PUSH(ctx, inout.series, inout_series(ctx, &sorted));
    CV_PUSH(ctx, plot.panels, clean);
    if (sweep->has_inout)
        CV_PUSH(ctx, plot.panels, inout);
    if (sweep->request.kind == CV_SWEEP_RUNS)
        CV_PUSH(ctx, plot.panels, steps);
    return cv_draw_plot(ctx, &plot);
}
