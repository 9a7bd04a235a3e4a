#include "tests/support/handle.h"

Catvm *vm;

void start_handle(void) {
    enter_sandbox();
    vm = catvm_new();
}

void start_isolated_handle(void) {
    enter_sandbox();
    vm = catvm_new_isolated();
}

void finish_handle(void) {
    catvm_free(vm);
    leave_sandbox();
}

void open_in_memory(const char *name, const char *text) {
    MUST(catvm_open_text(vm, name, text, strlen(text)));
}

void add_in_memory(const char *path, const char *text) {
    MUST(catvm_add_file(vm, path, text, strlen(text)));
}

void open_random_run(Dice *dice, uint64_t max_steps) {
    Recipe recipe = {.tape_bits = 40,
                     .widest = 9,
                     .statements = 20,
                     .procs = 2,
                     .recursion = true,
                     .rand = true,
                     .wild = true};
    uint64_t input[] = {roll(dice, 0), cv_splitmix(dice->seed, 1)};
    open_in_memory("p.cas", random_program(dice->seed, recipe));
    MUST(catvm_set_bits(vm, CATVM_BITS_INPUT, input, RANDOM_INPUT_BITS));
    MUST(catvm_set(vm, CATVM_SET_CAT, 40) && catvm_set(vm, CATVM_SET_MAX_STEPS, max_steps));
}

const char *report_as(CatvmFormat format) {
    const char *report = catvm_report(vm, format);
    MUST(report);
    return cv_format(ctx, "%s", report);
}

uint64_t figure_of(CatvmFigure figure) {
    uint64_t value = 0;
    cr_assert(catvm_get_figure(vm, figure, &value), "there is no figure %d", figure);
    return value;
}
