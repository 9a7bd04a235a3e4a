#include "tests/support/machine.h"
#include "vm/base/file.h"

#define READS_AS(bytes, expected) \
    cr_assert_str_eq(cv_source_from_bytes(ctx, "f", bytes, sizeof(bytes) - 1)->text, expected)

Test(encoding, utf16_reads_in_both_orders) {
    READS_AS("\xFF\xFEx\0\xAC\x20\r\0\n\0\x3D\xD8\x08\xDE", "x\u20AC\n\U0001F608");
    READS_AS("\xFE\xFF\0x\x20\xAC\0\r\0\n\xD8\x3D\xDE\x08", "x\u20AC\n\U0001F608");
    READS_AS("\xFF\xFE", "");
}

Test(encoding, damaged_utf16_loses_only_the_damage) {
    READS_AS("\xFF\xFEx\0\x08\xDEy\0", "x\uFFFDy");
    READS_AS("\xFF\xFEx\0\x3D\xD8y\0", "x\uFFFDy");
    READS_AS("\xFF\xFEx\0\x3D\xD8", "x\uFFFD");
    READS_AS("\xFF\xFEx\0y", "x");
}

Test(encoding, bytes_that_are_not_utf8_are_latin1) {
    READS_AS("\xE9\xFF\xE9", "\u00E9\u00FF\u00E9");
    READS_AS("\xEF\xBB\xBF\xC3\xA9 \xE9 \xE2\x82\xAC\xC3", "\u00E9 \u00E9 \u20AC\u00C3");
    READS_AS("\xED\xA1\xA1", "\u00ED\u00A1\u00A1"); // the form of a surrogate
}
