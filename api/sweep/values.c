#include "api/sweep/values.h"

#include <string.h>

#include "vm/base/file.h"
#include "vm/base/map.h"

enum { MOST_VALUES = 4096 };

// "8" or "1..8".
static bool read_range(CvContext *ctx, const char *item, CvSweep *sweep) {
    const char *dots = strstr(item, "..");
    const char *first_text = dots ? cv_format(ctx, "%.*s", (int)(dots - item), item) : item;
    CvWide first, last;
    if (!cv_parse_size(ctx, "--sweep", first_text, true, &first) ||
        !cv_parse_size(ctx, "--sweep", dots ? dots + 2 : item, true, &last))
        return false;
    if (last < first)
        return cv_error(ctx, CV_NOWHERE, "the range %s of --sweep is empty", item);
    if (last - first >= MOST_VALUES - sweep->rows.count)
        return cv_error(ctx, CV_NOWHERE, "--sweep is past its limit of %d values", MOST_VALUES);
    for (; first <= last; first++)
        CV_PUSH(ctx, sweep->rows, {.value = first});
    return true;
}

// Where the value belongs in the text, or NULL. A file whose name has the braces is that file.
static const char *find_slot(CvContext *ctx, const CvSweep *sweep, const char *text) {
    CvFileStatus status;
    const char *slot = text ? strstr(text, cv_format(ctx, "{%s}", sweep->name)) : NULL;
    return slot && !cv_find_file(ctx, text, &status) ? slot : NULL;
}

const char *cv_text_of_row(CvContext *ctx, const CvSweep *sweep, const CvSweepRow *row,
                           const char *text) {
    for (const char *slot; (slot = find_slot(ctx, sweep, text));)
        text = cv_format(ctx, "%.*s%s%s", (int)(slot - text), text, cv_decimal(ctx, row->value),
                         slot + strlen(sweep->name) + strlen("{}"));
    return text;
}

typedef CV_VEC(const char **) Texts;

// Every text of the options. Their lists are copied, so that these may be changed.
static Texts texts_of(CvContext *ctx, CvOptions *options) {
    Texts texts = {0};
    for (const CvOptionInfo *option = cv_option_table; option->name; option++) {
        void *member = (char *)options + option->offset;
        if (option->kind == CV_OPTION_TEXT)
            CV_PUSH(ctx, texts, member);
        if (option->kind != CV_OPTION_LIST)
            continue;
        CvStrings *list = member;
        list->items = cv_copy(ctx, list->items, list->count, sizeof *list->items);
        list->capacity = list->count;
        CV_EACH (text, *list)
            CV_PUSH(ctx, texts, text);
    }
    return texts;
}

CvOptions cv_options_of_row(CvContext *ctx, const CvSweep *sweep, const CvSweepRow *row) {
    CvOptions options = *sweep->request.options;
    Texts texts = texts_of(ctx, &options);
    CV_EACH (text, texts)
        **text = cv_text_of_row(ctx, sweep, row, **text);
    return options;
}

// A checkpoint is no input, so it does not make a label of a name that should be a parameter.
static bool names_files(CvContext *ctx, const CvSweep *sweep) {
    CvOptions options = *sweep->request.options;
    options.checkpoint = NULL;
    Texts texts = texts_of(ctx, &options);
    CV_EACH (text, texts)
        if (find_slot(ctx, sweep, **text))
            return true;
    return find_slot(ctx, sweep, sweep->request.program_path) != NULL;
}

bool cv_read_sweep_values(CvContext *ctx, CvSweep *sweep) {
    const char *text = sweep->request.values, *item = strchr(text, '=');
    sweep->name = item ? cv_intern_part(ctx, text, (size_t)(item - text)) : "";
    if (!item || !cv_is_name(sweep->name))
        return cv_error(ctx, CV_NOWHERE, "--sweep takes P=4,8,16 or P=1..8, not '%s'", text);
    while (*item++) {
        int length = (int)strcspn(item, ",");
        if (!read_range(ctx, cv_format(ctx, "%.*s", length, item), sweep))
            return false;
        item += length;
    }
    sweep->names_files = names_files(ctx, sweep);
    return true;
}

static bool is_stream(CvContext *ctx, const char *path) {
    CvFileStatus status;
    return path &&
           (strcmp(path, "-") == 0 || (cv_find_file(ctx, path, &status) && !status.is_regular));
}

bool cv_can_reopen(CvContext *ctx, const CvSweep *sweep) {
    const CvOptions *options = sweep->request.options;
    const char *paths[] = {sweep->request.program_path,
                           options->against,
                           options->input_file,
                           options->data,
                           options->graph,
                           options->tape_data,
                           options->tape};
    for (size_t i = 0; i < CV_COUNT(paths); i++)
        if (is_stream(ctx, paths[i]))
            return cv_error(ctx, CV_NOWHERE,
                            "this sweep reads its files again for each value, so '%s' must be an "
                            "ordinary file",
                            paths[i]);
    if (options->checkpoint && !find_slot(ctx, sweep, options->checkpoint))
        return cv_error(ctx, CV_NOWHERE,
                        "each check of a sweep needs its own checkpoint, as in 'saved{%s}.json'",
                        sweep->name);
    return true;
}
