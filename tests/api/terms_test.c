// A face's own words for flags.
#include <criterion/criterion.h>

#include "tests/support/handle.h"

TestSuite(terms, .timeout = 60, .init = start_handle, .fini = finish_handle);

Test(terms, the_longest_phrase_of_whole_words_is_replaced) {
    MUST(catvm_add_term(vm, "-D", "params=") && catvm_add_term(vm, "--dat", "wrong") &&
         catvm_add_term(vm, "-D %s=...", "params={'%s': ...}") &&
         catvm_add_term(vm, "--graph", "wrong") && catvm_add_term(vm, "--graph", "graph="));
    open_in_memory("a.cat", "param K; proc main() { halt K; }");
    REFUSED(catvm_run(vm) == CATVM_OK, "give it one with params={'K': ...}, --data or graph=");
    MUST(catvm_set_option(vm, "graph-format", "mtx"));
    REFUSED(catvm_run(vm) == CATVM_OK, "--graph-format needs graph=");
}

Test(terms, the_users_text_is_never_rewritten) {
    MUST(catvm_add_term(vm, "--cat", "cat="));
    open_in_memory("a.cat", "require 0, \"say --cat\"; proc main() {}");
    REFUSED(catvm_run(vm) == CATVM_OK, "say --cat");
    REFUSED(catvm_set_option(vm, "cat", "--cat"),
            "cat= takes a whole number from 0 up, not '--cat'");
}

Test(terms, json_keeps_the_flags) {
    MUST(catvm_add_term(vm, "--max-steps", "max_steps=") && catvm_add_term(vm, "--data", "data="));
    open_in_memory("a.cat", "input x : 1; proc main() { halt x; }");
    REFUSED(catvm_run(vm) == CATVM_OK, "give it with data=,");
    ASSERT_CONTAINS(report_as(CATVM_JSON), "give it with --data,");
    open_in_memory("b.cat", "proc main() { for i in 0 .. 1000 { out i; } }");
    MUST(catvm_set_option(vm, "max-steps", "9") && catvm_check(vm) == CATVM_UNKNOWN);
    ASSERT_CONTAINS(report_as(CATVM_JSON), "(--max-steps)");
    ASSERT_CONTAINS(report_as(CATVM_TEXT), "(max_steps=)");
}

Test(terms, a_term_cannot_change_what_a_format_takes) {
    REFUSED(catvm_add_term(vm, "--cat", "%s"), "as often");
    REFUSED(catvm_add_term(vm, "--cat %s", "%n"), "as often");
    REFUSED(catvm_add_term(vm, "", "x"), "needs a phrase");
    REFUSED(catvm_add_term(vm, "--cat", NULL), "needs a phrase");
}
