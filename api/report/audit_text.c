#include "api/report/audit.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "api/circuit/run.h"
#include "api/report/inout.h"
#include "api/report/uncharged.h"
#include "vm/base/terms.h"

// So that the audit fits one screen.
enum { SHARES_SHOWN = 10, CULPRITS_SHOWN = 4, VALUES_WIDTH = 60 };

const char *cv_run_status_name(const CvRunReport *report) {
    if (report->state.end != CV_RUNNING || report->stop == CV_AT_STEP_LIMIT)
        return cv_status_name(cv_run_status(report));
    return report->stop == CV_PAUSED ? "paused" : "interrupted";
}

static const char *status_text_of_circuit(const CvRunReport *report) {
    switch (cv_run_status(report)) {
    case CV_OK: return "every dirty or zeroed wire came back";
    case CV_NOT_RESTORED: return "a dirty or zeroed wire did not come back";
    case CV_CLAIM_FAILED: return "the circuit does not do what it should";
    default: return report->state.end == CV_FAILED ? "a wire is left in superposition" : NULL;
    }
}

const char *cv_run_status_text(const CvRunReport *report) {
    if (report->state.image->program->circuit && status_text_of_circuit(report))
        return status_text_of_circuit(report);
    switch (cv_run_status(report)) {
    case CV_OK:
        return report->audit.errors ? "halted within its bounds, with no more errors than allowed"
                                    : "halted within its bounds and restored this tape";
    case CV_NOT_RESTORED: return "halted with more wrong tape bits than allowed";
    case CV_CLEAN_OVERFLOW: return "needed more clean bits than allowed";
    case CV_CAT_BOUNDS: return "reached past the end of the tape";
    case CV_FAULT: return "stopped at an instruction that could not be done";
    case CV_CLAIM_FAILED: return "the program does not do what it claims";
    case CV_STEP_LIMIT: break;
    }
    return report->stop == CV_AT_STEP_LIMIT ? "had not halted at the step limit"
                                            : "this is the run so far";
}

static const char *values_text(CvContext *ctx, const uint64_t *values, uint64_t count) {
    CvText text = {.ctx = ctx};
    uint64_t shown = 0;
    for (; shown < count && text.length < VALUES_WIDTH; shown++)
        cv_printf(&text, "%s%" PRIu64, shown ? " " : "", values[shown]);
    if (shown < count)
        cv_printf(&text, cv_in_terms(ctx, " ... (%s; --json has all)"),
                  cv_counted(ctx, count, "value"));
    return cv_string(&text);
}

static int larger_first(const void *a, const void *b) {
    const CvShare *left = *(const CvShare *const *)a, *right = *(const CvShare *const *)b;
    return left->bits != right->bits ? (left->bits < right->bits ? 1 : -1)
                                     : (left > right) - (left < right);
}

CvShares cv_largest_shares(CvContext *ctx, const CvAudit *audit) {
    CvShares shares = {0};
    CV_EACH (share, audit->shares)
        if (share->bits)
            CV_PUSH(ctx, shares, share);
    if (shares.count)
        qsort((void *)shares.items, shares.count, sizeof(CvShare *), larger_first);
    return shares;
}

const char *cv_share_name(CvContext *ctx, const CvShare *share) {
    return share->frames > 1
               ? cv_format(ctx, "%s, in %s frames", share->name, cv_grouped(ctx, share->frames))
               : share->name;
}

const char *cv_share_place(CvContext *ctx, const CvShare *share) {
    const char *place = cv_place_text(ctx, share->origin);
    return strcmp(share->proc, "main") == 0 ? place
                                            : cv_format(ctx, "%s, in %s", place, share->proc);
}

static void print_shares(CvPrinter *printer, const CvAudit *audit) {
    CvContext *ctx = printer->text.ctx;
    CvShares shares = cv_largest_shares(ctx, audit);
    uint32_t shown = shares.count > SHARES_SHOWN ? SHARES_SHOWN - 1 : shares.count;
    int digits = (int)strlen(cv_grouped(ctx, audit->state->peak)), name_width = 0;
    for (uint32_t i = 0; i < shown; i++)
        name_width = (int)cv_max((uint64_t)name_width, strlen(cv_share_name(ctx, shares.items[i])));
    uint64_t rest = audit->state->peak;
    for (uint32_t i = 0; i < shown; i++) {
        const CvShare *share = shares.items[i];
        cv_print_row(printer, "", "%*s  %-*s  %s", digits, cv_grouped(ctx, share->bits), name_width,
                     cv_share_name(ctx, share),
                     cv_styled(printer, CV_STYLE_FAINT, cv_share_place(ctx, share)));
        rest -= share->bits;
    }
    if (shown < shares.count)
        cv_print_row(printer, "", "%*s  the other %s; --json has all", digits,
                     cv_grouped(ctx, rest), cv_grouped(ctx, shares.count - shown));
}

CvCulprits cv_culprits(CvContext *ctx, const CvAudit *audit) {
    CvCulprits culprits = {0};
    CV_EACH (wrong, audit->wrong) {
        CvOrigin origin = wrong->changer ? cv_users_own(wrong->changer->origin) : CV_NOWHERE;
        CvCulprit culprit = {
            cv_tape_field_at(ctx, audit->state->image, wrong->bit).name,
            wrong->changer ? cv_place_text(ctx, origin) : "a line that was not found", 1};
        if (origin.source)
            culprit.line = cv_format(ctx, "%s: %s", culprit.line, cv_line_text(ctx, origin));
        CvCulprit *same = NULL;
        CV_EACH (other, culprits)
            if (strcmp(other->field, culprit.field) == 0 && strcmp(other->line, culprit.line) == 0)
                same = other;
        if (same)
            same->bits++;
        else
            CV_PUSH(ctx, culprits, culprit);
    }
    // The list may end in the middle of a field, whose count would then be too low.
    const char *cut =
        culprits.count && audit->errors > audit->wrong.count
            ? cv_tape_field_at(ctx, audit->state->image, CV_LAST(audit->wrong).bit).name
            : "";
    while (culprits.count > 1 && strcmp(CV_LAST(culprits).field, cut) == 0)
        culprits.count--;
    return culprits;
}

static void print_culprits(CvPrinter *printer, const CvAudit *audit) {
    CvContext *ctx = printer->text.ctx;
    CvCulprits culprits = cv_culprits(ctx, audit);
    uint64_t rest = audit->errors;
    for (uint32_t i = 0; i < cv_min(culprits.count, CULPRITS_SHOWN); i++) {
        const CvCulprit *culprit = &culprits.items[i];
        cv_print_row(printer, "", "%u in %s, last changed at %s", culprit->bits, culprit->field,
                     culprit->line);
        rest -= culprit->bits;
    }
    if (culprits.count && rest)
        cv_print_row(printer, "", "%s more; --json names the first %d", cv_grouped(ctx, rest),
                     CV_MOST_BLAMED);
}

static void print_claims(CvPrinter *printer, const CvRunReport *report) {
    CvContext *ctx = printer->text.ctx;
    if (report->broken_claim) {
        CvOrigin origin = report->broken_claim->origin;
        const char *message = report->claim_message;
        bool is_circuit = report->state.image->program->circuit != NULL; // no line claims anything
        if (!is_circuit)
            cv_print_row(printer, "claim", "%s: %s", cv_place_text(ctx, origin),
                         cv_line_text(ctx, origin));
        cv_print_paragraph(printer, is_circuit ? "because" : "",
                           cv_printable(ctx, message, strlen(message)));
    } else if (report->claims_unchecked) {
        cv_print_row(printer, "claims", "not all checked");
    }
}

void cv_print_audit(CvPrinter *printer, const CvRunReport *report) {
    CvContext *ctx = printer->text.ctx;
    const CvAudit *audit = &report->audit;
    const CvState *state = audit->state;
    const CvImage *image = state->image;
    CvStatus status = cv_run_status(report);
    CvStyle style = status == CV_OK           ? CV_STYLE_GOOD
                    : status == CV_STEP_LIMIT ? CV_STYLE_UNSURE
                                              : CV_STYLE_BAD;
    cv_print_row(printer, "verdict", "%s: %s",
                 cv_styled(printer, style, cv_run_status_name(report)), cv_run_status_text(report));
    print_claims(printer, report);
    CvOrigin origin = image->program->code.items[state->pc].origin;
    if (state->end == CV_HALTED && !image->program->circuit)
        cv_print_row(printer, "result", "%" PRIu64, state->result);
    else if (state->end != CV_HALTED && !cv_has_spoilt_zeroed_wire(state))
        cv_print_row(printer, "stopped at", "%s: %s", cv_place_text(ctx, origin),
                     cv_line_text(ctx, origin));
    if (state->output_count)
        cv_print_row(printer, "output", "%s", values_text(ctx, state->output, state->output_count));
    if (image->program->circuit)
        cv_print_wires(printer, report);
    else
        cv_print_inout(printer, state);
    cv_print_peak(printer, state->peak, image->clean_limit);
    print_shares(printer, audit);
    cv_print_row(printer, "tape bits", "%s wrong of %s, with %s allowed",
                 cv_grouped(ctx, audit->errors), cv_grouped(ctx, image->tape_length),
                 cv_grouped(ctx, image->allowed_errors));
    print_culprits(printer, audit);
    if (audit->cause.message) {
        cv_print_row(printer, "cause", "%s: %s", cv_place_text(ctx, audit->cause.origin),
                     cv_line_text(ctx, audit->cause.origin));
        cv_print_paragraph(printer, "", audit->cause.message);
    }
    cv_print_row(printer, "steps", "%s", cv_grouped(ctx, state->steps));
    CvUncharged uncharged = cv_uncharged(ctx, image);
    cv_print_uncharged(printer, &uncharged);
    if (state->coins.used)
        cv_print_row(printer, "", "%s drawn", cv_counted(ctx, state->coins.used, "random bit"));
    if (state->witness.used)
        cv_print_row(printer, "", "%s drawn", cv_counted(ctx, state->witness.used, "witness bit"));
}
