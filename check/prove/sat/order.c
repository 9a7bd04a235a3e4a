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
    Place *places; // by id
    CV_VEC(Task) tasks;
    uint32_t cursor; // after which the next part is placed
    bool may_go_back; // a way is being traced to its start, and nothing of it has been placed
    uint32_t last;   // of the operands in hand that have been placed, or 0
    uint32_t depth;  // of the part in hand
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
    if (walk->last && (walk->may_go_back || places[walk->last].label > places[walk->cursor].label))
        walk->cursor = walk->last;
    if (task.is_ready) {
        insert(places, task.id, walk->cursor);
        walk->cursor = task.id;
        walk->may_go_back = false;
    }
}

typedef struct {
    uint64_t label; // of its last factor
    uint32_t position;
    CvChainOperand operand;
} Labelled;

static int by_label(const void *a, const void *b) {
    const Labelled *x = a, *y = b;
    if (x->label != y->label)
        return x->label < y->label ? -1 : 1;
    return (x->position > y->position) - (x->position < y->position);
}

static void sort_chain(const Walk *walk, CvChain *chain) {
    Labelled *sorted = CV_NEW(walk->ctx, Labelled, chain->count);
    for (uint32_t i = 0; i < chain->count; i++) {
        CvMonomial product = chain->items[i].product;
        sorted[i] = (Labelled){0, i, chain->items[i]};
        for (uint32_t j = 0; j < product.count; j++)
            sorted[i].label = cv_max(sorted[i].label, walk->places[product.factors[j].key].label);
    }
    qsort(sorted, chain->count, sizeof *sorted, by_label);
    for (uint32_t i = 0; i < chain->count; i++)
        chain->items[i] = sorted[i].operand;
    cv_release(walk->ctx, sorted, chain->count * sizeof *sorted);
}

CvOrder cv_order_parts(CvContext *ctx, const CvCone *cone, const CvChains *chains) {
    uint32_t root = CV_LAST(cone->parts)->id;
    Walk walk = {.ctx = ctx, .cone = cone, .chains = chains, .places = CV_NEW(ctx, Place, root + 1)};
    CV_EACH (part, cone->parts) {
        walk.depth = 0;
        cv_visit_chained(cone, chains, *part, deepen, &walk);
        walk.places[(*part)->id].depth = walk.depth;
    }
    CV_PUSH(ctx, walk.tasks, {.id = root});
    while (walk.tasks.count)
        do_task(&walk, walk.tasks.items[--walk.tasks.count]);
    CvOrder order = {0};
    for (uint32_t id = walk.places[0].next; id; id = walk.places[id].next) {
        CV_PUSH(ctx, order, cone->terms->all.items[id]);
        if (chains->headed[id])
            sort_chain(&walk, chains->headed[id]);
    }
    cv_release(ctx, walk.places, (root + 1) * sizeof(Place));
    return order;
}
