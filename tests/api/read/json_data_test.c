#include <criterion/criterion.h>
#include <string.h>
#include <sys/resource.h>

#include "api/read/json_data.h"
#include "api/system/system.h"
#include "vm/base/file.h"
#include "vm/load/dataset.h"

static CvContext ctx = {.host = &cv_system_host};
static CvDataset data;

static void free_context(void) {
    cv_context_free(&ctx);
}

TestSuite(json_data, .timeout = 60, .fini = free_context);

// The members as "a=1 b=[2 3] c is ...", or the diagnostics.
static const char *read_bytes(const char *bytes, size_t count) {
    data = (CvDataset){0};
    ctx.errors = 0;
    bool read = cv_read_json_data(&ctx, cv_source_from_bytes(&ctx, "d", bytes, count), &data);
    cr_assert_eq(read, ctx.errors == 0);
    if (!read)
        return cv_take_diags(&ctx, "test", false);
    CvText out = {.ctx = &ctx};
    CV_EACH (member, data.members) {
        cv_printf(&out, "%s%s", out.length ? " " : "", member->name);
        if (member->kind == CV_MEMBER_UNUSABLE) {
            cv_printf(&out, " %s", member->problem);
        } else if (member->kind == CV_MEMBER_NUMBER) {
            cv_printf(&out, "=%s", cv_decimal(&ctx, member->number));
        } else {
            cv_puts(&out, "=[");
            for (uint32_t i = 0; i < member->length; i++)
                cv_printf(&out, "%s%s", i ? " " : "", cv_decimal(&ctx, member->values.items[i]));
            cv_puts(&out, "]");
        }
    }
    return cv_string(&out);
}

static void gives(const char *text, const char *expected) {
    cr_expect_str_eq(read_bytes(text, strlen(text)), expected, "%s", text);
}

static void says(const char *text, const char *part) {
    const char *result = read_bytes(text, strlen(text));
    cr_expect(strstr(result, part), "%s gave %s", text, result);
}

static void value_is(const char *value, const char *part) {
    const char *text = cv_format(&ctx, "{\"a\": %s, \"z\": 9}", value);
    says(text, part);
    says(text, " z=9");
}

Test(json_data, numbers_and_lists) {
    gives(" { }\n", "");
    gives("{\"W\": 5, \"m\": [[1, 2, 3], [31, 5, 6]], \"on\": true}", "W=5 m=[1 2 3 31 5 6] on=1");
    gives("{\"a\":[],\"b\":[[],[]],\"c\":[false,true]}", "a=[] b=[] c=[0 1]");
    gives("\xEF\xBB\xBF{\r\n\t\"\\u0061\\\"\" : [ 1 , 2 ]\r\n}\r\n", "a\"=[1 2]");
}

Test(json_data, integers_are_exact_or_unusable) {
    value_is("18446744073709551615", "a=18446744073709551615 ");
    value_is("-9223372036854775808", "a=-9223372036854775808 ");
    value_is("18446744073709551616", "a is 18446744073709551616, which is outside the range");
    value_is("-9223372036854775809", "outside the range");
    value_is("[1, 340282366920938463463374607431768211457]", "at [1], which is outside the range");
}

Test(json_data, floats_count_only_if_whole_and_small) {
    value_is("[3.0, 1e3, 2.5E+1, 1200e-2, -0.0, 0e99999999999999999999]", "a=[3 1000 25 12 0 0]");
    value_is("9007199254740991.0", "a=9007199254740991 ");
    value_is("9007199254740992.0", "may have been rounded");
    value_is("1.00000000000000000001", "not a whole number");
    value_is("1e-99999999999999999999", "not a whole number");
    value_is("1e99999999999999999999", "outside the range");
    value_is("NaN", "a is NaN, which is not a number");
    value_is("-Infinity", "not a number");
}

Test(json_data, other_values_spoil_only_their_member) {
    value_is("\"]\\\\\"", "a is a string");
    value_is("null", "a is null");
    value_is("{\"z\": [1, \"}\"]}", "a is an object");
    value_is("[[1, 2], [-3, 4]]", "a has -3 at [1][0], which is negative");
    value_is("[[1, 2], [3]]", "ragged: [1] has length 1, but those before it have length 2");
    value_is("[[[1], [2]], [[3, 4], [5]]]", "ragged: [1][0] has length 2");
    value_is("[1, [2]]", "ragged: [1] is a list");
    value_is("[[], 2]", "ragged: [1] is a number");
}

Test(json_data, lists_keep_their_shape) {
    gives("{\"a\": [[[1], [2], [3]], [[4], [5], [6]]], \"b\": [[], []]}", "a=[1 2 3 4 5 6] b=[]");
    const CvMember *members = data.members.items;
    cr_assert(members[0].rank == 3 && members[1].rank == 2);
    cr_assert_arr_eq(members[0].dimensions, ((uint32_t[]){2, 3, 1}), 3 * sizeof(uint32_t));
    cr_assert_arr_eq(members[1].dimensions, ((uint32_t[]){2, 0}), 2 * sizeof(uint32_t));
}

Test(json_data, malformed_values_are_errors_even_if_unused) {
    const char *values[] = {"01",    "1x",    "tru",  "True",   "-",       "1 2",
                            "[1 2]", "[,]",   "[1}",  "{1: 2}", "{\"b\"}", "\"\\q\"",
                            "'b'",   "1.2.3", "0x10", "+1",     ""};
    for (size_t i = 0; i < CV_COUNT(values); i++)
        says(cv_format(&ctx, "{\"a\": %s}", values[i]), "error: not valid JSON");
    value_is("\"a\tb\"", "a is a string");
}

Test(json_data, members_know_their_place) {
    says("{\n\"a\": 1,\n\"b\": [1,\n0.5]}", "a=1");
    cr_assert_eq(cv_line_number(data.members.items[0].origin), 2);
    cr_assert_eq(cv_line_number(data.members.items[1].origin), 4);
}

Test(json_data, errors_name_the_place_and_cause) {
    says("", "d:1:1: error: expected a JSON object");
    says("\n [1]", "d:2:2: error: expected a JSON object");
    says("{\"a\": 1,\n \"\\u0061\": 2}", "d:2:2: error: 'a' is given twice, first on line 1");
    says("{\"a\": 1}\n{}", "d:2:1: error: text after the end");
    says("{\"a\": [1,\n]}", "d:1:9: error: JSON allows no comma");
    says("{\"a\": 1 // one\n}", "d:1:9: error: JSON allows no comments");
    says("{\"a\": [1, 2\n", "d:1:12: error: the JSON ends too soon");
    says("{\"a\" 1}", "d:1:6: error: not valid JSON");
    says("{'a': 1}", "d:1:2: error:");
    says("{\"a\": [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[1", "limit of 32 levels");
    cr_assert(strstr(read_bytes("{\"a\": 1}\0x", 10), "d:1:9: error: a zero byte"));
}

Test(json_data, every_cut_is_an_error) {
    const char *text = "{\"a\": [[1, 2.0], [true, 4]], \"b\\n\": {\"c\": null}, \"d\": \"x\"}";
    for (size_t length = 0; length < strlen(text); length++)
        cr_assert(strstr(read_bytes(text, length), "error:"), "%zu", length);
}

Test(json_data, example_in_the_manual) {
    CvSource *page =
        cv_read_source(&ctx, "docs/inputs.md", (CvFileLimit){1 << 20, "1 MiB"}, CV_NOWHERE);
    cr_assert(page && strstr(page->text, "```json"));
    const char *start = strchr(strstr(page->text, "```json"), '\n');
    cr_assert_str_eq(read_bytes(start, strcspn(start, "`")), "W=5 rows=[1 2 3 31 5 6] flag=1");
}

// AddressSanitizer cannot run in a limited address space.
#ifndef __SANITIZE_ADDRESS__
Test(json_data, many_small_values_need_little_memory) {
    CvText text = {.ctx = &ctx};
    cv_puts(&text, "{\"a\": [");
    for (int i = 0; i < 1000000; i++)
        cv_puts(&text, "{},");
    cv_puts(&text, "{}]}");
    cr_assert_eq(setrlimit(RLIMIT_AS, &(struct rlimit){512 << 20, 512 << 20}), 0);
    cr_assert(strstr(read_bytes(text.data, text.length), "a has an object at [0]"));
}
#endif
