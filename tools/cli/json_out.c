#include "tools/cli/json_out.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool printed;

void json_set(json_object *object, const char *key, json_object *value) {
    json_object_object_add(object, key, value);
}

void json_set_count(json_object *object, const char *key, uint64_t value) {
    json_set(object, key, json_object_new_uint64(value));
}

// JSON is UTF-8, but the name of a file may be any bytes.
void json_set_text(json_object *object, const char *key, const char *text) {
    json_object *string = json_object_new_string(text);
    char *bytes = (char *)json_object_get_string(string); // our own copy
    size_t length = (size_t)json_object_get_string_len(string);
    for (size_t at = 0; at < length; at++) {
        at += cv_utf8_prefix(bytes + at, length - at);
        if (at < length)
            bytes[at] = '?';
    }
    json_set(object, key, string);
}

void json_set_bool(json_object *object, const char *key, bool value) {
    json_set(object, key, json_object_new_boolean(value));
}

json_object *json_add_object(json_object *object, const char *key) {
    json_object *member = json_object_new_object();
    json_set(object, key, member);
    return member;
}

json_object *json_add_array(json_object *object, const char *key) {
    json_object *member = json_object_new_array();
    json_set(object, key, member);
    return member;
}

json_object *json_append_object(json_object *array) {
    json_object *item = json_object_new_object();
    json_object_array_add(array, item);
    return item;
}

json_object *json_real(double value) {
    char text[32];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    return json_object_new_double_s(value, text);
}

uint64_t json_count(json_object *object, const char *key) {
    return json_object_get_uint64(json_object_object_get(object, key));
}

const char *json_text(json_object *object, const char *key) {
    const char *text = json_object_get_string(json_object_object_get(object, key));
    return text ? text : "";
}

json_object *params_json(const CvImage *image) {
    json_object *params = json_object_new_object();
    for (uint32_t id = 0; id < image->program->symbols.count; id++) {
        const CvSymbol *symbol = &image->program->symbols.items[id];
        CvWide value = image->symbols[id].value;
        if (symbol->kind == CV_PARAM && image->symbols[id].known)
            json_set(params, symbol->name,
                     value < 0 ? json_object_new_int64((int64_t)value)
                               : json_object_new_uint64((uint64_t)value));
    }
    return params;
}

void json_set_place(CvContext *ctx, json_object *object, CvOrigin origin) {
    if (origin.source) {
        json_set_text(object, "file",
                      cv_printable(ctx, origin.source->name, strlen(origin.source->name)));
        json_set_count(object, "line", cv_line_number(origin));
    }
}

static void print_value(json_object *value) {
    const char *separator = "";
    if (json_object_is_type(value, json_type_object)) {
        putchar('{');
        json_object_object_foreach (value, key, member) {
            printf("%s\"%s\": ", separator, key); // keys are ours, or the names of parameters
            print_value(member);
            separator = ", ";
        }
        putchar('}');
    } else if (json_object_is_type(value, json_type_array)) {
        putchar('[');
        for (size_t i = 0; i < json_object_array_length(value); i++, separator = ", ") {
            fputs(separator, stdout);
            print_value(json_object_array_get_idx(value, i));
        }
        putchar(']');
    } else {
        fputs(json_object_to_json_string_ext(value, JSON_C_TO_STRING_NOSLASHESCAPE), stdout);
    }
}

void print_json(json_object *object, const uint64_t *output, uint64_t count) {
    const char *separator = "{";
    json_object_object_foreach (object, key, member) {
        printf("%s\"%s\": ", separator, key);
        separator = ", ";
        if (strcmp(key, "output") != 0) {
            print_value(member);
            continue;
        }
        putchar('[');
        for (uint64_t i = 0; i < count; i++)
            printf(i ? ", %" PRIu64 : "%" PRIu64, output[i]);
        putchar(']');
    }
    puts("}");
    json_object_put(object);
    printed = true;
}

void print_failure_json(CvContext *ctx) {
    if (printed)
        return;
    json_object *root = json_object_new_object();
    json_set_text(root, "status", "error");
    json_object *list = json_add_array(root, "diagnostics");
    CV_EACH (diag, ctx->diags) {
        json_object *item = json_append_object(list);
        json_set_text(item, "severity", cv_severity_name(diag->severity));
        json_set_text(item, "message", diag->message);
        json_set_place(ctx, item, diag->origin);
        if (diag->origin.source)
            json_set_count(item, "column", cv_column_number(diag->origin));
    }
    print_json(root, NULL, 0);
}
