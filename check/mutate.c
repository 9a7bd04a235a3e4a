#include "check/mutate.h"

#include <assert.h>

#include "vm/base/map.h"

enum { MOST_CHANGES = 8, NEARBY = 8, LONGEST_RUN = 16 };

typedef enum {
    RANDOMIZE,
    FLIP_A_BIT,
    STEP,
    SET_EXTREME,
    SET_CONSTANT,
    COPY_NEARBY,
    COPY_ANY,
    COPY_SEVERAL,
    COUNT_ALONG,
    KINDS_OF_CHANGE
} Change;

typedef struct {
    const CvExtent *view;
    uint64_t index;
} Field;

static void find_constants(CvContext *ctx, const CvImage *image, CvMutator *mutator) {
    CvMap seen = {0};
    CV_EACH (instr, image->program->code) {
        for (uint32_t i = 0; cv_class_of(instr->op) == CV_CLASS_BRANCH && i < 2; i++) {
            if (instr->operands[i].kind != CV_SIZE)
                continue;
            uint64_t value = cv_size_value(image, instr->operands[i].id);
            uint32_t *id = cv_map_slot(ctx, &seen, &value, sizeof value);
            if (*id == CV_NONE)
                CV_PUSH(ctx, mutator->constants, value);
            *id = 0;
        }
    }
}

CvMutator cv_mutator(CvContext *ctx, const CvImage *image, uint64_t seed) {
    CvMutator mutator = {.seed = cv_splitmix(~seed, 0)};
    for (uint32_t id = 0; id < image->program->symbols.count; id++) {
        CvExtent view = image->views[id];
        if (image->program->symbols.items[id].kind != CV_CAT || !view.width)
            continue;
        view.length = cv_usable_length(image, (CvOperand){CV_VIEW, id, NULL});
        if (view.length)
            CV_PUSH(ctx, mutator.views, view);
    }
    assert(mutator.views.count > 0);
    find_constants(ctx, image, &mutator);
    return mutator;
}

static uint64_t random_word(CvMutator *mutator) {
    return cv_splitmix(mutator->seed, mutator->rolls++);
}

uint64_t cv_roll(CvMutator *mutator, uint64_t sides) {
    return random_word(mutator) % sides;
}

// Each view is as likely as any other, so that a long array does not drown a single field.
static Field any_field(CvMutator *mutator) {
    const CvExtent *view = &mutator->views.items[cv_roll(mutator, mutator->views.count)];
    return (Field){view, cv_roll(mutator, view->length)};
}

// A view is taken as a ring.
static Field later(Field field, uint64_t distance) {
    return (Field){field.view, (field.index + distance) % field.view->length};
}

static Field nearby_field(CvMutator *mutator, Field field) {
    uint64_t distance = (1 + cv_roll(mutator, NEARBY)) % field.view->length;
    return later(field, cv_roll(mutator, 2) ? distance : field.view->length - distance);
}

static uint64_t get(CvBits tape, Field field) {
    return cv_field_get(tape.words, field.view->place + field.index * field.view->width,
                        field.view->width);
}

static void set(CvBits tape, Field field, uint64_t value) {
    cv_field_set(tape.words, field.view->place + field.index * field.view->width, field.view->width,
                 value);
}

static uint64_t extreme_value(CvMutator *mutator, unsigned width) {
    uint64_t values[] = {0, 1, (uint64_t)1 << (width - 1)};
    uint64_t value = values[cv_roll(mutator, CV_COUNT(values))];
    return cv_roll(mutator, 2) ? value : ~value;
}

// Mostly the value itself, but `<` turns at one of its neighbours.
static uint64_t at_or_beside(CvMutator *mutator, uint64_t value) {
    return cv_roll(mutator, 4) ? value : cv_roll(mutator, 2) ? value + 1 : value - 1;
}

static uint64_t some_constant(CvMutator *mutator) {
    uint32_t count = mutator->constants.count;
    return count ? mutator->constants.items[cv_roll(mutator, count)] : 0;
}

static void copy_several(CvMutator *mutator, CvBits tape, Field to) {
    Field from = any_field(mutator);
    if (cv_roll(mutator, 2)) // arrays are often compared element by element
        from.index = to.index;
    for (uint64_t i = 0, count = 1 + cv_roll(mutator, LONGEST_RUN); i < count; i++)
        set(tape, later(to, i), get(tape, later(from, i)));
}

// Fields that are sorted, or all different, are rare by chance.
static void count_along(CvMutator *mutator, CvBits tape, Field first) {
    uint64_t step = cv_roll(mutator, 2) ? 1 : UINT64_MAX, value = get(tape, first);
    for (uint64_t i = 1, count = 1 + cv_roll(mutator, LONGEST_RUN); i <= count; i++)
        set(tape, later(first, i), value + i * step);
}

static void change_once(CvMutator *mutator, CvBits tape) {
    Field field = any_field(mutator);
    uint64_t value = get(tape, field);
    switch ((Change)cv_roll(mutator, KINDS_OF_CHANGE)) {
    case RANDOMIZE: value = random_word(mutator); break;
    case FLIP_A_BIT: value ^= (uint64_t)1 << cv_roll(mutator, field.view->width); break;
    case STEP: value += cv_roll(mutator, 2) ? 1 : UINT64_MAX; break;
    case SET_EXTREME: value = extreme_value(mutator, field.view->width); break;
    case SET_CONSTANT: value = at_or_beside(mutator, some_constant(mutator)); break;
    case COPY_NEARBY: value = at_or_beside(mutator, get(tape, nearby_field(mutator, field))); break;
    case COPY_ANY: value = at_or_beside(mutator, get(tape, any_field(mutator))); break;
    case COPY_SEVERAL: copy_several(mutator, tape, field); return;
    case COUNT_ALONG: count_along(mutator, tape, field); return;
    case KINDS_OF_CHANGE: assert(false);
    }
    set(tape, field, value);
}

void cv_mutate(CvMutator *mutator, CvBits tape) {
    uint64_t changes = cv_roll(mutator, 2) ? 1 : 1 + cv_roll(mutator, MOST_CHANGES);
    for (uint64_t i = 0; i < changes; i++)
        change_once(mutator, tape);
}
