// Criterion's own process leaks a timer record. Leak checks stay on in the tests' processes.
#include <criterion/criterion.h>
#include <criterion/hooks.h>

static int is_runner;

ReportHook(POST_ALL)(struct criterion_global_stats *stats) {
    (void)stats;
    is_runner = 1;
}

// NOLINTNEXTLINE(bugprone-reserved-identifier): LeakSanitizer looks for this name
int __lsan_is_turned_off(void) {
    return is_runner;
}
