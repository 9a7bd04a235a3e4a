// catwrap tour
#include "compiler/wrap/tour.h"

#include "compiler/pass/simplify.h"
#include "tools/cli/terminal.h"
#include "tools/cli/wrap/wrapping.h"
#include "vm/load/bound.h"

#define STEPS_PER_SECOND 3e8
#define LONG_SECONDS 3600

void print_tour_time(Wrapping *wrapping, double steps) {
    CvContext *ctx = wrapping->command->ctx;
    if (steps > (double)UINT64_MAX)
        print_row("time", "it may take more than 2^64 steps");
    else
        print_row("time", "up to about %.1e steps, or %s", steps,
                  duration(ctx, steps / STEPS_PER_SECOND));
    if (steps / STEPS_PER_SECOND > LONG_SECONDS)
        cv_warning(ctx, CV_NOWHERE,
                   "a tour's time can double with each clean bit, so this one may not end");
}

int wrap_tour(Command *command) {
    CvContext *ctx = command->ctx;
    Wrapping wrapping = {.command = command};
    command->usage = "tour [--errors E] PROGRAM -o OUT.cbc";
    command->about =
        "Trades errors for clean bits with no code: the new program walks round the "
        "configurations\n"
        "that lead to the same end, and back to its own start. That takes time exponential in the\n"
        "clean bits. It serves only the sizes given here.";
    if (!start_wrapping(&wrapping))
        return command->status;
    const CvImage *original = load_original(&wrapping);
    const CvImage *simple = original && cv_can_tour(ctx, original)
                                ? cv_simplify(ctx, original, wrapping.setup.request.clean_limit)
                                : NULL;
    CvTour tour = simple ? cv_wrap_tour(ctx, simple, false) : (CvTour){0};
    if (!tour.image || !write_wrapped(&wrapping, tour.image->program))
        return EXIT_USAGE;
    uint64_t c = original->tape_length, e = cv_min(original->allowed_errors, c);
    uint64_t s = (uint64_t)peak_of(&wrapping, original).value, paper = (e + 1) * cv_clog2(c);
    print_costs(&wrapping, original, tour.image);
    print_row("the paper", "s + (e+1) clog2(c) = %s + %s = %s clean bits", grouped(ctx, s),
              grouped(ctx, paper), grouped(ctx, s + paper));
    print_row("counter", "%s, and %u for the result", counted(ctx, tour.counter_bits, "bit"),
              cv_result_bits(original));
    uint64_t peak = (uint64_t)peak_of(&wrapping, tour.image).value;
    uint64_t explained = s + tour.counter_bits + cv_result_bits(original);
    if (peak > explained)
        print_row("scratch", "%s", counted(ctx, peak - explained, "bit"));
    print_tour_time(&wrapping, tour.steps);
    return 0;
}
