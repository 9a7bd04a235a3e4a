// A depth-first walk that takes the deepest operand first. It puts each part just after the last of
// its operands, so what a second way meets anew is interleaved with what the first has placed.
#include "check/prove/sat/order.h"

#include <stdlib.h>

enum { WIDEST_STEP_BITS = 32, DEEPEST_SIDE_BRANCH = 24 };

// The parts that have been placed are a list that starts at id 0. Labels rise along it.
typedef struct {
    uint64_t label; // 0 until it is placed
    uint32_t next;  // or 0
    uint32_t depth;
} Place;

// A part, or with `is_ready` one whose operands have been placed.
typedef struct {
    uint32_t id, depth;
    bool is_ready;
    bool is_chained; // a chain's operands have nothing to do with one another
} Task;

typedef struct {
    CvContext *ctx;
    const CvCone *cone;
    const CvChains *chains;
    bool by_index;
    Place *places; // by id
    CV_VEC(Task) tasks;
    uint32_t cursor;  // after which the next part is placed
    bool may_go_back; // a way is being traced to its start, and nothing of it has been placed
    uint32_t last;    // of the operands in hand that have been placed, or 0
    uint32_t depth;   // of the part in hand
} Walk;

static uint64_t distance(const Place *places, uint32_t from, uint32_t to) {
    return (to ? places[to].label : UINT64_MAX) - places[from].label;
}

// Dietz and Sleator's rule for making room: spread the first k that span more than k * k labels.
static void insert(Place *places, uint32_t id, uint32_t after) {
    uint64_t count = 2;
    uint32_t end = places[after].next;
    for (; end && distance(places, after, end) <= count * count; count++)
        end = places[end].next;
    uint64_t step = cv_min(distance(places, after, end) / count, (uint64_t)1 << WIDEST_STEP_BITS);
    places[id].next = places[after].next;
    places[after].next = id;
    for (uint32_t at = after; places[at].next != end; at = places[at].next)
        places[places[at].next].label = places[at].label + step;
}

static void deepen(void *data, const CvFormula *operand) {
    Walk *walk = data;
    walk->depth = (uint32_t)cv_max(walk->depth, walk->places[operand->id].depth + 1);
}

static void meet(void *data, const CvFormula *operand) {
    Walk *walk = data;
    const Place *place = &walk->places[operand->id];
    if (!place->label)
        CV_PUSH(walk->ctx, walk->tasks, {operand->id, place->depth, false, false});
    else if (place->label > walk->places[walk->last].label)
        walk->last = operand->id;
}

// The tasks are a stack, so the deepest goes last.
static int by_depth(const void *a, const void *b) {
    const Task *x = a, *y = b;
    if (x->depth != y->depth)
        return x->depth < y->depth ? -1 : 1;
    return (x->id < y->id) - (x->id > y->id);
}

// A side branch stays with the way that it joins, though it may read a part that is further back.
static void do_task(Walk *walk, Task task) {
    Place *places = walk->places;
    if (places[task.id].label)
        return;
    if (!task.is_ready) {
        walk->may_go_back |= task.is_chained || task.depth > DEEPEST_SIDE_BRANCH;
        CV_PUSH(walk->ctx, walk->tasks, {.id = task.id, .is_ready = true});
    }
    uint32_t first = walk->tasks.count;
    walk->last = 0;
    cv_visit_chained(walk->cone, walk->chains, walk->cone->terms->all.items[task.id], meet, walk);
    qsort(walk->tasks.items + first, walk->tasks.count - first, sizeof(Task), by_depth);
    for (uint32_t i = first; i < walk->tasks.count; i++)
        walk->tasks.items[i].is_chained = walk->chains->headed[task.id];
    if (walk->last && (walk->may_go_back || walk->by_index ||
                       places[walk->last].label > places[walk->cursor].label))
        walk->cursor = walk->last;
    if (task.is_ready) {
        insert(places, task.id, walk->cursor);
        walk->cursor = task.id;
        walk->may_go_back = false;
    }
}

// What is at `position` in some list, to be sorted.
typedef struct {
    uint64_t key;
    uint32_t position;
} Keyed;

static int by_key(const void *a, const void *b) {
    const Keyed *x = a, *y = b;
    if (x->key != y->key)
        return x->key < y->key ? -1 : 1;
    return (x->position > y->position) - (x->position < y->position);
}

static void sort(Keyed *items, uint32_t count) {
    if (items)
        qsort(items, count, sizeof *items, by_key);
}

static void sort_chain(const Walk *walk, CvChain *chain) {
    Keyed *sorted = CV_NEW(walk->ctx, Keyed, chain->count);
    CvChainOperand *written = cv_copy(walk->ctx, chain->items, chain->count, sizeof *written);
    for (uint32_t i = 0; i < chain->count; i++) {
        CvMonomial product = written[i].product;
        sorted[i].position = i;
        for (uint32_t j = 0; j < product.count; j++)
            sorted[i].key = cv_max(sorted[i].key, walk->places[product.factors[j].key].label);
    }
    sort(sorted, chain->count);
    for (uint32_t i = 0; i < chain->count; i++)
        chain->items[i] = written[sorted[i].position];
}

// The starts of the views are sorted among the unknowns, so each follows that of its own.
static void place_by_index(Walk *walk) {
    const CvImage *image = walk->cone->terms->image;
    CV_VEC(Keyed) places = {0}, indices = {0};
    for (uint32_t id = 0; image && id < image->program->symbols.count; id++)
        if (image->program->symbols.items[id].kind == CV_CAT)
            CV_PUSH(walk->ctx, places, {image->views[id].place, 0});
    CV_EACH (unknown, walk->cone->unknowns)
        CV_PUSH(walk->ctx, places, {(*unknown)->ring.modulus, (*unknown)->id});
    sort(places.items, places.count);
    uint64_t start = 0;
    CV_EACH (place, places) {
        if (place->position)
            CV_PUSH(walk->ctx, indices, {place->key - start, place->position});
        else
            start = place->key;
    }
    sort(indices.items, indices.count);
    CV_EACH (index, indices) {
        insert(walk->places, index->position, walk->cursor);
        walk->cursor = index->position;
    }
}

CvOrder cv_order_parts(CvContext *ctx, const CvCone *cone, const CvChains *chains,
                       CvOrdering ordering) {
    uint32_t root = CV_LAST(cone->parts)->id;
    Walk walk = {.ctx = ctx,
                 .cone = cone,
                 .chains = chains,
                 .by_index = ordering.by_index,
                 .places = CV_NEW(ctx, Place, root + 1)};
    CV_EACH (part, cone->parts) {
        walk.depth = 0;
        cv_visit_chained(cone, chains, *part, deepen, &walk);
        walk.places[(*part)->id].depth = walk.depth;
    }
    if (ordering.by_index)
        place_by_index(&walk);
    CV_PUSH(ctx, walk.tasks, {.id = root});
    while (walk.tasks.count)
        do_task(&walk, walk.tasks.items[--walk.tasks.count]);
    CvOrder order = {0};
    for (uint32_t id = walk.places[0].next; id; id = walk.places[id].next) {
        CV_PUSH(ctx, order, cone->terms->all.items[id]);
        if (chains->headed[id] && !ordering.as_written)
            sort_chain(&walk, chains->headed[id]);
    }
    cv_release(ctx, walk.places, (root + 1) * sizeof(Place));
    return order;
}
