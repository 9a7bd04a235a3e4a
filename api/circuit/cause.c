#include "api/circuit/cause.h"

#include "api/search.h"
#include "compiler/circuit/lower.h"
#include "vm/load/inout.h"
#include "vm/run/reference.h"

bool cv_seek_wrong_wire(CvContext *ctx, CvStepper *stepper, uint32_t wire) {
    const CvLoweredCircuit *circuit = stepper->loaded->image->program->circuit;
    uint32_t bit = wire == CV_NONE ? CV_NONE : circuit->tape_bits[wire];
    if (bit != CV_NONE)
        cv_seek_change(ctx, stepper, (CvTapeSpan){bit, bit + 1});
    return !stepper->interrupted;
}

// A circuit's run beside its twin, whose borrowed bits start as 0. A circuit never jumps back, so
// the one that is behind can always catch up.
typedef struct {
    CvState real, twin;
} Twins;

static void start_twins(const CvStepper *stepper, Twins *twins) {
    const CvImage *image = stepper->loaded->image;
    cv_start_state(&twins->real, image, stepper->loaded->input, &stepper->report->start);
    cv_start_state(&twins->twin, image, stepper->loaded->input, &stepper->report->start);
    for (uint64_t word = 0; word * 64 < twins->twin.tape.length; word++)
        twins->twin.tape.words[word] &= cv_inout_mask(image, word * 64, 64);
}

static bool both_run(const Twins *twins) {
    return twins->real.end == CV_RUNNING && twins->twin.end == CV_RUNNING;
}

static bool differ_in(const Twins *twins, uint64_t bit) {
    return cv_field_get(twins->real.tape.words, bit, 1) !=
           cv_field_get(twins->twin.tape.words, bit, 1);
}

// Runs both to the end, and gives the last moment at which they agree on the bit, if it is one.
static uint64_t run_twins(Twins *twins, uint64_t bit) {
    uint64_t agreed = 0;
    while (both_run(twins)) {
        if (bit < twins->real.tape.length && !differ_in(twins, bit))
            agreed = twins->real.steps;
        uint32_t pc = (uint32_t)cv_min(twins->real.pc, twins->twin.pc);
        if (twins->real.pc == pc)
            cv_reference_step(&twins->real);
        if (twins->twin.pc == pc)
            cv_reference_step(&twins->twin);
    }
    return agreed;
}

static void free_twins(Twins *twins) {
    cv_state_free(&twins->real);
    cv_state_free(&twins->twin);
}

bool cv_seek_dependence(CvStepper *stepper) {
    const CvImage *image = stepper->loaded->image;
    Twins twins;
    start_twins(stepper, &twins);
    run_twins(&twins, UINT64_MAX);
    uint64_t bit =
        twins.real.end == CV_HALTED && twins.twin.end == CV_HALTED ? 0 : image->tape_length;
    while (bit < image->tape_length && !(cv_is_inout_bit(image, bit) && differ_in(&twins, bit)))
        bit++;
    free_twins(&twins);
    if (bit == image->tape_length)
        return false;
    start_twins(stepper, &twins);
    uint64_t moment = run_twins(&twins, bit);
    free_twins(&twins);
    cv_seek(stepper, moment);
    return !stepper->interrupted;
}
