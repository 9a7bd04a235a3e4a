#include "api/report/page/pages.h"

#include <math.h>

#include "api/report/audit.h"
#include "api/report/page/chart.h"
#include "api/report/uncharged.h"

enum {
    MOST_ROWS = 24,
    LONGEST_MESSAGE = 400,
    BAR_PIXELS = 240,
    MAP_COLUMNS = 128,
    MAP_MARGIN = 100,
    MAP_WIDTH = 900
};

static const char *name_html(CvContext *ctx, const char *name) {
    return cv_html_text(ctx, name, CV_LONGEST_NAME_SHOWN);
}

static void draw_card(CvText *page, const char *label, const char *figure, const char *note) {
    cv_printf(page, "<div><small>%s</small><b>%s</b><small>%s</small></div>\n", label, figure,
              note);
}

static void draw_problem(CvText *page, CvOrigin origin, const char *message) {
    cv_printf(page, "<p class=\"bad\">%s: %s</p>\n",
              cv_html_text(page->ctx, cv_place_text(page->ctx, origin), LONGEST_MESSAGE),
              cv_html_text(page->ctx, message, LONGEST_MESSAGE));
}

static void draw_summary(CvText *page, const CvRunReport *report) {
    const CvAudit *audit = &report->audit;
    CvContext *ctx = page->ctx;
    const CvState *state = audit->state;
    const CvImage *image = state->image;
    CvStatus status = cv_run_status(report);
    cv_printf(page, "<p><b class=\"%s\">%s</b>: %s</p>\n",
              status == CV_OK           ? "good"
              : status == CV_STEP_LIMIT ? "unsure"
                                        : "bad",
              cv_run_status_name(report), cv_run_status_text(report));
    if (report->broken_claim)
        draw_problem(page, report->broken_claim->origin, report->claim_message);
    if (cv_has_faulted(state))
        draw_problem(page, image->program->code.items[state->pc].origin, cv_fault_text(ctx, state));
    cv_puts(page, "<div class=\"cards\">\n");
    draw_card(page, "result", state->end == CV_HALTED ? cv_decimal(ctx, state->result) : "none",
              state->output_count
                  ? cv_format(ctx, "%s printed", cv_counted(ctx, state->output_count, "value"))
                  : "no output");
    draw_card(page, "clean bits at the peak", cv_grouped(ctx, state->peak),
              cv_format(ctx, "of %s allowed", cv_grouped(ctx, image->clean_limit)));
    if (image->inout_bits)
        draw_card(page, "inout bits", cv_grouped(ctx, image->inout_bits), "free to change");
    draw_card(page, "wrong tape bits", cv_grouped(ctx, audit->errors),
              cv_format(ctx, "of %s, with %s allowed", cv_grouped(ctx, image->tape_length),
                        cv_grouped(ctx, image->allowed_errors)));
    draw_card(page, "steps", cv_grouped(ctx, state->steps), "");
    CvUncharged uncharged = cv_uncharged(ctx, image);
    const char *listed = cv_params_text(ctx, &uncharged);
    cv_printf(page, "</div>\n<p class=\"note\">Not charged: %s (%s), %s%s%s%s.</p>\n",
              cv_counted(ctx, cv_control_bits(image->program), "control bit"),
              cv_counted(ctx, image->program->code.count, "instruction"),
              cv_counted(ctx, image->input_length, "input bit"),
              cv_inout_clause(ctx, image->inout_bits), *listed ? ", and the parameters" : "",
              cv_html_text(ctx, listed, LONGEST_MESSAGE));
}

static void draw_course(CvText *page, const CvState *state, const CvProfile *profile,
                        bool of_tape) {
    CvChart chart = {.title = of_tape ? "Wrong tape bits over time" : "Clean bits over time",
                     .x_label = "steps",
                     .colour = of_tape ? "orange" : "blue",
                     .band_end = (double)state->steps,
                     .has_limit = true,
                     .limit = of_tape ? state->image->allowed_errors : state->image->clean_limit};
    for (uint64_t i = 0; i < profile->moment_count; i++) {
        const CvMoment *moment = &profile->moments[i];
        CV_PUSH(page->ctx, chart.points,
                {(double)(i * profile->steps_per_moment),
                 (double)(of_tape ? moment->least_wrong : moment->least_clean),
                 (double)(of_tape ? moment->most_wrong : moment->most_clean)});
    }
    cv_draw_chart(page, &chart);
    cv_printf(page,
              "<p class=\"note\">The line is the most, and the shading goes down to the least, "
              "within each %s.%s</p>\n",
              profile->steps_per_moment > 1
                  ? cv_counted(page->ctx, profile->steps_per_moment, "step")
                  : "step",
              of_tape ? " The limit applies only at the end." : "");
}

static void draw_registers(CvText *page, const CvAudit *audit) {
    CvContext *ctx = page->ctx;
    CvShares shares = cv_largest_shares(ctx, audit);
    uint64_t rest = audit->state->peak;
    cv_puts(page, "<h2>Registers at the peak</h2>\n<table>\n<tr><th "
                  "class=\"n\">bits</th><th></th><th>register</th><th>declared at</th></tr>\n");
    for (uint32_t i = 0; i < cv_min(shares.count, MOST_ROWS); i++) {
        const CvShare *share = shares.items[i];
        cv_printf(page,
                  "<tr><td class=\"n\">%s</td><td><span class=\"bar\" "
                  "style=\"width:%.0fpx\"></span></td><td>%s</td><td class=\"note\">%s</td></tr>\n",
                  cv_grouped(ctx, share->bits),
                  ceil(BAR_PIXELS * (double)share->bits / (double)shares.items[0]->bits),
                  name_html(ctx, cv_share_name(ctx, share)),
                  cv_html_text(ctx, cv_share_place(ctx, share), LONGEST_MESSAGE));
        rest -= share->bits;
    }
    if (shares.count > MOST_ROWS)
        cv_printf(page, "<tr><td class=\"n\">%s</td><td></td><td>the other %s</td><td></td></tr>\n",
                  cv_grouped(ctx, rest), cv_grouped(ctx, shares.count - MOST_ROWS));
    cv_puts(page, "</table>\n");
}

static void draw_region(CvText *page, const CvImage *image, const CvProfile *profile, uint64_t i,
                        double size, uint64_t busiest) {
    CvContext *ctx = page->ctx;
    const CvRegion *region = &profile->regions[i];
    uint64_t bit = i * profile->bits_per_region, row = i / MAP_COLUMNS;
    if (i % MAP_COLUMNS == 0 && row % 4 == 0)
        cv_printf(page, "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%s</text>\n", MAP_MARGIN - 8,
                  (double)row * size + 11, cv_grouped(ctx, bit));
    cv_printf(page, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" ",
              MAP_MARGIN + (double)(i % MAP_COLUMNS) * size, 2 + (double)row * size, size - 0.8,
              size - 0.8);
    if (!region->changes) {
        cv_puts(page, "fill=\"var(--rule)\"/>\n");
        return;
    }
    double heat =
        region->wrong ? 1 : 0.3 + 0.7 * log1p((double)region->changes) / log1p((double)busiest);
    cv_printf(page, "fill=\"var(--%s)\" opacity=\"%.2f\"><title>%s: %s, %s wrong</title></rect>\n",
              region->wrong ? "red" : "blue", heat,
              cv_html_text(ctx, cv_tape_field_at(ctx, image, bit).name, CV_LONGEST_NAME_SHOWN / 2),
              cv_counted(ctx, region->changes, "flip"), cv_grouped(ctx, region->wrong));
}

static void draw_tape(CvText *page, const CvImage *image, const CvProfile *profile) {
    uint64_t busiest = 1, rows = (profile->region_count + MAP_COLUMNS - 1) / MAP_COLUMNS;
    double size = (MAP_WIDTH - MAP_MARGIN) /
                  (double)cv_min(MAP_COLUMNS, cv_max(profile->region_count, MAP_COLUMNS / 4));
    for (uint64_t i = 0; i < profile->region_count; i++)
        busiest = cv_max(busiest, profile->regions[i].changes);
    cv_printf(page,
              "<h2>The tape</h2>\n<svg viewBox=\"0 0 %d %.0f\" role=\"img\" aria-label=\"A map of "
              "the tape\">\n",
              MAP_WIDTH, (double)rows * size + 12);
    for (uint64_t i = 0; i < profile->region_count; i++)
        draw_region(page, image, profile, i, size, busiest);
    cv_printf(page,
              "</svg>\n<p class=\"note\">A square is %s. Grey never changed. Blue changed and came "
              "back%s, more often where it "
              "is stronger. Red is wrong at the end. Point at a square for its field.</p>\n",
              cv_counted(page->ctx, profile->bits_per_region, "bit"),
              image->inout_bits ? " or is inout" : "");
}

static void draw_blame(CvText *page, const CvAudit *audit) {
    CvContext *ctx = page->ctx;
    if (audit->cause.message)
        cv_printf(page, "<p>The cause is at %s: %s.</p>\n",
                  cv_html_text(ctx, cv_place_text(ctx, audit->cause.origin), LONGEST_MESSAGE),
                  cv_html_text(ctx, audit->cause.message, LONGEST_MESSAGE));
    CvCulprits culprits = cv_culprits(ctx, audit);
    if (!culprits.count)
        return;
    cv_puts(page, "<table>\n<tr><th>field</th><th class=\"n\">wrong bits</th><th>last changed "
                  "at</th></tr>\n");
    for (uint32_t i = 0; i < cv_min(culprits.count, MOST_ROWS); i++)
        cv_printf(page, "<tr><td>%s</td><td class=\"n\">%u</td><td>%s</td></tr>\n",
                  name_html(ctx, culprits.items[i].field), culprits.items[i].bits,
                  cv_html_text(ctx, culprits.items[i].line, LONGEST_MESSAGE));
    cv_puts(page, "</table>\n");
    if (culprits.count > MOST_ROWS || audit->errors > CV_MOST_BLAMED)
        cv_puts(page, "<p class=\"note\">Those are only the first.</p>\n");
}

CvText cv_run_page(CvContext *ctx, const char *program_name, const CvRunReport *report) {
    const CvAudit *audit = &report->audit;
    const CvProfile *profile = report->profile;
    CvText page = cv_start_page(ctx, cv_format(ctx, "Audit of %s", program_name));
    draw_summary(&page, report);
    draw_course(&page, audit->state, profile, false);
    draw_registers(&page, audit);
    draw_course(&page, audit->state, profile, true);
    draw_tape(&page, audit->state->image, profile);
    draw_blame(&page, audit);
    cv_draw_sources(&page, audit->state->image->program, profile);
    cv_end_page(&page);
    return page;
}
