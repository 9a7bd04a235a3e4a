#include "api/catvm.h"

#include <inttypes.h>
#include <json.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

#include "tests/support/handle.h"

TestSuite(interface, .timeout = 60, .init = start_handle, .fini = finish_handle);

static void open_text(const char *text) {
    write_text("p.cas", text);
    MUST(catvm_open(vm, "p.cas"));
}

static uint64_t number_at(json_object *audit, const char *pointer) {
    json_object *member;
    cr_assert_eq(json_pointer_get(audit, pointer, &member), 0, "%s", pointer);
    return json_object_get_uint64(member);
}

// Runs, and compares all that can be read with the command's audit on the reference engine.
static CatvmStatus run_like(const char *arguments) {
    static const char *const members[] = {
        [CATVM_RESULT] = "/result",           [CATVM_STEPS] = "/steps",
        [CATVM_PEAK_CLEAN] = "/clean/peak",   [CATVM_CONTROL_BITS] = "/control_bits",
        [CATVM_INPUT_LENGTH] = "/input_bits", [CATVM_TAPE_LENGTH] = "/cat/length",
        [CATVM_TAPE_ERRORS] = "/cat/errors",  [CATVM_ALLOWED_ERRORS] = "/cat/allowed",
        [CATVM_COINS_USED] = "/coins_used",   [CATVM_WITNESS_USED] = "/witness_used"};
    CatvmStatus status = catvm_run(vm);
    cr_assert_neq(status, CATVM_ERROR, "%s", catvm_message(vm));
    Shell command =
        expect_exit((int)status, "catvm --engine reference --json --tape-out end %s", arguments);
    cr_assert_str_eq(catvm_message(vm), command.err);
    json_object *audit = json_tokener_parse(command.out);
    for (unsigned i = 0; i < CV_COUNT(members); i++)
        cr_assert_eq(catvm_figure(vm, i), number_at(audit, members[i]), "%s of %s", members[i],
                     arguments);
    size_t count;
    const uint64_t *output = catvm_output(vm, &count);
    cr_assert_eq(count, json_object_array_length(json_object_object_get(audit, "output")));
    for (size_t i = 0; i < count; i++)
        cr_assert_eq(output[i], number_at(audit, cv_format(ctx, "/output/%zu", i)));
    json_object_put(audit);
    cr_assert_arr_eq(catvm_final_tape(vm), read_text("end"),
                     (catvm_figure(vm, CATVM_TAPE_LENGTH) + 7) / 8);
    return status;
}

Test(interface, opens_each_form_of_program) {
    expect_exit(0, "catasm programs/examples/reach.cas -o reach.cbc");
    const char *paths[] = {"programs/examples/reach.cas", "reach.cbc"};
    for (size_t i = 0; i < CV_COUNT(paths); i++) {
        MUST(catvm_open(vm, paths[i]));
        MUST(catvm_set(vm, CATVM_SET_CLEAN, 64) && catvm_set(vm, CATVM_SET_CAT, 4096));
        cr_assert_eq(run_like("--clean 64 --cat 4096 reach.cbc"), CATVM_OK);
        cr_assert_eq(catvm_figure(vm, CATVM_RESULT), 1);
    }
    write_text("g.json", "{\"V\": 4, \"from\": [0, 1, 3], \"to\": [1, 2, 2]}");
    MUST(catvm_open(vm, "programs/gallery/reach.cat") && catvm_set_data(vm, read_text("g.json")));
    for (int target = 0; target < 4; target++) {
        MUST(catvm_set_param(vm, "T", target));
        run_like(cv_format(ctx, "--data g.json -D T=%d programs/gallery/reach.cat", target));
        cr_assert_eq(catvm_figure(vm, CATVM_RESULT), target != 3);
    }
}

Test(interface, gives_every_status) {
    open_text(".param D = -1\n.cat t : 16\n.proc main\nalloc x : 8\nxor t, 7\n"
              "div x, 6, D + 2\nhalt x\n.end\n");
    cr_assert_eq(run_like("p.cas"), CATVM_NOT_RESTORED);
    MUST(catvm_set(vm, CATVM_SET_ERRORS, 3));
    cr_assert_eq(run_like("--errors 3 p.cas"), CATVM_OK);
    MUST(catvm_set_param(vm, "D", -2));
    cr_assert_eq(run_like("--errors 3 -D D=-2 p.cas"), CATVM_FAULT);
    MUST(catvm_set(vm, CATVM_SET_CAT, 15));
    cr_assert_eq(run_like("--errors 3 --cat 15 p.cas"), CATVM_CAT_BOUNDS);
    MUST(catvm_set(vm, CATVM_SET_CLEAN, 7));
    cr_assert_eq(run_like("--errors 3 --cat 15 --clean 7 p.cas"), CATVM_CLEAN_OVERFLOW);
    MUST(catvm_set(vm, CATVM_SET_MAX_STEPS, 0));
    cr_assert_eq(run_like("--errors 3 --cat 15 --max-steps 0 p.cas"), CATVM_STEP_LIMIT);
}

Test(interface, takes_strings_of_bits_as_the_command_does) {
    open_text(".input a : 9\n.cat t : 11\n.proc main\nalloc x : 10\nout a\nout t\nrand x\nout x\n"
              "xor t, x\nguess x\nhalt x\n.end\n");
    static const char *const options[] = {"--input", "--tape-ones", "--coins", "--witness"};
    Dice dice = {.seed = 1};
    for (uint64_t seed = 0; seed < seeds(40); seed++) {
        CvText arguments = {.ctx = ctx};
        cv_printf(&arguments, "p.cas --seed %" PRIu64, seed);
        MUST(catvm_set(vm, CATVM_SET_SEED, seed) && catvm_set(vm, CATVM_SET_NATIVE, seed % 2));
        for (unsigned which = 0; which < CV_COUNT(options); which++) {
            // The bits past the length are not 0, and must not count.
            uint64_t word = roll(&dice, 0) | 1, length = 9 + roll(&dice, 56);
            bool given = roll(&dice, 4);
            MUST(catvm_set_bits(vm, which, given ? &word : NULL, length));
            if (!given)
                continue;
            cv_printf(&arguments, " %s ", options[which]);
            for (unsigned bit = 0; bit < length; bit++)
                if (which != CATVM_BITS_TAPE)
                    cv_printf(&arguments, "%d", (int)(word >> bit & 1));
                else if (word >> bit & 1)
                    cv_printf(&arguments, "%s%u", bit ? "," : "", bit);
            if (which == CATVM_BITS_TAPE)
                cv_printf(&arguments, " --cat %" PRIu64, length);
        }
        run_like(cv_string(&arguments));
    }
}

Test(interface, uses_the_start_of_a_longer_tape) {
    open_text(".cat t : 12\n.proc main\nhalt t\n.end\n");
    MUST(catvm_set_bits(vm, CATVM_BITS_TAPE, "\x34\xF2\xFF", 24));
    MUST(catvm_set(vm, CATVM_SET_CAT, 12) && catvm_run(vm) == CATVM_OK);
    cr_assert_eq(catvm_figure(vm, CATVM_RESULT), 0x234);
    cr_assert_arr_eq(catvm_final_tape(vm), "\x34\x02", 2);
    MUST(catvm_set(vm, CATVM_SET_CAT, 25));
    REFUSED(catvm_run(vm) != CATVM_ERROR, "the tape has 24 bits, fewer than the 25");
    cr_assert(!catvm_final_tape(vm) && !catvm_figure(vm, CATVM_RESULT), "the old audit remains");
}

Test(interface, explains_each_refusal_and_goes_on) {
    REFUSED(catvm_run(vm) != CATVM_ERROR, "no program is open");
    REFUSED(catvm_open(vm, NULL), "the path is NULL");
    REFUSED(catvm_open(vm, "absent.cas"), "absent.cas");
    write_text("bad.cas", ".proc main\nhalt y\n.end\n");
    REFUSED(catvm_open(vm, "bad.cas"), "bad.cas:2:6: error: 'y' is not defined");
    REFUSED(catvm_set(vm, CATVM_SET_CAT, 1), "no program is open");

    open_text(".param WIDTH = 4\n.input a : WIDTH\n.proc main\nhalt a\n.end\n");
    REFUSED(catvm_set_param(vm, "WIDHT", 1), "did you mean 'WIDTH'");
    REFUSED(catvm_set_param(vm, "a", 1), "no parameter 'a'");
    REFUSED(catvm_set_param(vm, NULL, 1), "no parameter");
    REFUSED(catvm_set(vm, CATVM_SET_NATIVE + 1, 1), "no setting 6");
    REFUSED(catvm_set_bits(vm, 99, "", 1), "no string of bits 99");
    REFUSED(catvm_set_bits(vm, CATVM_BITS_TAPE, "", UINT64_MAX), "limit of 2^34");
    MUST(catvm_set_data(vm, "{\"a\": "));
    REFUSED(catvm_run(vm) != CATVM_ERROR, "data:1:");
    MUST(catvm_set_data(vm, "{\"a\": 16}"));
    for (int i = 0; i < 30; i++) // more than a context reports
        REFUSED(catvm_run(vm) != CATVM_ERROR, "does not fit in 4 unsigned bits");
    MUST(catvm_set_param(vm, "WIDTH", 5) && catvm_run(vm) == CATVM_OK);
    cr_assert_str_empty(catvm_message(vm));
    cr_assert_eq(catvm_figure(vm, CATVM_RESULT), 16);
    cr_assert_eq(catvm_figure(vm, 1000), 0);

    MUST(catvm_open(vm, "p.cas"));
    cr_assert_eq(run_like("p.cas"), CATVM_FAULT, "the data outlived its program");
}

Test(interface, takes_the_null_of_a_failed_new) {
    size_t count = 1;
    cr_assert(!catvm_open(NULL, "p.cas") && !catvm_set(NULL, CATVM_SET_CAT, 1));
    cr_assert(!catvm_set_param(NULL, "W", 1) && !catvm_set_data(NULL, "{}"));
    cr_assert(!catvm_set_bits(NULL, CATVM_BITS_TAPE, "", 1) && catvm_run(NULL) == CATVM_ERROR);
    cr_assert(!catvm_figure(NULL, CATVM_STEPS) && !catvm_final_tape(NULL));
    cr_assert(!catvm_output(NULL, &count) && count == 0);
    ASSERT_CONTAINS(catvm_message(NULL), "too little memory");
    catvm_free(NULL);
}

#ifndef __SANITIZE_ADDRESS__ // it cannot live under a cap
static void allow_only_more(rlim_t bytes) {
    unsigned long pages;
    struct rlimit limit;
    FILE *sizes = fopen("/proc/self/statm", "r");
    cr_assert(sizes && fscanf(sizes, "%lu", &pages) == 1 && getrlimit(RLIMIT_AS, &limit) == 0);
    fclose(sizes);
    limit.rlim_cur = pages * (rlim_t)sysconf(_SC_PAGESIZE) + bytes;
    cr_assert_eq(setrlimit(RLIMIT_AS, &limit), 0);
}

Test(interface, survives_lack_of_memory) {
    write_text("huge.cbc", "");
    cr_assert_eq(truncate("huge.cbc", 400 << 20), 0);
    struct rlimit before;
    cr_assert_eq(getrlimit(RLIMIT_AS, &before), 0);
    allow_only_more(64 << 20);
    REFUSED(catvm_open(vm, "huge.cbc"), "too little memory");

    open_text(".param AT = 0\n.input a : 1 @ AT\n.proc main\nhalt 5\n.end\n");
    MUST(catvm_set_data(vm, "{}") && catvm_set_param(vm, "AT", (int64_t)1 << 33));
    REFUSED(catvm_run(vm) != CATVM_ERROR, "too little memory");
    MUST(catvm_set_param(vm, "AT", 0) && catvm_set(vm, CATVM_SET_CAT, (uint64_t)1 << 33));
    cr_assert_eq(catvm_run(vm), CATVM_FAULT);
    cr_assert_null(catvm_final_tape(vm));
    MUST(catvm_set(vm, CATVM_SET_CAT, 8) && catvm_run(vm) == CATVM_OK);
    cr_assert_eq(catvm_figure(vm, CATVM_RESULT), 5);
    cr_assert_eq(setrlimit(RLIMIT_AS, &before), 0);
}
#endif
