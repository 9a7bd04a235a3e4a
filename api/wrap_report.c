// The report of `wrap`, for a person or as JSON.
#include "api/report/json.h"
#include "api/wrap.h"
#include "vm/base/terms.h"

enum { MOST_REGISTERS_SHOWN = 12 };

static uint64_t paper_clean_bits(const CvWrapReport *report) {
    return (uint64_t)report->before.clean_bits.value - report->paper_removed + report->paper_added;
}

static const char *clean_text(CvContext *ctx, const CvCosts *costs) {
    if (!costs->clean_bits.known)
        return "recursive";
    return cv_format(ctx, costs->is_limit ? cv_in_terms(ctx, "--clean %s") : "%s",
                     cv_grouped(ctx, (uint64_t)costs->clean_bits.value));
}

static void print_pair(CvPrinter *printer, const char *label, uint64_t before, uint64_t after) {
    CvContext *ctx = printer->text.ctx;
    cv_print_row(printer, label, "%14s %14s", cv_grouped(ctx, before), cv_grouped(ctx, after));
}

static void print_costs(CvPrinter *printer, const CvCosts *before, const CvCosts *after) {
    CvContext *ctx = printer->text.ctx;
    cv_print_row(printer, "", "%14s %14s", "before", "after");
    cv_print_row(printer, "clean bits", "%14s %14s", clean_text(ctx, before),
                 clean_text(ctx, after));
    print_pair(printer, "control bits", before->control_bits, after->control_bits);
    print_pair(printer, "tape bits", before->tape_bits, after->tape_bits);
    print_pair(printer, "errors", before->errors, after->errors);
}

static void print_formulas(CvPrinter *printer, CvCode code) {
    cv_print_row(printer, "clean bits",
                 code == CV_CODE_RS ? "at most s + a + (6e+7) clog2(c+e)"
                                    : "about e clog2(c) + a + max(s, clog2(c) + clog2(e))");
    cv_print_row(printer, "the paper", "s + (6e+7) clog2(c+e), and a for the result");
    cv_print_row(printer, "", "for figures, give the sizes with --cat, -D, --data or --graph");
}

static void print_bch(CvPrinter *printer, const CvWrapReport *report) {
    CvContext *ctx = printer->text.ctx;
    CvGiven s = report->before.clean_bits;
    cv_print_row(printer, "the paper",
                 "s + (6e+7) clog2(c+e) = %s + %s clean bits, and %u for the result",
                 s.known ? cv_grouped(ctx, (uint64_t)s.value) : "s",
                 cv_grouped(ctx, report->paper_added), report->result_bits);
    cv_print_row(printer, "the floor", "no sketch can take under %s",
                 cv_counted(ctx, report->least_sketch_bits, "bit"));
}

static const char *span(CvContext *ctx, const char *noun, uint64_t first, uint64_t last) {
    if (first == last)
        return cv_format(ctx, "%s %s", noun, cv_grouped(ctx, first));
    return cv_format(ctx, "%ss %s to %s", noun, cv_grouped(ctx, first), cv_grouped(ctx, last));
}

static const char *describe(CvContext *ctx, const CvWrapReport *report, uint32_t reg, bool moved) {
    const CvPlacement *placement = &report->placement;
    const CvExtent *extent = &placement->image->registers[reg];
    const CvMove *move = &placement->moves[reg];
    uint64_t first = moved ? 0 : move->rows, end = moved ? move->rows : extent->length;
    const char *name = placement->image->program->registers.items[reg].name;
    if (end - first < extent->length)
        name = cv_format(ctx, "%s of %s", span(ctx, "element", first, end - 1), name);
    const char *bits = cv_counted(ctx, (end - first) * extent->width, "bit");
    if (!moved)
        return cv_format(ctx, "%s: %s, as %s", name, bits, placement->reasons[reg]);
    unsigned k = report->board.block_bits;
    return cv_format(ctx, "%s: %s, in %s", name, bits,
                     span(ctx, "block", move->place / k, (move->place + move->bits - 1) / k));
}

// Those that moved, or those that stayed.
static void print_registers(CvPrinter *printer, const CvWrapReport *report, bool moved) {
    CvContext *ctx = printer->text.ctx;
    const CvPlacement *placement = &report->placement;
    const char *label = moved ? "moved" : "stayed";
    uint32_t count = 0;
    for (uint32_t reg = 0; reg < placement->image->program->registers.count; reg++) {
        bool listed = moved ? placement->moves[reg].bits > 0 : placement->reasons[reg] != NULL;
        if (listed && count++ < MOST_REGISTERS_SHOWN)
            cv_print_row(printer, count > 1 ? "" : label, "%s", describe(ctx, report, reg, moved));
    }
    if (count > MOST_REGISTERS_SHOWN)
        cv_print_row(printer, "", "and %s",
                     cv_counted(ctx, count - MOST_REGISTERS_SHOWN, "more register"));
    if (moved && !count)
        cv_print_row(printer, label,
                     report->board.fill
                         ? "nothing"
                         : cv_in_terms(printer->text.ctx, "nothing; --fill moves bits even so"));
    if (!moved && report->after.is_limit)
        cv_print_row(printer, count ? "" : label, "the return sites, as calls stay calls");
}

static void print_chessboard(CvPrinter *printer, const CvWrapReport *report) {
    CvContext *ctx = printer->text.ctx;
    unsigned k = report->board.block_bits;
    cv_print_row(printer, "the paper", "s - BK + (clog2(B) + K + 2) = %s - %s + %s = %s clean bits",
                 cv_grouped(ctx, (uint64_t)report->before.clean_bits.value),
                 cv_grouped(ctx, report->paper_removed), cv_grouped(ctx, report->paper_added),
                 cv_grouped(ctx, paper_clean_bits(report)));
    cv_print_row(printer, "blocks", "%s of %s, each holding %u",
                 cv_grouped(ctx, report->board.blocks), cv_counted(ctx, (uint64_t)1 << k, "bit"),
                 k);
    print_registers(printer, report, true);
    print_registers(printer, report, false);
}

static void print_tour(CvPrinter *printer, const CvWrapReport *report) {
    CvContext *ctx = printer->text.ctx;
    CvWide s = report->before.clean_bits.value;
    CvWide scratch =
        report->after.clean_bits.value - s - report->counter_bits - report->result_bits;
    cv_print_row(printer, "the paper", "s + (e+1) clog2(c) = %s + %s = %s clean bits",
                 cv_grouped(ctx, (uint64_t)s), cv_grouped(ctx, report->paper_added),
                 cv_grouped(ctx, paper_clean_bits(report)));
    cv_print_row(printer, "counter", "%s, and %u for the result",
                 cv_counted(ctx, report->counter_bits, "bit"), report->result_bits);
    if (scratch > 0)
        cv_print_row(printer, "scratch", "%s", cv_counted(ctx, (uint64_t)scratch, "bit"));
}

void cv_print_wrap(CvPrinter *printer, const CvWrapReport *report) {
    if (!report->has_sizes) {
        print_formulas(printer, report->code);
        return;
    }
    print_costs(printer, &report->before, &report->after);
    switch (report->construction) {
    case CV_WRAP_BCH: print_bch(printer, report); break;
    case CV_WRAP_CHESSBOARD: print_chessboard(printer, report); break;
    case CV_WRAP_TOUR: print_tour(printer, report); break;
    }
    if (report->steps > (double)UINT64_MAX)
        cv_print_row(printer, "time", "it may take more than 2^64 steps");
    else if (report->is_toured)
        cv_print_row(printer, "time", "up to about %.1e steps, or %s", report->steps,
                     cv_duration(printer->text.ctx, report->steps / CV_STEPS_PER_SECOND));
}

static void print_costs_json(CvPrinter *printer, const char *key, bool known, CvCosts costs) {
    if (!known) {
        cv_json_null(printer, key);
        return;
    }
    cv_json_object(printer, key);
    cv_json_integer_if(printer, "bound", costs.clean_bits.known, costs.clean_bits.value);
    cv_json_integer(printer, "control_bits", costs.control_bits);
    cv_json_integer(printer, "tape_bits", costs.tape_bits);
    cv_json_integer(printer, "errors", costs.errors);
    cv_json_end_object(printer);
}

void cv_print_wrap_json(CvPrinter *printer, const CvWrapReport *report) {
    cv_json_object(printer, NULL);
    cv_json_text(printer, "construction", cv_construction_names[report->construction]);
    CvCosts before = report->before;
    before.clean_bits.known &= !before.is_limit; // that is the user's own figure
    print_costs_json(printer, "before", report->has_sizes, before);
    print_costs_json(printer, "after", report->has_sizes, report->after);
    cv_json_integer_if(printer, "paper_clean_bits", report->before.clean_bits.known,
                       paper_clean_bits(report));
    cv_json_integer_if(printer, "result_bits", report->has_sizes, report->result_bits);
    if (report->construction == CV_WRAP_BCH)
        cv_json_integer_if(printer, "least_sketch_bits", report->has_sizes,
                           report->least_sketch_bits);
    if (report->construction == CV_WRAP_CHESSBOARD) {
        cv_json_integer(printer, "blocks", report->board.blocks);
        cv_json_integer(printer, "block_bits", report->board.block_bits);
    }
    if (report->is_toured) {
        cv_json_integer(printer, "counter_bits", report->counter_bits);
        if (report->steps > (double)UINT64_MAX)
            cv_json_null(printer, "estimated_steps");
        else
            cv_json_real(printer, "estimated_steps", report->steps);
    }
    cv_json_end_report(printer);
}
