// All coin strings or witnesses of one tape, as a graph. Its nodes are the distinct configurations
// at draws and the distinct endings, so paths that meet again are followed once.
#include "check/twin.h"
#include "vm/base/map.h"
#include "vm/run/reference.h"

enum {
    MOST_KEY_WORDS = 1 << 25, // 256 MiB, and as much again in the map
    PATHS_PER_STEP_BUDGET = 4,
    PATHS_SAMPLED = 16,
    MOST_SAMPLED_DRAWS = 1 << 21, // bits of one such path
    COST_OF_A_BRANCH = 100,
    // A key is the pc (and above it the node's `seen`), the number of clean bits, those bits, and
    // the tape's changes.
    KEY_HEADING = 2,
};

typedef struct {
    uint32_t key, key_size;
    uint32_t parent, value; // how it was first reached
    uint32_t first_edge, edges_in;
    unsigned width; // of its draw; 0 for an ending
    CvOutcome seen; // if tapes have twins: the output so far, or an ending's whole outcome
    bool halted;
    uint64_t result, errors;
    uint64_t longest; // steps, from the start
} Node;

typedef struct {
    uint32_t to;
    uint64_t steps;
} Edge;

typedef struct {
    CvExplorer *explorer;
    CvContext ctx; // for this tape only
    CvMap ids;
    CV_VEC(uint64_t) keys;
    CV_VEC(Node) nodes;
    CV_VEC(Edge) edges;
    bool stops_early; // on some path
} Graph;

static void append_to_path(CvExplorer *explorer, uint64_t at, unsigned width, uint64_t value) {
    while (explorer->path_words.count < cv_words_for(at + width))
        CV_PUSH(explorer->ctx, explorer->path_words, 0);
    cv_field_set(explorer->path_words.items, at, width, value);
}

static void record_path(Graph *graph, uint32_t parent, uint32_t value) {
    CvExplorer *explorer = graph->explorer;
    const Node *nodes = graph->nodes.items;
    uint64_t at = 0;
    for (uint32_t id = parent; id != CV_NONE; id = nodes[id].parent)
        at += nodes[id].width;
    explorer->path_length = at;
    for (uint32_t id = parent; id != CV_NONE; value = nodes[id].value, id = nodes[id].parent)
        append_to_path(explorer, at -= nodes[id].width, nodes[id].width, value);
}

static void push_configuration(Graph *graph) {
    CvExplorer *explorer = graph->explorer;
    CvState *state = &explorer->state;
    cv_settle(explorer->shared->engine, state);
    cv_clear_draw_register(state); // it is about to be overwritten, so it tells no two apart
    CV_PUSH(&graph->ctx, graph->keys, state->pc);
    CV_PUSH(&graph->ctx, graph->keys, state->clean.length);
    for (uint64_t at = 0; at < state->clean.length; at += 64)
        CV_PUSH(
            &graph->ctx, graph->keys,
            cv_field_get(state->clean.words, at, (unsigned)cv_min(64, state->clean.length - at)));
    cv_sort_changes(explorer);
    CV_EACH (change, explorer->changes) {
        CV_PUSH(&graph->ctx, graph->keys, change->word);
        CV_PUSH(&graph->ctx, graph->keys, change->flipped);
    }
    explorer->result.work += state->clean.length / 8;
}

static CvOutcome seen_after(Graph *graph, uint32_t parent) {
    CvExplorer *explorer = graph->explorer;
    CvOutcome output = cv_output_so_far(
        explorer, parent == CV_NONE ? CV_EMPTY_LIST : graph->nodes.items[parent].seen);
    return explorer->state.wanted_bits ? output : cv_ending_outcome(explorer, output);
}

// The node for where the state now stands, its tape's changes having been taken.
static uint32_t arrive(Graph *graph, uint32_t parent, uint32_t value, uint64_t errors) {
    const CvState *state = &graph->explorer->state;
    Node node = {.key = graph->keys.count,
                 .parent = parent,
                 .value = value,
                 .width = state->wanted_bits,
                 .halted = state->end == CV_HALTED,
                 .result = state->result,
                 .errors = errors};
    if (node.width) {
        push_configuration(graph);
    } else {
        graph->stops_early |= !node.halted;
        CV_PUSH(&graph->ctx, graph->keys, CV_NONE);
        CV_PUSH(&graph->ctx, graph->keys, node.halted ? ~errors : 0);
        CV_PUSH(&graph->ctx, graph->keys, node.halted ? node.result : 0);
    }
    if (graph->explorer->shared->has_twins) {
        node.seen = seen_after(graph, parent);
        graph->keys.items[node.key] ^= (uint64_t)node.seen << 32;
    }
    node.key_size = graph->keys.count - node.key;
    CV_PUSH(&graph->ctx, graph->keys, 0); // the spare word that reading fields needs
    uint32_t *id = cv_map_slot(&graph->ctx, &graph->ids, &graph->keys.items[node.key],
                               node.key_size * sizeof(uint64_t));
    if (*id != CV_NONE) {
        graph->keys.count = node.key;
        return *id;
    }
    CV_PUSH(&graph->ctx, graph->nodes, node);
    return *id = graph->nodes.count - 1;
}

static void resume(Graph *graph, const Node *node) {
    CvState *state = &graph->explorer->state;
    uint64_t *key = &graph->keys.items[node->key];
    if (!cv_state_restore(state, (uint32_t)key[0], (CvBits){key + KEY_HEADING, key[1]}))
        cv_out_of_memory(&graph->ctx);
    for (uint64_t at = KEY_HEADING + (key[1] + 63) / 64; at < node->key_size; at += 2)
        state->tape.words[key[at]] ^= key[at + 1];
}

// Runs on with this stream, which is then taken away again. Returns the doubt that stopped it.
static unsigned follow(CvExplorer *explorer, CvStream stream, uint64_t *errors) {
    CvState *state = &explorer->state;
    state->coins = state->witness = stream;
    unsigned doubt =
        cv_advance(explorer->shared, explorer->shared->engine, state, explorer->max_steps);
    state->coins.length = state->witness.length = 0;
    // They may be on the caller's stack, and a later draw of no bits would still look at them.
    state->coins.bits = state->witness.bits = (CvFill){.kind = CV_FILL_ZEROS};
    *errors = cv_take_changes(explorer);
    explorer->result.doubts |= doubt;
    explorer->result.work += COST_OF_A_BRANCH;
    return doubt;
}

static void branch(Graph *graph, uint32_t id, uint32_t value) {
    CvExplorer *explorer = graph->explorer;
    uint64_t words[] = {value, 0}, errors;
    unsigned width = graph->nodes.items[id].width;
    resume(graph, &graph->nodes.items[id]);
    unsigned doubt =
        follow(explorer, (CvStream){.bits.given = {words, width}, .length = width}, &errors);
    if (!doubt && !explorer->state.wanted_bits && cv_note_ending(explorer, errors))
        record_path(graph, id, value);
    uint32_t to = arrive(graph, id, value, errors);
    graph->nodes.items[to].edges_in++;
    CV_PUSH(&graph->ctx, graph->edges, {to, explorer->state.steps});
}

static unsigned spent_budget(const Graph *graph) {
    const CvExplorer *explorer = graph->explorer;
    if (explorer->shared->cancel.requested)
        return CV_DOUBT_INTERRUPTED;
    if (graph->keys.count > MOST_KEY_WORDS)
        return CV_DOUBT_MEMORY;
    // Once one path has passed its budget, the others can only still show a violation.
    if (explorer->result.doubts & CV_DOUBT_STEPS && explorer->result.steps >= CV_DEFAULT_MAX_STEPS)
        return CV_DOUBT_STEPS;
    uint64_t steps = cv_max(explorer->shared->check->max_steps, CV_DEFAULT_MAX_STEPS);
    return explorer->result.steps / PATHS_PER_STEP_BUDGET > steps ? CV_DOUBT_STEPS : 0;
}

// Breadth first, so that the first violation has the fewest draws. Returns the budget that ran out.
static unsigned build(Graph *graph) {
    uint64_t most_edges = cv_min(graph->explorer->shared->check->max_branches, INT32_MAX);
    arrive(graph, CV_NONE, 0, 0);
    graph->nodes.items[0].longest = graph->explorer->state.steps;
    for (uint32_t id = 0; id < graph->nodes.count; id++) {
        unsigned width = graph->nodes.items[id].width;
        graph->nodes.items[id].first_edge = graph->edges.count;
        if (width && cv_mask(width) >= most_edges - graph->edges.count)
            return CV_DOUBT_PATHS;
        for (uint32_t value = 0; width && value <= cv_mask(width); value++) {
            unsigned doubt = spent_budget(graph);
            if (doubt)
                return doubt;
            branch(graph, id, value);
        }
    }
    return 0;
}

// Where the graph is too large, a few whole paths may still show a violation.
static void sample_paths(CvExplorer *explorer) {
    // A path that passed its budget has used up the steps for this too.
    uint64_t steps_before = explorer->result.doubts & CV_DOUBT_STEPS ? 0 : explorer->result.steps;
    uint64_t errors;
    for (uint64_t i = 0;
         i < PATHS_SAMPLED && explorer->result.steps - steps_before < CV_DEFAULT_MAX_STEPS &&
         !explorer->shared->cancel.requested;
         i++) {
        CvFill fill = {.kind = i == 0   ? CV_FILL_ZEROS
                               : i == 1 ? CV_FILL_ONES
                                        : CV_FILL_RANDOM,
                       .seed = i};
        cv_state_reset(&explorer->state);
        unsigned doubt =
            follow(explorer, (CvStream){.bits = fill, .length = MOST_SAMPLED_DRAWS}, &errors);
        if (explorer->state.wanted_bits && fill.kind == CV_FILL_RANDOM)
            return; // a typical path is too long
        if (doubt || explorer->state.wanted_bits || !cv_note_ending(explorer, errors))
            continue;
        explorer->path_length = explorer->state.coins.used + explorer->state.witness.used;
        for (uint64_t at = 0; at < explorer->path_length; at += 64)
            append_to_path(explorer, at, 64, cv_fill_read(&fill, at, 64));
    }
}

// The nodes, each before all that it leads to. NULL if there is a cycle.
static uint32_t *in_order(Graph *graph) {
    uint32_t *order = CV_NEW(&graph->ctx, uint32_t, graph->nodes.count);
    uint32_t count = graph->nodes.items[0].edges_in == 0;
    for (uint32_t i = 0; i < count; i++) {
        const Node *node = &graph->nodes.items[order[i]];
        if (node->longest > graph->explorer->max_steps)
            graph->explorer->result.doubts |= CV_DOUBT_STEPS;
        for (uint64_t value = 0; node->width && value <= cv_mask(node->width); value++) {
            const Edge *edge = &graph->edges.items[node->first_edge + value];
            Node *next = &graph->nodes.items[edge->to];
            next->longest = cv_max(next->longest, node->longest + edge->steps);
            if (--next->edges_in == 0)
                order[count++] = edge->to;
        }
    }
    return count == graph->nodes.count ? order : NULL;
}

// The probability of each ending, by node. A draw's own is dropped once it has been passed on.
static CvDyadic *find_odds(Graph *graph, const uint32_t *order) {
    CvContext *ctx = &graph->ctx;
    CvDyadic *odds = CV_NEW(ctx, CvDyadic, graph->nodes.count);
    CV_VEC(CvDyadic) spare = {0};
    cv_dyadic_add(ctx, &odds[0], 1, 0);
    for (uint32_t i = 0; i < graph->nodes.count; i++) {
        const Node *node = &graph->nodes.items[order[i]];
        if (!node->width)
            continue;
        for (uint64_t value = 0; value <= cv_mask(node->width); value++) {
            CvDyadic *next = &odds[graph->edges.items[node->first_edge + value].to];
            if (!next->items && spare.count)
                *next = spare.items[--spare.count];
            cv_dyadic_add_scaled(ctx, next, odds[order[i]], 1, node->width);
            graph->explorer->result.work += next->count;
        }
        odds[order[i]].count = 0;
        CV_PUSH(ctx, spare, odds[order[i]]);
    }
    return odds;
}

static void weigh_endings(Graph *graph, const CvDyadic *odds) {
    CvExplorer *explorer = graph->explorer;
    CvTapeResult *result = &explorer->result;
    CvDyadic *of_result = CV_NEW(&graph->ctx, CvDyadic, graph->nodes.count);
    CvMap first_with = {0};
    result->loss.count = 0;
    for (uint32_t id = 0; id < graph->nodes.count; id++) {
        const Node *node = &graph->nodes.items[id];
        if (!node->halted)
            continue;
        uint32_t *first = cv_map_slot(&graph->ctx, &first_with, &node->result, sizeof node->result);
        *first = *first == CV_NONE ? id : *first;
        cv_dyadic_add_scaled(&graph->ctx, &of_result[*first], odds[id], 1, 0);
        cv_dyadic_add_scaled(explorer->ctx, &result->expected_errors, odds[id], node->errors, 0);
        cv_dyadic_add_scaled(explorer->ctx, &result->loss, odds[id], node->errors > 0, 0);
        cv_dyadic_add_scaled(explorer->ctx, &result->accepting, odds[id], node->result == 1, 0);
        if (cv_dyadic_reaches_two_thirds(of_result[*first])) {
            result->has_answer = true;
            result->answer = node->result;
        }
    }
    result->has_odds = true;
    if (!result->has_answer && !result->violation && !explorer->state.image->program->varies)
        result->violation = CV_HAS_NO_ANSWER;
}

static CvOutcome find_outcome(Graph *graph, const uint32_t *order) {
    CvExplorer *explorer = graph->explorer;
    CvOutcome *outcomes = CV_NEW(&graph->ctx, CvOutcome, graph->nodes.count);
    CvOutcome *by_edge = CV_NEW(&graph->ctx, CvOutcome, graph->edges.count);
    for (uint32_t i = graph->nodes.count; i-- > 0;) {
        const Node *node = &graph->nodes.items[order[i]];
        CvOutcome *by_value = by_edge + node->first_edge;
        for (uint64_t value = 0; node->width && value <= cv_mask(node->width); value++)
            by_value[value] = outcomes[graph->edges.items[node->first_edge + value].to];
        outcomes[order[i]] = node->width ? cv_draw_outcome(explorer->ctx, &explorer->twin.outcomes,
                                                           by_value, node->width)
                                         : node->seen;
    }
    return outcomes[0];
}

static void explore_graph(void *data) {
    Graph *graph = data;
    CvExplorer *explorer = graph->explorer;
    CvTapeResult *result = &explorer->result;
    unsigned spent = build(graph);
    if (spent) {
        sample_paths(explorer);
        result->doubts |= spent;
        return;
    }
    const uint32_t *order = in_order(graph);
    result->doubts |= order ? 0 : CV_DOUBT_CYCLE;
    if (!order || result->doubts)
        return;
    if (explorer->shared->has_twins)
        explorer->twin.outcome = find_outcome(graph, order);
    if (explorer->shared->random) {
        weigh_endings(graph, find_odds(graph, order));
    } else {
        result->has_answer = !graph->stops_early;
        result->answer = result->most_result;
    }
}

static void explore_guarded(void *data) {
    Graph *graph = data;
    if (!cv_guard(&graph->ctx, explore_graph, graph)) {
        graph->explorer->result.doubts |= CV_DOUBT_MEMORY;
        graph->explorer->result.has_answer = false;
        graph->explorer->shared->starved = true;
    }
}

void cv_explore_paths(CvExplorer *explorer) {
    Graph graph = {.explorer = explorer};
    bool survived = cv_guard(explorer->ctx, explore_guarded, &graph);
    cv_context_free(&graph.ctx);
    if (!survived)
        cv_out_of_memory(explorer->ctx);
}
