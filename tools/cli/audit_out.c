#include "tools/cli/audit_out.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/terminal.h"
#include "vm/analysis/bound.h"

// So that the audit fits one screen.
enum { SHARES_SHOWN = 10, CULPRITS_SHOWN = 4, VALUES_WIDTH = 60, PARAMS_WIDTH = 130 };

const char *verdict_text(const CvAudit *audit, bool interrupted) {
    switch (audit->status) {
    case CV_OK:
        return audit->errors ? "halted within its bounds, with no more errors than allowed"
                             : "halted within its bounds and restored this tape";
    case CV_NOT_RESTORED: return "halted with more wrong tape bits than allowed";
    case CV_CLEAN_OVERFLOW: return "needed more clean bits than allowed";
    case CV_CAT_BOUNDS: return "reached past the end of the tape";
    case CV_FAULT: return "stopped at an instruction that could not be done";
    default: return interrupted ? "this is the run so far" : "had not halted at the step limit";
    }
}

static const char *values_text(CvContext *ctx, const uint64_t *values, uint64_t count) {
    CvText text = {.ctx = ctx};
    uint64_t shown = 0;
    for (; shown < count && text.length < VALUES_WIDTH; shown++)
        cv_printf(&text, "%s%" PRIu64, shown ? " " : "", values[shown]);
    if (shown < count)
        cv_printf(&text, " ... (%s; --json has all)", counted(ctx, count, "value"));
    return cv_string(&text);
}

void print_clean_row(CvContext *ctx, uint64_t peak, uint64_t limit) {
    print_row("clean bits", "%s at the peak, of %s allowed", grouped(ctx, peak),
              limit == CV_MAX_CLEAN_BITS ? "2^24" : grouped(ctx, limit));
}

const char *params_text(CvContext *ctx, json_object *params) {
    CvText text = {.ctx = ctx};
    if (!json_object_is_type(params, json_type_object))
        return "";
    json_object_object_foreach (params, name, value) {
        if (text.length < PARAMS_WIDTH)
            cv_printf(&text, " %s=%s", name, json_object_to_json_string(value));
        else if (!cv_ends_with(text.data, "..."))
            cv_puts(&text, " ...");
    }
    return cv_printable(ctx, cv_string(&text), text.length);
}

void print_not_charged(CvContext *ctx, uint64_t instructions, uint64_t input_bits,
                       json_object *params) {
    print_row("not charged", "%s (%s), %s", counted(ctx, cv_clog2(instructions), "control bit"),
              counted(ctx, instructions, "instruction"), counted(ctx, input_bits, "input bit"));
    const char *listed = params_text(ctx, params);
    if (*listed)
        print_row("", "parameters%s", listed);
}

static int larger_first(const void *a, const void *b) {
    const CvShare *left = *(const CvShare *const *)a, *right = *(const CvShare *const *)b;
    return left->bits != right->bits ? (left->bits < right->bits ? 1 : -1)
                                     : (left > right) - (left < right);
}

Shares largest_shares(CvContext *ctx, const CvAudit *audit) {
    Shares shares = {0};
    CV_EACH (share, audit->shares)
        if (share->bits)
            CV_PUSH(ctx, shares, share);
    if (shares.count)
        qsort((void *)shares.items, shares.count, sizeof(CvShare *), larger_first);
    return shares;
}

const char *share_name(CvContext *ctx, const CvShare *share) {
    return share->frames > 1
               ? cv_format(ctx, "%s, in %s frames", share->name, grouped(ctx, share->frames))
               : share->name;
}

const char *share_place(CvContext *ctx, const CvShare *share) {
    const char *place = cv_place_text(ctx, share->origin);
    return strcmp(share->proc, "main") == 0 ? place
                                            : cv_format(ctx, "%s, in %s", place, share->proc);
}

static void print_shares(CvContext *ctx, const CvAudit *audit) {
    Shares shares = largest_shares(ctx, audit);
    uint32_t shown = shares.count > SHARES_SHOWN ? SHARES_SHOWN - 1 : shares.count;
    int digits = (int)strlen(grouped(ctx, audit->state->peak)), name_width = 0;
    for (uint32_t i = 0; i < shown; i++)
        name_width = (int)cv_max((uint64_t)name_width, strlen(share_name(ctx, shares.items[i])));
    uint64_t rest = audit->state->peak;
    for (uint32_t i = 0; i < shown; i++) {
        const CvShare *share = shares.items[i];
        print_row("", "%*s  %-*s  %s", digits, grouped(ctx, share->bits), name_width,
                  share_name(ctx, share), styled(ctx, STYLE_FAINT, share_place(ctx, share)));
        rest -= share->bits;
    }
    if (shown < shares.count)
        print_row("", "%*s  the other %s; --json has all", digits, grouped(ctx, rest),
                  grouped(ctx, shares.count - shown));
}

Culprits culprits_of(CvContext *ctx, const CvAudit *audit) {
    Culprits culprits = {0};
    CV_EACH (wrong, audit->wrong) {
        CvOrigin origin = wrong->changer ? cv_users_own(wrong->changer->origin) : CV_NOWHERE;
        Culprit culprit = {
            cv_tape_field_at(ctx, audit->state->image, wrong->bit).name,
            wrong->changer ? cv_place_text(ctx, origin) : "a line that was not found", 1};
        if (origin.source)
            culprit.line = cv_format(ctx, "%s: %s", culprit.line, cv_line_text(ctx, origin));
        Culprit *same = NULL;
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

static void print_culprits(CvContext *ctx, const CvAudit *audit) {
    Culprits culprits = culprits_of(ctx, audit);
    uint64_t rest = audit->errors;
    for (uint32_t i = 0; i < cv_min(culprits.count, CULPRITS_SHOWN); i++) {
        const Culprit *culprit = &culprits.items[i];
        print_row("", "%u in %s, last changed at %s", culprit->bits, culprit->field, culprit->line);
        rest -= culprit->bits;
    }
    if (culprits.count && rest)
        print_row("", "%s more; --json names the first %d", grouped(ctx, rest), CV_MOST_BLAMED);
}

void print_audit(CvContext *ctx, const CvAudit *audit, bool interrupted) {
    const CvState *state = audit->state;
    const CvImage *image = state->image;
    Style style = audit->status == CV_OK           ? STYLE_GOOD
                  : audit->status == CV_STEP_LIMIT ? STYLE_UNSURE
                                                   : STYLE_BAD;
    print_row("verdict", "%s: %s",
              styled(ctx, style, interrupted ? "interrupted" : cv_status_name(audit->status)),
              verdict_text(audit, interrupted));
    CvOrigin origin = image->program->code.items[state->pc].origin;
    if (state->end == CV_HALTED)
        print_row("result", "%" PRIu64, state->result);
    else
        print_row("stopped at", "%s: %s", cv_place_text(ctx, origin), cv_line_text(ctx, origin));
    if (state->output_count)
        print_row("output", "%s", values_text(ctx, state->output, state->output_count));
    print_clean_row(ctx, state->peak, image->clean_limit);
    print_shares(ctx, audit);
    print_row("tape bits", "%s wrong of %s, with %s allowed", grouped(ctx, audit->errors),
              grouped(ctx, image->tape_length), grouped(ctx, image->allowed_errors));
    print_culprits(ctx, audit);
    print_row("steps", "%s", grouped(ctx, state->steps));
    json_object *params = params_json(image);
    print_not_charged(ctx, image->program->code.count, image->input_length, params);
    json_object_put(params);
    if (state->coins.used)
        print_row("", "%s drawn", counted(ctx, state->coins.used, "random bit"));
    if (state->witness.used)
        print_row("", "%s drawn", counted(ctx, state->witness.used, "witness bit"));
}

static void add_fault(CvContext *ctx, json_object *root, const CvState *state) {
    json_object *fault = json_add_object(root, "fault");
    json_set_text(fault, "message", cv_fault_text(ctx, state));
    json_set_place(ctx, fault, state->image->program->code.items[state->pc].origin);
}

static void add_wrong_bits(CvContext *ctx, json_object *cat, const CvAudit *audit) {
    json_object *list = json_add_array(cat, "wrong");
    CV_EACH (wrong, audit->wrong) {
        json_object *item = json_append_object(list);
        json_set_count(item, "bit", wrong->bit);
        json_set_text(item, "field", cv_tape_field_at(ctx, audit->state->image, wrong->bit).name);
        json_set_place(ctx, item,
                       wrong->changer ? cv_users_own(wrong->changer->origin) : CV_NOWHERE);
    }
}

void print_audit_json(CvContext *ctx, const CvAudit *audit, bool interrupted) {
    const CvState *state = audit->state;
    const CvImage *image = state->image;
    json_object *root = json_object_new_object();
    json_set_text(root, "status", interrupted ? "interrupted" : cv_status_name(audit->status));
    json_set(root, "result",
             state->end == CV_HALTED ? json_object_new_uint64(state->result) : NULL);
    json_set(root, "output", NULL);
    json_set_count(root, "steps", state->steps);
    json_set_count(root, "control_bits", cv_control_bits(image->program));
    json_set(root, "params", params_json(image));
    json_set_count(root, "input_bits", image->input_length);
    json_set_count(root, "coins_used", state->coins.used);
    json_set_count(root, "witness_used", state->witness.used);

    json_object *clean = json_add_object(root, "clean");
    json_set_count(clean, "limit", image->clean_limit);
    json_set_count(clean, "peak", state->peak);
    json_object *registers = json_add_array(clean, "registers");
    CV_EACH (share, audit->shares) {
        json_object *item = json_append_object(registers);
        json_set_text(item, "name", share->name);
        json_set_count(item, "bits", share->bits);
        json_set_place(ctx, item, share->origin);
    }

    json_object *cat = json_add_object(root, "cat");
    json_set_count(cat, "length", image->tape_length);
    json_set_count(cat, "errors", audit->errors);
    json_set_count(cat, "allowed", image->allowed_errors);
    if (audit->status == CV_NOT_RESTORED)
        add_wrong_bits(ctx, cat, audit);
    if (state->end != CV_HALTED && state->end != CV_RUNNING)
        add_fault(ctx, root, state);
    print_json(root, state->output, state->output_count);
}

void print_bound(CvContext *ctx, const CvImage *image, bool as_json) {
    CvGiven bound = cv_clean_bound(ctx, image, false);
    if (as_json) {
        json_object *root = json_object_new_object();
        json_set(root, "bound", bound.known ? json_object_new_uint64((uint64_t)bound.value) : NULL);
        json_set_count(root, "control_bits", cv_control_bits(image->program));
        print_json(root, NULL, 0);
        return;
    }
    if (bound.known)
        print_row("bound", "%s, on any path through the text",
                  counted(ctx, (uint64_t)bound.value, "clean bit"));
    else
        print_row("bound", "none: recursion leaves it open");
    json_object *params = params_json(image);
    print_not_charged(ctx, image->program->code.count, image->input_length, params);
    json_object_put(params);
}
