// Random tapes, and the extreme ones that tend to break programs.
#include "check/tapes.h"

enum { DENSITIES = 8, WHOLE_TAPES = 2 + 2 * DENSITIES, MOST_FIELDS = 4096 };

typedef enum { ZEROS, ONES, RANDOM } Ground;

// One field at an extreme, on a ground: `low`, or its top bit alone, or the complement.
static const struct {
    Ground ground;
    unsigned low;
    bool top, complement;
} patterns[] = {
    {RANDOM, 0, false, true}, {RANDOM, 0, false, false}, {ZEROS, 0, false, true},
    {ONES, 0, false, false},  {RANDOM, 1, false, false}, {RANDOM, 1, false, true},
    {RANDOM, 0, true, false}, {RANDOM, 0, true, true},
};

static uint64_t fields_of(const CvImage *image, uint32_t symbol) {
    bool on_tape =
        image->program->symbols.items[symbol].kind == CV_CAT && image->views[symbol].width;
    return on_tape ? cv_usable_length(image, (CvOperand){CV_VIEW, symbol, NULL}) : 0;
}

// A long view is represented by fields spread evenly along it, its first and last among them.
static uint64_t fields_chosen(const CvImage *image, uint32_t symbol) {
    return cv_min(fields_of(image, symbol), MOST_FIELDS);
}

static uint64_t field_count(const CvImage *image) {
    uint64_t count = 0;
    for (uint32_t symbol = 0; symbol < image->program->symbols.count; symbol++)
        count += fields_chosen(image, symbol);
    return count;
}

uint64_t cv_extreme_tape_count(const CvImage *image) {
    uint64_t fields = field_count(image);
    return fields ? WHOLE_TAPES + fields * CV_COUNT(patterns) : 0;
}

// Each bit is 1 with probability 2^-thinning, or with `dense` 0 with that probability.
static void lay_ground(CvExplorer *explorer, Ground ground, uint64_t seed, unsigned thinning,
                       bool dense) {
    const CvShared *shared = explorer->shared;
    seed = cv_splitmix(cv_splitmix(shared->check->seed, ground), seed);
    for (uint64_t word = shared->first_word; word < shared->end_word; word++) {
        uint64_t bits = ground == ZEROS ? 0 : UINT64_MAX;
        for (unsigned i = 0; ground == RANDOM && i < thinning; i++)
            bits &= cv_splitmix(seed, word * thinning + i);
        explorer->tape.words[word] =
            (dense ? ~bits : bits) &
            cv_mask((unsigned)cv_min(64, explorer->tape.length - word * 64));
    }
}

static void set_extreme_field(CvExplorer *explorer, uint64_t number) {
    const CvImage *image = explorer->state.image;
    uint64_t fields = cv_max(1, field_count(image)), field = number % fields,
             pattern = number / fields;
    lay_ground(explorer, patterns[pattern].ground, ~number, 1, false);
    uint32_t symbol = 0;
    for (; field >= fields_chosen(image, symbol); symbol++)
        field -= fields_chosen(image, symbol);
    const CvExtent *view = &image->views[symbol];
    uint64_t element =
        field * (fields_of(image, symbol) - 1) / cv_max(1, fields_chosen(image, symbol) - 1);
    uint64_t value =
        patterns[pattern].top ? (uint64_t)1 << (view->width - 1) : patterns[pattern].low;
    cv_field_set(explorer->tape.words, view->place + element * view->width, view->width,
                 patterns[pattern].complement ? ~value : value);
}

void cv_set_extreme_tape(CvExplorer *explorer, uint64_t number) {
    if (number < 2)
        lay_ground(explorer, number ? ONES : ZEROS, 0, 0, false);
    else if (number < WHOLE_TAPES)
        lay_ground(explorer, RANDOM, number << 40, (unsigned)number / 2 + 1, number % 2);
    else
        set_extreme_field(explorer, number - WHOLE_TAPES);
    cv_explorer_set_tape(explorer, explorer->tape);
}

void cv_set_random_tape(CvExplorer *explorer, uint64_t number) {
    lay_ground(explorer, RANDOM, number, 1, false);
    cv_explorer_set_tape(explorer, explorer->tape);
}
