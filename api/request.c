#include "api/request.h"

#include <string.h>

#include "api/read/graph.h"
#include "api/read/json_data.h"
#include "vm/base/file.h"
#include "vm/base/map.h"
#include "vm/base/terms.h"

enum { TELLING_BITS = 8 * 256 };

static const CvFileLimit data_limit = {256 << 20, "256 MiB for a data or graph file"};

// `names` is NULL unless the graph is renumbered.
static bool read_define(CvContext *ctx, const char *text, const CvVertexNames *names,
                        CvDataset *defines) {
    const char *equals = strchr(text, '=');
    if (!equals)
        return cv_error(ctx, CV_NOWHERE, "-D takes NAME=VALUE, not '%s'", text);
    const char *value = equals + 1;
    CvMember define = {.name = cv_intern_part(ctx, text, (size_t)(equals - text))};
    bool known = names && cv_means_vertex(ctx, names, define.name, value, cv_looks_like_size(value))
                     ? cv_find_vertex(ctx, names, define.name, value, &define.number)
                     : cv_parse_size(ctx, cv_format(ctx, cv_in_terms(ctx, "-D %s"), define.name),
                                     value, true, &define.number);
    if (known)
        CV_PUSH(ctx, defines->members, define);
    return known;
}

void cv_warn_of_typed_bits(CvContext *ctx, const char *path, CvBits bits, const char *advice) {
    // A short tape uses too little of its file to judge by. Only a regular file can be read again.
    if (bits.length < TELLING_BITS && cv_was_read(ctx, path) &&
        !cv_read_bits(ctx, path, TELLING_BITS, &bits))
        return;
    // A lone byte is as likely to be the number 48 or 49. The bits end with zeros, as text does.
    const char *text = (const char *)bits.words;
    size_t bytes = (size_t)(bits.length / 8);
    if (bytes < 2)
        return;
    size_t mark = strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    if (mark + strspn(text + mark, "01 \t\r\n") >= bytes && strcspn(text, "01") < bytes)
        cv_warning(
            ctx, CV_NOWHERE,
            "'%s' looks like typed bits, but is read as raw bytes, 8 bits to a character; %s", path,
            cv_in_terms(ctx, advice));
}

static bool read_raw_input(CvContext *ctx, const CvOptions *options, CvLoadRequest *request) {
    if (!options->input && !options->input_file) {
        if (options->input_bits.words)
            request->raw_input = cv_copy(ctx, &options->input_bits, 1, sizeof(CvBits));
        return true;
    }
    if (options->input && options->input_file)
        return cv_error(ctx, CV_NOWHERE, "give --input or --input-file, not both");
    CvBits *bits = CV_NEW(ctx, CvBits, 1);
    request->raw_input = bits;
    if (options->input)
        return cv_parse_bit_string(ctx, "--input", options->input, bits);
    if (!cv_read_bits(ctx, options->input_file, UINT64_MAX, bits))
        return false;
    cv_warn_of_typed_bits(ctx, options->input_file, *bits, "--input takes 0s and 1s");
    return true;
}

static bool is_standard_input(const char *path) {
    return path && strcmp(path, "-") == 0;
}

const CvSource *cv_read_data_file(CvContext *ctx, const char *path) {
    return is_standard_input(path) ? cv_read_standard_input(ctx, data_limit)
                                   : cv_read_source(ctx, path, data_limit, CV_NOWHERE);
}

static const CvSource *read_data(CvContext *ctx, const CvOptions *options) {
    if (options->data)
        return cv_read_data_file(ctx, options->data);
    size_t length = strlen(options->data_text);
    if (length <= data_limit.bytes)
        return cv_source_from_bytes(ctx, "data", options->data_text, length);
    cv_error(ctx, CV_NOWHERE, "the data is past the limit of 256 MiB");
    return NULL;
}

const char *cv_graph_flags(CvContext *ctx, const CvOptions *options) {
    CvText text = {.ctx = ctx};
    if (options->graph_format)
        cv_printf(&text, " --graph-format %s", options->graph_format);
    cv_puts(&text, options->directed ? " --directed" : "");
    cv_puts(&text, options->undirected ? " --undirected" : "");
    cv_puts(&text, options->renumber ? " --renumber" : "");
    return cv_string(&text);
}

static bool read_graph_options(CvContext *ctx, const CvOptions *options, CvGraphOptions *graph) {
    const char *given = cv_graph_flags(ctx, options);
    if (*given && !options->graph)
        return cv_error(
            ctx, CV_NOWHERE, "%s needs --graph",
            cv_in_terms(ctx, cv_format(ctx, "%.*s", (int)strcspn(given + 1, " "), given + 1)));
    if (options->directed && options->undirected)
        return cv_error(ctx, CV_NOWHERE, "give --directed or --undirected, not both");
    *graph = (CvGraphOptions){.renumber = options->renumber};
    if (options->directed || options->undirected)
        graph->direction = options->directed ? CV_DIRECTED : CV_UNDIRECTED;
    if (!options->graph_format)
        return true;
    int format =
        cv_parse_choice(ctx, "--graph-format", options->graph_format, cv_graph_format_names);
    graph->has_format = true;
    graph->format = (CvGraphFormat)format;
    return format >= 0;
}

static bool read_dataset(CvContext *ctx, const CvOptions *options, CvLoadRequest *request,
                         CvVertexNames *names) {
    CvGraphOptions graph = {0};
    if (!read_graph_options(ctx, options, &graph))
        return false;
    if (is_standard_input(options->data) && is_standard_input(options->graph))
        return cv_error(ctx, CV_NOWHERE, "--data and --graph cannot both read standard input");
    if (is_standard_input(options->tape_data) &&
        (is_standard_input(options->data) || is_standard_input(options->graph)))
        return cv_error(ctx, CV_NOWHERE, "--tape-data and --%s cannot both read standard input",
                        is_standard_input(options->data) ? "data" : "graph");
    CvDataset *data = CV_NEW(ctx, CvDataset, 1);
    bool has_data = options->data || options->data_text;
    if (has_data || options->graph)
        request->data = data;
    if (has_data) {
        const CvSource *source = read_data(ctx, options);
        if (!source || !cv_read_json_data(ctx, source, data))
            return false;
    }
    if (!options->graph)
        return true;
    const CvSource *source = cv_read_data_file(ctx, options->graph);
    return source && cv_read_graph(ctx, source, graph, data, names);
}

bool cv_read_request(CvContext *ctx, const CvOptions *options, CvLoadRequest *request) {
    *request = (CvLoadRequest){.tape_length = options->cat,
                               .allowed_errors = options->errors,
                               .clean_limit = options->clean};
    CvVertexNames names = {0};
    if (!read_raw_input(ctx, options, request) || !read_dataset(ctx, options, request, &names))
        return false;
    CV_EACH (text, options->define)
        if (!read_define(ctx, *text, options->renumber ? &names : NULL, &request->defines))
            return false;
    return true;
}
