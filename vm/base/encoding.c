#include "vm/base/encoding.h"

#include <iconv.h>
#include <string.h>

#define REPLACEMENT_CHARACTER "\xEF\xBF\xBD"

// The output has room for two bytes for each byte of input, which is the most that can come.
typedef struct {
    iconv_t iconv;
    char *in, *out;
    size_t in_left, out_left;
} Conversion;

static void pass(Conversion *conversion, size_t consumed, const char *text, size_t length) {
    memcpy(conversion->out, text, length);
    conversion->out += length;
    conversion->out_left -= length;
    conversion->in += consumed;
    conversion->in_left -= consumed;
}

// iconv stops at half a surrogate pair, and at an odd last byte.
static void from_utf16(Conversion *conversion) {
    while (conversion->in_left >= 2) {
        iconv(conversion->iconv, &conversion->in, &conversion->in_left, &conversion->out,
              &conversion->out_left);
        if (conversion->in_left >= 2)
            pass(conversion, 2, REPLACEMENT_CHARACTER, strlen(REPLACEMENT_CHARACTER));
    }
}

// An old file that has been edited since may hold both Latin-1 and UTF-8.
static void from_latin1(Conversion *conversion) {
    while (conversion->in_left) {
        size_t valid = cv_utf8_prefix(conversion->in, conversion->in_left), one = 1;
        if (valid) {
            pass(conversion, valid, conversion->in, valid);
        } else {
            iconv(conversion->iconv, &conversion->in, &one, &conversion->out,
                  &conversion->out_left);
            conversion->in_left--;
        }
    }
}

static bool convert(const char *encoding, void (*method)(Conversion *), const char *bytes,
                    size_t count, CvText *text) {
    text->capacity = 2 * count + 1;
    text->data = cv_alloc(text->ctx, text->capacity, 1);
    Conversion conversion = {iconv_open("UTF-8", encoding), (char *)bytes, text->data, count,
                             2 * count};
    if ((intptr_t)conversion.iconv == -1)
        return false;
    method(&conversion);
    iconv_close(conversion.iconv);
    text->length = (size_t)(conversion.out - text->data);
    return true;
}

static bool starts_with(const char *bytes, size_t count, const char *mark) {
    return count >= strlen(mark) && memcmp(bytes, mark, strlen(mark)) == 0;
}

bool cv_to_utf8(const char *bytes, size_t count, CvText *text) {
    if (starts_with(bytes, count, "\xFF\xFE"))
        return convert("UTF-16LE", from_utf16, bytes + 2, count - 2, text);
    if (starts_with(bytes, count, "\xFE\xFF"))
        return convert("UTF-16BE", from_utf16, bytes + 2, count - 2, text);
    if (starts_with(bytes, count, "\xEF\xBB\xBF")) {
        bytes += 3;
        count -= 3;
    }
    if (cv_utf8_prefix(bytes, count) < count)
        return convert("ISO-8859-1", from_latin1, bytes, count, text);
    cv_append(text, bytes, count);
    return true;
}
