// The source, with the steps taken at each line. A macro's use or an inlined call counts those of
// all that it stands for.
#include <stdlib.h>

#include "api/report/json.h"
#include "api/report/page/pages.h"
#include "api/report/printer.h"
#include "vm/base/map.h"

// With the rest of the page, these keep it under 2 MB.
enum {
    TABLE_BYTES = 1000000,
    BYTES_PER_ROW = 230,
    LONGEST_LINE = 160,
    LONGEST_ESCAPE = 5,
    BAR_PIXELS = 60
};

typedef struct {
    CvOrigin origin; // the whole line
    uint32_t file;   // in the order of their first use
    uint32_t last_pc;
    uint64_t steps;
} Line;

typedef struct {
    CvContext *ctx;
    CV_VEC(const CvSource *) files;
    CV_VEC(Line) lines;
    CvMap file_ids, line_ids;
    uint64_t busiest;
} Table;

static Line *line_at(Table *table, CvOrigin origin) {
    uint32_t *file = cv_map_slot(table->ctx, &table->file_ids,
                                 &(uintptr_t){(uintptr_t)origin.source}, sizeof(uintptr_t));
    if (*file == CV_NONE) {
        *file = table->files.count;
        CV_PUSH(table->ctx, table->files, origin.source);
    }
    origin = cv_whole_line(origin);
    uint32_t key[] = {*file, origin.offset},
             *id = cv_map_slot(table->ctx, &table->line_ids, key, sizeof key);
    if (*id == CV_NONE) {
        *id = table->lines.count;
        CV_PUSH(table->ctx, table->lines, {origin, key[0], CV_NONE, 0});
    }
    return &table->lines.items[*id];
}

static void count_steps(Table *table, const CvProgram *program, const CvProfile *profile) {
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        const CvOrigin *origin = &program->code.items[pc].origin;
        if (origin->source)
            line_at(table, cv_outermost(*origin));
        for (; profile->steps[pc] && origin && origin->source; origin = origin->use) {
            Line *line = line_at(table, *origin);
            line->steps += line->last_pc == pc ? 0 : profile->steps[pc];
            line->last_pc = pc;
            table->busiest = cv_max(table->busiest, line->steps);
        }
    }
}

static uint64_t bytes_for(CvOrigin line) {
    return BYTES_PER_ROW + LONGEST_ESCAPE * cv_min(line.length, LONGEST_LINE);
}

// Adds the lines that took no steps, if there is room for them all.
static bool add_the_rest(Table *table) {
    uint64_t bytes = 0;
    for (int adds = 0; adds < 2; adds++) {
        CV_EACH (file, table->files) {
            for (uint32_t offset = 0; offset < (*file)->length;) {
                CvOrigin line = cv_whole_line((CvOrigin){*file, offset, 0, NULL});
                if (adds)
                    line_at(table, line);
                else if ((bytes += bytes_for(line)) > TABLE_BYTES)
                    return false;
                offset = line.offset + line.length + 1;
            }
        }
    }
    return true;
}

static int in_text_order(const void *a, const void *b) {
    const Line *x = a, *y = b;
    if (x->file != y->file)
        return x->file < y->file ? -1 : 1;
    return (x->origin.offset > y->origin.offset) - (x->origin.offset < y->origin.offset);
}

static int busiest_first(const void *a, const void *b) {
    const Line *x = a, *y = b;
    return x->steps == y->steps ? in_text_order(a, b) : x->steps > y->steps ? -1 : 1;
}

static void keep_the_busiest(Table *table) {
    uint32_t kept = 0;
    qsort(table->lines.items, table->lines.count, sizeof(Line), busiest_first);
    for (uint64_t bytes = 0; kept < table->lines.count && bytes < TABLE_BYTES; kept++)
        bytes += bytes_for(table->lines.items[kept].origin) +
                 (table->files.count > 1 ? BYTES_PER_ROW : 0);
    table->lines.count = kept;
}

static void draw_line(CvText *page, const Line *line, uint64_t busiest) {
    CvContext *ctx = page->ctx;
    const char *text = cv_format(ctx, "%.*s", (int)cv_min(line->origin.length, LONGEST_LINE + 4),
                                 line->origin.source->text + line->origin.offset);
    if (line->steps)
        cv_printf(page,
                  "<tr><td class=\"n\">%s</td><td class=\"n\"><span class=\"bar\" "
                  "style=\"width:%.0fpx\"></span></td>",
                  cv_grouped(ctx, line->steps),
                  1 + BAR_PIXELS * (double)line->steps / (double)busiest);
    else
        cv_puts(page, "<tr><td></td><td></td>");
    cv_printf(page, "<td class=\"n\">%u</td><td>%s</td></tr>\n", cv_line_number(line->origin),
              cv_html_text(ctx, text, LONGEST_LINE));
}

void cv_draw_sources(CvText *page, const CvProgram *program, const CvProfile *profile) {
    Table table = {.ctx = page->ctx};
    count_steps(&table, program, profile);
    if (!table.lines.count)
        return;
    cv_puts(page, "<h2>Steps at each line</h2>\n");
    if (!add_the_rest(&table)) {
        keep_the_busiest(&table);
        cv_puts(page,
                "<p class=\"note\">The source is long, so these are only its busiest lines.</p>\n");
    }
    qsort(table.lines.items, table.lines.count, sizeof(Line), in_text_order);
    CV_EACH (line, table.lines) {
        if (line == table.lines.items || line[-1].file != line->file)
            cv_printf(page, "%s<h3>%s</h3>\n<table class=\"source\">\n",
                      line == table.lines.items ? "" : "</table>\n",
                      cv_html_text(page->ctx, line->origin.source->name, CV_LONGEST_NAME_SHOWN));
        draw_line(page, line, table.busiest);
    }
    cv_puts(page, "</table>\n");
}

void cv_print_lines_json(CvPrinter *printer, const CvProgram *program, const CvProfile *profile) {
    Table table = {.ctx = printer->text.ctx};
    count_steps(&table, program, profile);
    cv_json_array(printer, "lines");
    CV_EACH (line, table.lines) {
        cv_json_object(printer, NULL);
        cv_json_text(printer, "file", line->origin.source->path);
        cv_json_integer(printer, "line", cv_line_number(line->origin));
        cv_json_integer(printer, "steps", line->steps);
        cv_json_end_object(printer);
    }
    cv_json_end_array(printer);
}
