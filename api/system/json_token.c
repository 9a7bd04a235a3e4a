// The library's only use of json-c.
#include <assert.h>
#include <errno.h>
#include <json-c/json.h>
#include <string.h>

#include "api/system/members.h"

const char *cv_system_decode_json_token(CvText *token) {
    json_tokener *tokener = json_tokener_new();
    if (!tokener)
        cv_out_of_memory(token->ctx);
    // Strict mode refuses words such as TRUE and 01. On strings it differs between versions.
    bool is_string = token->data[0] == '"' || token->data[0] == '\'';
    json_tokener_set_flags(tokener, is_string ? 0 : JSON_TOKENER_STRICT);
    errno = 0;
    json_object *value = json_tokener_parse_ex(tokener, token->data, (int)token->length + 1);
    bool starved = errno == ENOMEM; // json-c may then claim success
    enum json_tokener_error error = json_tokener_get_error(tokener);
    if (is_string && value && !starved) {
        size_t length = (size_t)json_object_get_string_len(value);
        assert(length <= token->length);
        memcpy(token->data, json_object_get_string(value), length + 1);
        token->length = length;
    }
    // Nothing may unwind while json-c holds memory.
    json_object_put(value);
    json_tokener_free(tokener);
    if (starved)
        cv_out_of_memory(token->ctx);
    if (error == json_tokener_error_parse_eof)
        error = json_tokener_error_parse_unexpected; // the token's end is not the file's
    return error == json_tokener_success ? NULL : json_tokener_error_desc(error);
}
