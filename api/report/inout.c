#include "api/report/inout.h"

#include <string.h>

#include "api/report/json.h"
#include "vm/base/terms.h"
#include "vm/load/values.h"

enum {
    VIEWS_SHOWN = 6,
    VALUES_WIDTH = 60,
    LONGEST_VALUE = 100
};                         // so that the audit fits one screen
enum { MOST_LEVELS = 30 }; // data files are refused if they nest much deeper

static CvValueLayout layout_of(const CvState *state, uint32_t view) {
    return cv_value_layout(state->image, (CvOperand){CV_VIEW, view, NULL});
}

// How many of a view's values have all their bits on the tape. A run that lacks memory has no tape.
static uint64_t values_held(const CvState *state, uint32_t view) {
    if (!state->tape.words)
        return 0;
    CvValueLayout layout = layout_of(state, view);
    uint64_t usable =
        cv_usable_length(state->image, (CvOperand){CV_VIEW, view, NULL}) / layout.fields;
    // Fields of no bits cost nothing, so there may be more than could ever be listed.
    return layout.width || usable <= CV_MAX_ARRAY_LENGTH ? usable : 0;
}

static uint64_t first_bit(const CvState *state, uint32_t view, uint64_t element) {
    return state->image->views[view].place + element * layout_of(state, view).stride;
}

static const char *value_text(CvContext *ctx, const CvState *state, uint32_t view,
                              uint64_t element) {
    uint64_t width = layout_of(state, view).width;
    CvNatural value = cv_natural_at(ctx, state->tape.words, first_bit(state, view, element), width);
    return cv_natural_text(ctx, value, width);
}

// A view past 64 bits has strings throughout, since readers of JSON round long numbers.
static void print_value(CvPrinter *printer, const char *key, const CvState *state, uint32_t view,
                        uint64_t element) {
    uint64_t width = layout_of(state, view).width, first = first_bit(state, view, element);
    if (width > 64)
        cv_json_text(printer, key, value_text(printer->text.ctx, state, view, element));
    else
        cv_json_integer(printer, key,
                        width ? cv_field_get(state->tape.words, first, (unsigned)width) : 0);
}

static const char *values_text(CvContext *ctx, const CvState *state, uint32_t view) {
    CvText text = {.ctx = ctx};
    uint64_t shown = 0, count = values_held(state, view);
    for (; shown < count && text.length < VALUES_WIDTH; shown++) {
        const char *digits = value_text(ctx, state, view, shown);
        if (strlen(digits) > LONGEST_VALUE)
            return cv_format(ctx, cv_in_terms(ctx, "%s %s (%s; --json has all)"), cv_string(&text),
                             cv_excerpt(ctx, digits, strlen(digits)),
                             cv_counted(ctx, count, "long value"));
        cv_printf(&text, " %s", digits);
    }
    if (shown < count)
        cv_printf(&text, cv_in_terms(ctx, " ... (%s; --json has all)"),
                  cv_counted(ctx, count, "value"));
    return count ? cv_string(&text) : " nothing";
}

void cv_print_inout(CvPrinter *printer, const CvState *state) {
    CvContext *ctx = printer->text.ctx;
    const CvProgram *program = state->image->program;
    uint64_t views = 0;
    for (uint32_t id = 0; id < program->symbols.count; id++) {
        const CvSymbol *view = &program->symbols.items[id];
        if (view->is_inout && ++views <= VIEWS_SHOWN)
            cv_print_row(printer, views == 1 ? "inout" : "", "%s =%s", view->name,
                         values_text(ctx, state, id));
    }
    if (views > VIEWS_SHOWN)
        cv_print_row(printer, "", "%s more; --json has all", cv_grouped(ctx, views - VIEWS_SHOWN));
}

// Whether the values make up whole rows of the view's shape.
static bool fills_shape(const CvImage *image, const CvShape *shape, uint64_t count) {
    for (uint32_t level = 0; level < shape->rank; level++) {
        uint64_t length = cv_size_value(image, shape->dimensions[level]);
        if (!length || count % length)
            return false;
        count /= length;
    }
    return count == 1 && shape->rank <= MOST_LEVELS;
}

// The `count` values from `first` on, in a list for each of `rank` dimensions, or in one if that is
// 0.
static void print_list(CvPrinter *printer, const char *key, const CvState *state, uint32_t view,
                       uint32_t rank, uint64_t first, uint64_t count) {
    const CvShape *shape = &state->image->program->symbols.items[view].shape;
    uint64_t step =
        rank > 1 ? count / cv_size_value(state->image, shape->dimensions[shape->rank - rank]) : 1;
    cv_json_array(printer, key);
    for (uint64_t element = first; element < first + count; element += step) {
        if (rank > 1)
            print_list(printer, NULL, state, view, rank - 1, element, step);
        else
            print_value(printer, NULL, state, view, element);
    }
    cv_json_end_array(printer);
}

void cv_print_inout_json(CvPrinter *printer, const CvState *state) {
    const CvProgram *program = state->image->program;
    if (!cv_has_inout(program))
        return;
    cv_json_object(printer, "inout");
    for (uint32_t id = 0; id < program->symbols.count; id++) {
        const CvSymbol *view = &program->symbols.items[id];
        if (!view->is_inout)
            continue;
        uint64_t count = values_held(state, id);
        if (cv_holds_many(&view->shape))
            print_list(printer, view->name, state, id,
                       fills_shape(state->image, &view->shape, count) ? view->shape.rank : 0, 0,
                       count);
        else if (count)
            print_value(printer, view->name, state, id, 0);
        else
            cv_json_null(printer, view->name);
    }
    cv_json_end_object(printer);
}
