#include "api/report/describe.h"

#include "api/report/json.h"
#include "api/report/page/pages.h"
#include "vm/base/map.h"
#include "vm/ir/spell.h"
#include "vm/load/values.h"

void cv_describe_parameters(CvPrinter *printer, const CvProgram *program) {
    cv_json_array(printer, "parameters");
    CV_EACH (symbol, program->symbols) {
        if (symbol->kind != CV_PARAM)
            continue;
        cv_json_object(printer, NULL);
        cv_json_text(printer, "name", symbol->name);
        cv_json_text(printer, "default",
                     symbol->value == CV_NONE
                         ? NULL
                         : cv_expr_text(printer->text.ctx, program, symbol->value));
        cv_json_end_object(printer);
    }
    cv_json_end_array(printer);
}

void cv_describe_sources(CvPrinter *printer, const CvProgram *program) {
    CvMap seen = {0};
    cv_json_array(printer, "sources");
    CV_EACH (instr, program->code) {
        for (const CvOrigin *origin = &instr->origin; origin && origin->source;
             origin = origin->use) {
            uintptr_t key = (uintptr_t)origin->source;
            uint32_t *mark = cv_map_slot(printer->text.ctx, &seen, &key, sizeof key);
            if (*mark != CV_NONE)
                continue;
            *mark = 0;
            cv_json_object(printer, NULL);
            cv_json_text(printer, "file", origin->source->path);
            cv_json_text(printer, "text", origin->source->text);
            cv_json_end_object(printer);
        }
    }
    cv_json_end_array(printer);
}

static void print_view(CvPrinter *printer, const CvImage *image, CvOperand view) {
    const CvSymbol *symbol = &image->program->symbols.items[view.id];
    CvValueLayout layout = cv_value_layout(image, view);
    cv_json_object(printer, NULL);
    cv_json_text(printer, "name", symbol->name);
    cv_json_integer(printer, "first", cv_min(image->views[view.id].place, image->tape_length));
    cv_json_integer(printer, "width", layout.width);
    cv_json_integer(printer, "stride", layout.stride);
    cv_json_integer(printer, "count", cv_usable_length(image, view) / layout.fields);
    cv_json_array(printer, "dimensions");
    for (uint32_t i = 0; i < symbol->shape.rank; i++)
        cv_json_integer(printer, NULL, image->sizes[symbol->shape.dimensions[i]]);
    if (!symbol->shape.rank && cv_holds_many(&symbol->shape))
        cv_json_integer(printer, NULL, layout.count);
    cv_json_end_array(printer);
    cv_json_bool(printer, "inout", symbol->is_inout);
    cv_json_end_object(printer);
}

void cv_describe_views(CvPrinter *printer, const CvImage *image) {
    cv_json_array(printer, "views");
    for (uint32_t id = 0; id < image->program->symbols.count; id++)
        if (image->program->symbols.items[id].kind == CV_CAT)
            print_view(printer, image, (CvOperand){CV_VIEW, id, NULL});
    cv_json_end_array(printer);
}

uint32_t cv_characters_in(CvOrigin origin) {
    CvOrigin line = cv_whole_line(origin), end = origin;
    end.offset = (uint32_t)cv_min(origin.offset + origin.length, line.offset + line.length);
    return cv_column_number(end) - cv_column_number(origin);
}

static void print_place(CvPrinter *printer, CvOrigin origin) {
    if (!origin.source) {
        cv_json_null(printer, "place");
        return;
    }
    cv_json_object(printer, "place");
    cv_json_text(printer, "file", origin.source->path);
    cv_json_integer(printer, "line", cv_line_number(origin));
    cv_json_integer(printer, "column", cv_column_number(origin));
    cv_json_integer(printer, "length", cv_characters_in(origin));
    cv_json_end_object(printer);
}

void cv_print_variables_json(CvPrinter *printer, const CvFrameView *frame) {
    cv_json_array(printer, "variables");
    CV_EACH (variable, frame->variables) {
        cv_json_object(printer, NULL);
        cv_json_text(printer, "name", variable->name);
        cv_json_integer(printer, "bits", variable->bits);
        cv_json_integer_if(printer, "length", variable->is_array, variable->length);
        if (variable->refers_to)
            cv_json_text(printer, "refers_to", variable->refers_to);
        cv_json_array(printer, "values");
        CV_EACH (value, variable->values)
            cv_json_integer(printer, NULL, *value);
        CV_EACH (value, variable->wide_values)
            cv_json_text(printer, NULL, *value);
        cv_json_end_array(printer);
        cv_json_end_object(printer);
    }
    cv_json_end_array(printer);
}

void cv_describe_calls(CvPrinter *printer, const CvState *state) {
    CvFrameViews frames = cv_source_frames(printer->text.ctx, state);
    cv_json_array(printer, "frames");
    CV_EACH (frame, frames) {
        cv_json_object(printer, NULL);
        cv_json_text(printer, "procedure", frame->procedure);
        print_place(printer, frame->origin);
        cv_json_bool(printer, "backwards", frame->backwards);
        cv_print_variables_json(printer, frame);
        cv_json_end_object(printer);
    }
    cv_json_end_array(printer);
}

void cv_describe_course(CvPrinter *printer, const CvRunReport *report) {
    const CvProfile *profile = report->profile;
    cv_json_integer(printer, "steps_per_moment", profile->steps_per_moment);
    cv_json_array(printer, "moments");
    for (uint64_t i = 0; i < profile->moment_count; i++) {
        const CvMoment *moment = &profile->moments[i];
        cv_json_object(printer, NULL);
        cv_json_integer(printer, "least_clean", moment->least_clean);
        cv_json_integer(printer, "most_clean", moment->most_clean);
        cv_json_integer(printer, "least_wrong", moment->least_wrong);
        cv_json_integer(printer, "most_wrong", moment->most_wrong);
        cv_json_end_object(printer);
    }
    cv_json_end_array(printer);
    cv_json_integer(printer, "bits_per_region", profile->bits_per_region);
    cv_json_array(printer, "regions");
    for (uint64_t i = 0; i < profile->region_count; i++) {
        cv_json_object(printer, NULL);
        cv_json_integer(printer, "changes", profile->regions[i].changes);
        cv_json_integer(printer, "wrong", profile->regions[i].wrong);
        cv_json_end_object(printer);
    }
    cv_json_end_array(printer);
    cv_print_lines_json(printer, report->state.image->program, profile);
}

// The input was one of all, so it takes the place of any data, and of the parameters that they set.
static void print_input_options(CvPrinter *printer, const CvCheckReport *report) {
    CvContext *ctx = printer->text.ctx;
    cv_json_text(printer, "input", cv_bits_text(ctx, report->counterexample.input));
    cv_json_null(printer, "input-file");
    cv_json_null(printer, "data");
    static const char *const of_graphs[] = {"graph", "graph-format", "directed", "undirected",
                                            "renumber"};
    for (size_t i = 0; i < CV_COUNT(of_graphs); i++)
        cv_json_null(printer, of_graphs[i]);
    cv_json_array(printer, "define");
    CV_EACH (param, report->scope.uncharged.params)
        cv_json_text(printer, NULL,
                     cv_format(ctx, "%s=%s", param->name, cv_decimal(ctx, param->value)));
    cv_json_end_array(printer);
}

void cv_describe_counterexample(CvPrinter *printer, const CvCheckReport *report) {
    CvContext *ctx = printer->text.ctx;
    const CvCounterexample *found = &report->counterexample;
    if (!cv_names_a_tape(found) || !found->tape.words) {
        cv_json_null(printer, "options");
        cv_json_null(printer, "tape");
        return;
    }
    cv_json_object(printer, "options");
    cv_json_null(printer, "tape");
    cv_json_null(printer, "tape-ones");
    cv_json_null(printer, "tape-data");
    cv_json_null(printer, "set");
    cv_json_null(printer, "outcomes");
    cv_json_text(printer, "max-steps", cv_decimal(ctx, report->scope.max_steps));
    if (report->scope.all_inputs && found->input.words)
        print_input_options(printer, report);
    if (found->has_path)
        cv_json_text(printer, report->scope.draws == CV_DRAWS_COINS ? "coins" : "witness",
                     cv_bits_text(ctx, found->path));
    cv_json_end_object(printer);
    cv_json_text(printer, "tape", cv_bits_text(ctx, found->tape));
}
