#include "tools/cli/sweep.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/page/chart.h"
#include "tools/cli/page/page.h"
#include "tools/cli/terminal.h"
#include "vm/base/file.h"
#include "vm/base/map.h"
#include "vm/load/bound.h"
#include "vm/run/audit.h"

enum { MOST_VALUES = 4096, WIDEST_LINEAR_SPREAD = 1000 };

typedef enum { STEPS, PEAK, TAPE, ERRORS, CONTROL, FIGURE_COUNT } Figure;

typedef struct {
    CvWide value;
    CvStatus status;
    const char *result;
    uint64_t figures[FIGURE_COUNT];
} Row;

typedef struct {
    CvName name;
    CV_VEC(Row) rows;
    Command *command;
    const CvProgram *program;
    CvLoadRequest request; // a swept parameter is the last of its defines
    const RunOptions *options;
    uint64_t clean_limit;
    bool fault_reported; // only the first is, since the rest tend to repeat it
} Table;

// One row, loaded in a context of its own, so that a sweep needs the memory of one run.
typedef struct Visit {
    Table *table;
    Row *row;
    int (*work)(struct Visit *visit); // gives 0, or the exit code with which the sweep ends here
    CvContext ctx;
    const CvImage *image;
    CvBits input;
    int ending;
} Visit;

static bool read_values(Command *command, const char *item, Table *table) {
    const char *dots = strstr(item, "..");
    const char *first_text =
        dots ? cv_format(command->ctx, "%.*s", (int)(dots - item), item) : item;
    CvWide first, last;
    if (!parse_size(command, "--sweep", first_text, true, &first) ||
        !parse_size(command, "--sweep", dots ? dots + 2 : item, true, &last))
        return false;
    if (last < first)
        return !usage_error(command, "the range %s of --sweep is empty", item);
    if (last - first >= MOST_VALUES - table->rows.count)
        return !usage_error(command, "--sweep is past its limit of %d values", MOST_VALUES);
    for (; first <= last; first++)
        CV_PUSH(command->ctx, table->rows, {.value = first});
    return true;
}

static bool read_sweep(Command *command, const char *text, Table *table) {
    const char *item = strchr(text, '=');
    table->name = item ? cv_intern_part(command->ctx, text, (size_t)(item - text)) : "";
    if (!item || !cv_is_name(table->name))
        return !usage_error(command, "--sweep takes P=4,8,16 or P=1..8, not '%s'", text);
    while (*item++) {
        int length = (int)strcspn(item, ",");
        if (!read_values(command, cv_format(command->ctx, "%.*s", length, item), table))
            return false;
        item += length;
    }
    return true;
}

static void note_value(CvContext *ctx, const Table *table, const Row *row) {
    cv_note(ctx, CV_NOWHERE, "that is with %s=%s from --sweep", table->name,
            cv_decimal(ctx, row->value));
}

static bool is_of_tape(const Table *table) {
    return strcmp(table->name, "C") == 0;
}

static void load_and_work(void *data) {
    Visit *visit = data;
    CvLoadRequest *request = &visit->table->request;
    if (is_of_tape(visit->table))
        request->tape_length = (CvGiven){true, visit->row->value};
    else
        CV_LAST(request->defines.members).number = visit->row->value;
    visit->image = cv_load(&visit->ctx, visit->table->program, request, &visit->input);
    visit->ending = visit->image ? visit->work(visit) : EXIT_USAGE;
}

static int visit_row(Table *table, Row *row, int (*work)(Visit *visit)) {
    CvContext *ctx = table->command->ctx;
    Visit visit = {.table = table, .row = row, .work = work};
    bool had_memory = cv_guard(&visit.ctx, load_and_work, &visit);
    cv_copy_diags(ctx, &visit.ctx);
    cv_context_free(&visit.ctx);
    if (!had_memory)
        cv_out_of_memory(ctx);
    return visit.ending;
}

// The warnings of loading are given once, when the first value is tried.
static void drop_warnings(Visit *visit) {
    visit->ctx.diags.count = 0;
}

static int try_row(Visit *visit) {
    Table *table = visit->table;
    if (visit->row != table->rows.items)
        drop_warnings(visit);
    table->clean_limit = visit->image->clean_limit;
    return tape_fits(table->command, table->options, visit->image) ? 0 : EXIT_USAGE;
}

// Every value is loaded before any runs, so that a bad one costs no time and leaves no half a
// table.
static bool try_rows(Table *table) {
    Command *command = table->command;
    const RunOptions *options = table->options;
    bool from_file = options->tape && options->initial_tape.kind == CV_FILL_GIVEN;
    CV_EACH (row, table->rows) {
        if (is_of_tape(table) &&
            (row->value < 0 || (from_file && row->value > options->initial_tape.given.length)))
            return !usage_error(command, "the tape cannot have %s bits",
                                cv_decimal(command->ctx, row->value));
        if (visit_row(table, row, try_row) != 0) {
            note_value(command->ctx, table, row);
            return false;
        }
    }
    return true;
}

static int measure(Visit *visit) {
    CvContext *ctx = &visit->ctx;
    Table *table = visit->table;
    Row *row = visit->row;
    const RunOptions *options = table->options;
    drop_warnings(visit);
    CvEngine *engine = start_engine(ctx, options, visit->image);
    if (!engine)
        return EXIT_USAGE;
    CvState state;
    start_run(options, visit->image, visit->input, &state);
    bool interrupted = finish_run(engine, options, &state);
    cv_engine_free(engine);
    CvAudit audit = cv_audit(ctx, &state, &options->initial_tape);
    row->status = audit.status;
    row->result = state.end == CV_HALTED ? cv_decimal(table->command->ctx, state.result) : "";
    row->figures[STEPS] = state.steps;
    row->figures[PEAK] = state.peak;
    row->figures[TAPE] = visit->image->tape_length;
    row->figures[ERRORS] = audit.errors;
    row->figures[CONTROL] = cv_control_bits(table->program);
    if (state.end != CV_HALTED && state.end != CV_RUNNING && !table->fault_reported) {
        cv_report_fault(ctx, &state);
        note_value(ctx, table, row);
        table->fault_reported = true;
    }
    cv_state_free(&state);
    return interrupted ? EXIT_INTERRUPTED : 0;
}

static int by_value(const void *a, const void *b) {
    CvWide x = ((const Row *)a)->value, y = ((const Row *)b)->value;
    return (x > y) - (x < y);
}

// A run that stopped early has no figures that belong on a curve.
static void draw_figure(CvText *page, const Table *table, Figure figure, const char *title,
                        const char *colour) {
    Chart chart = {.title = title,
                   .x_label = html_text(page->ctx, table->name, LONGEST_NAME_SHOWN),
                   .colour = colour};
    uint64_t least = UINT64_MAX, most = 0;
    CV_EACH (row, table->rows) {
        uint64_t value = row->figures[figure];
        if (!*row->result)
            continue;
        CV_PUSH(page->ctx, chart.points, {(double)row->value, (double)value, (double)value});
        least = cv_min(least, value);
        most = cv_max(most, value);
    }
    chart.logarithmic = figure != PEAK && least && most / least > WIDEST_LINEAR_SPREAD;
    chart.limit = table->clean_limit;
    chart.has_limit = figure == PEAK && chart.limit < CV_MAX_CLEAN_BITS;
    draw_chart(page, &chart);
}

static bool write_sweep_page(Command *command, const char *path, Table *table) {
    CvContext *ctx = command->ctx;
    CvText page = start_page(
        ctx, cv_format(ctx, "%s, by %s", cv_base_name(command->arguments.items[0]), table->name));
    qsort(table->rows.items, table->rows.count, sizeof(Row), by_value);
    cv_printf(&page,
              "<p class=\"note\">The curves show the runs that halted. Not charged: %s.</p>\n",
              counted(ctx, table->rows.items[0].figures[CONTROL], "control bit"));
    draw_figure(&page, table, PEAK, "Clean bits at the peak", "blue");
    draw_figure(&page, table, STEPS, "Steps", "green");
    draw_figure(&page, table, TAPE, "Tape bits", "faint");
    draw_figure(&page, table, ERRORS, "Wrong tape bits at the end", "orange");
    cv_printf(&page, "<h2>The runs</h2>\n<table>\n<tr><th class=\"n\">%s</th><th>status</th>",
              html_text(ctx, table->name, LONGEST_NAME_SHOWN));
    static const char *const headings[] = {"result",    "steps", "clean bits",
                                           "tape bits", "wrong", "control bits"};
    for (size_t i = 0; i < CV_COUNT(headings); i++)
        cv_printf(&page, "<th class=\"n\">%s</th>", headings[i]);
    CV_EACH (row, table->rows) {
        cv_printf(
            &page,
            "</tr>\n<tr><td class=\"n\">%s</td><td class=\"%s\">%s</td><td class=\"n\">%s</td>",
            cv_decimal(ctx, row->value), row->status == CV_OK ? "good" : "bad",
            cv_status_name(row->status), row->result);
        for (int i = 0; i < FIGURE_COUNT; i++)
            cv_printf(&page, "<td class=\"n\">%s</td>", grouped(ctx, row->figures[i]));
    }
    cv_puts(&page, "</tr>\n</table>\n");
    return write_page(&page, path);
}

static int print_bound_row(Visit *visit) {
    CvContext *ctx = &visit->ctx;
    drop_warnings(visit);
    CvGiven bound = cv_clean_bound(ctx, visit->image, false);
    printf("%s,%s,%u\n", cv_decimal(ctx, visit->row->value),
           bound.known ? cv_decimal(ctx, bound.value) : "", cv_control_bits(visit->table->program));
    return 0;
}

static int print_bounds(Table *table) {
    printf("%s,bound,control_bits\n", table->name);
    int ending = 0;
    for (uint32_t i = 0; i < table->rows.count && !ending; i++)
        ending = visit_row(table, &table->rows.items[i], print_bound_row);
    return ending;
}

int run_sweep(Command *command, const Sweep *sweep, const CvProgram *program, CvLoadRequest request,
              const RunOptions *options) {
    Table table = {.command = command, .program = program, .request = request, .options = options};
    int status = 0;
    if (!read_sweep(command, sweep->text, &table))
        return EXIT_USAGE;
    if (!is_of_tape(&table))
        CV_PUSH(command->ctx, table.request.defines.members, {.name = table.name});
    if (!try_rows(&table))
        return EXIT_USAGE;
    print_diags(command);
    if (sweep->bounds_only)
        return print_bounds(&table);
    printf("%s,status,result,steps,peak_clean,cat_length,errors,control_bits\n", table.name);
    CV_EACH (row, table.rows) {
        int ending = visit_row(&table, row, measure);
        if (ending)
            return ending;
        printf("%s,%s,%s", cv_decimal(command->ctx, row->value), cv_status_name(row->status),
               row->result);
        for (int i = 0; i < FIGURE_COUNT; i++)
            printf(",%" PRIu64, row->figures[i]);
        putchar('\n');
        fflush(stdout);
        print_diags(command);
        status = status ? status : (int)row->status;
    }
    if (sweep->report && table.rows.items && !write_sweep_page(command, sweep->report, &table))
        return EXIT_USAGE;
    return status;
}
