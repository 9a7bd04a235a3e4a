#include "check/prove/memory.h"

enum { LEVEL_BITS = 3, FAN = 1 << LEVEL_BITS };

typedef struct CvMemoryNode {
    uint64_t owner;
    uint64_t collection; // the last that reached it
    union {
        struct CvMemoryNode *children[FAN];
        CvCell cells[FAN];
    };
} Node;

static const Node empty;

unsigned cv_levels_for(uint64_t size) {
    return (unsigned)cv_max(1, (cv_clog2(size) + LEVEL_BITS - 1) / LEVEL_BITS);
}

CvCell cv_memory_get(const CvMemory *memory, uint64_t address) {
    const Node *node = memory->root;
    for (unsigned level = memory->levels - 1; node && level; level--)
        node = node->children[(address >> level * LEVEL_BITS) % FAN];
    return (node ? node : &empty)->cells[address % FAN];
}

void cv_memory_set(CvTerms *terms, CvMemory *memory, uint64_t owner, uint64_t address,
                   CvCell cell) {
    Node **link = &memory->root;
    for (unsigned level = memory->levels - 1;; level--) {
        if (!*link || (*link)->owner != owner) {
            Node *own = cv_take_block(terms, sizeof *own);
            CV_PUSH(terms->ctx, terms->heap.young_nodes, own);
            *own = *(*link ? *link : &empty);
            own->owner = owner;
            *link = own;
        }
        if (level == 0)
            break;
        link = &(*link)->children[(address >> level * LEVEL_BITS) % FAN];
    }
    (*link)->cells[address % FAN] = cell;
}

static void compare(CvTerms *terms, const Node *a, const Node *b, unsigned level, uint64_t prefix,
                    CvCellVisitor *visit, void *data) {
    if (a == b)
        return;
    cv_spend_ticks(terms, 2 * (uint64_t)FAN);
    a = a ? a : &empty;
    b = b ? b : &empty;
    for (unsigned i = 0; i < FAN; i++) {
        if (level)
            compare(terms, a->children[i], b->children[i], level - 1, prefix * FAN + i, visit,
                    data);
        else if (a->cells[i].writer != b->cells[i].writer ||
                 !cv_same(a->cells[i].value, b->cells[i].value))
            visit(data, prefix * FAN + i, a->cells[i], b->cells[i]);
    }
}

void cv_memory_compare(CvTerms *terms, const CvMemory *a, const CvMemory *b, CvCellVisitor *visit,
                       void *data) {
    compare(terms, a->root, b->root, a->levels - 1, 0, visit, data);
}

// An old node is looked through too, since its owner may have changed it in place.
static uint64_t mark(Node *node, unsigned level, uint64_t collection) {
    if (!node || node->collection == collection)
        return 0;
    assert(node->collection < collection);
    node->collection = collection;
    uint64_t bytes = sizeof *node;
    for (unsigned i = 0; i < FAN; i++) {
        if (level)
            bytes += mark(node->children[i], level - 1, collection);
        else
            cv_mark_term(node->cells[i].value.term);
    }
    return bytes;
}

uint64_t cv_mark_memory(const CvTerms *terms, const CvMemory *memory) {
    return mark(memory->root, memory->levels - 1, terms->heap.collections);
}

void cv_sweep_memories(CvTerms *terms) {
    CvHeap *heap = &terms->heap;
    uint32_t survivors = 0;
    CV_EACH (node, heap->young_nodes) {
        if ((*node)->collection == heap->collections)
            heap->young_nodes.items[survivors++] = *node;
        else
            cv_free_block(terms, *node, sizeof(Node));
    }
    heap->young_nodes.count = survivors;
}
