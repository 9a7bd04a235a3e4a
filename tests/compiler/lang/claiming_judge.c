// Walks a program with claims, forwards and backwards, as far as the first that fails.
#include <setjmp.h>

#include "tests/compiler/lang/claiming.h"

enum { MOST_STATEMENTS = 3000, MOST_SAVED = 16 };

typedef struct {
    uint64_t *fields;
    unsigned width, rank;
} Cell;

typedef struct {
    const Variable *variable;
    Cell cell;
} Copy;

// A claim that waits for its block to be left, with what it noted where it stands.
typedef struct {
    const Term *claim;
    struct {
        const Term *old;       // if this is the value of an `old`
        const uint64_t *field; // or else, the field that is to have this value
        uint64_t value;
    } saved[MOST_SAVED];
    unsigned count;
    CV_VEC(Copy) copies; // of all that is named by an `old` that uses a quantifier's variable
} Pending;

typedef struct {
    const ClaimingStart *start;
    const bool *deleted;
    Judgement judgement;
    Cell globals[MOST_NAMES], *frame;
    unsigned open_calls[ROUTINES], statements, coins_used;
    unsigned settings;
    bool in_inverse; // in one that the compiler generates, which has no claim but `depth`
    uint64_t given;  // by the last `return` or `halt`
    unsigned given_width;
    const Term *judging; // the claim or ghost that a fault would be laid to
    const Pending *pending;
    bool reads_copies;
    jmp_buf escape;
} World;

static uint64_t cut(uint64_t value, unsigned width) {
    return width < 64 ? value & ((1ULL << width) - 1) : value;
}

static uint64_t bits_at(const uint8_t *bytes, unsigned first, unsigned width) {
    uint64_t value = 0;
    for (unsigned i = 0; i < width; i++)
        value |= (uint64_t)(bytes[(first + i) / 8] >> (first + i) % 8 & 1) << i;
    return value;
}

static void stay_short(World *world, bool is_short) {
    if (is_short)
        return;
    world->judgement.too_long = true;
    longjmp(world->escape, 1);
}

static void judge(World *world, const Term *claim, bool holds) {
    ClaimCounts *counts = holds ? &world->judgement.held : &world->judgement.failed;
    counts->by_kind[claim->kind]++;
    for (Setting setting = 0; setting < SETTINGS; setting++)
        counts->by_setting[setting] += world->settings >> setting & 1;
    if (holds)
        return;
    world->judgement.broken = claim;
    longjmp(world->escape, 1);
}

static Cell *binding(World *world, const Variable *variable) {
    return &(variable->home == LOCAL ? world->frame : world->globals)[variable->slot];
}

static void bind(World *world, const Variable *variable, unsigned width, uint64_t value) {
    Cell *cell = binding(world, variable);
    *cell = (Cell){CV_NEW(ctx, uint64_t, fields_in(variable->rank)), width, variable->rank};
    cell->fields[0] = cut(value, width);
}

static uint64_t value_of(World *world, const Term *term);
static TermKind perform(World *world, const Term *term, bool backwards);

static Cell locate(World *world, const Term *place) {
    Cell cell = *binding(world, place->variable);
    if (world->reads_copies)
        CV_EACH (copy, world->pending->copies)
            cell = copy->variable == place->variable ? copy->cell : cell;
    CV_EACH (index, place->parts)
        cell.fields += value_of(world, *index) * fields_in(--cell.rank);
    return cell;
}

static uint64_t apply(World *world, TermKind op, uint64_t a, uint64_t b) {
    switch (op) {
    case T_ADD: return a + b;
    case T_SUB: return a - b;
    case T_XOR: return a ^ b;
    case T_SET: return b;
    case T_MUL: return a * b;
    case T_AND: return a & b;
    case T_LESS: return a < b;
    case T_EQUAL: return a == b;
    case T_DIFFERENT: return a != b;
    default:
        if (b)
            return a / b;
        judge(world, world->judging, false);
        return 0;
    }
}

static uint64_t call(World *world, const Term *term, bool backwards) {
    const Routine *callee = term->callee;
    Cell frame[MOST_NAMES], *outer_frame = world->frame;
    uint64_t count = value_of(world, term->parts.items[0]), outer_given = world->given;
    unsigned outer_settings = world->settings, outer_width = world->given_width;
    bool outer_inverse = world->in_inverse;
    if (callee->ref)
        frame[callee->ref->slot] = locate(world, term->parts.items[1]);
    world->frame = frame;
    world->given_width = callee->width;
    bind(world, callee->count, callee->count->width, count);
    if (callee->ref && world->open_calls[callee->id]++)
        world->settings |= 1U << IN_RECURSION;

    if (callee->body->parts.count) {
        const Term *first = callee->body->parts.items[0];
        if (first->kind == T_DEPTH && !world->deleted[first->line])
            judge(world, first, world->open_calls[callee->id] <= first->number);
    }
    // What is left out is a matter of the text: a body that runs as it is written has its claims.
    bool by_hand = backwards && callee->inverse_body;
    world->in_inverse = backwards && !by_hand;
    perform(world, by_hand ? callee->inverse_body : callee->body, world->in_inverse);

    uint64_t given = world->given;
    world->open_calls[callee->id] -= callee->ref != NULL;
    world->frame = outer_frame;
    world->given = outer_given;
    world->given_width = outer_width;
    world->settings = outer_settings;
    world->in_inverse = outer_inverse;
    return given;
}

static uint64_t quantify(World *world, const Term *term) {
    uint64_t from = value_of(world, term->parts.items[0]), total = 0;
    uint64_t to = value_of(world, term->parts.items[1]);
    for (uint64_t i = from; i < to; i++) {
        bind(world, term->variable, 64, i);
        uint64_t each = value_of(world, term->parts.items[2]);
        if (term->kind == T_ALL && !each)
            return 0;
        total += each;
    }
    return term->kind == T_ALL ? 1 : total;
}

static uint64_t value_of(World *world, const Term *term) {
    const Term *const *parts = term->parts.items;
    switch (term->kind) {
    case T_NUMBER: return term->number;
    case T_PLACE: return *locate(world, term).fields;
    case T_RESULT: return world->given;
    case T_CALL: return call(world, term, false);
    case T_ALL:
    case T_SUM: return quantify(world, term);
    case T_BOTH: return value_of(world, parts[0]) && value_of(world, parts[1]);
    case T_EITHER: return value_of(world, parts[0]) || value_of(world, parts[1]);
    case T_OLD_COPIED: {
        world->reads_copies = true;
        uint64_t then = value_of(world, parts[0]);
        world->reads_copies = false;
        return then;
    }
    case T_OLD: {
        unsigned i = 0;
        while (world->pending->saved[i].old != term)
            i++;
        return world->pending->saved[i].value;
    }
    default: break;
    }
    uint64_t left = value_of(world, parts[0]);
    return apply(world, term->kind, left, value_of(world, parts[1]));
}

// ---- Claims ----

static void save(Pending *pending, const Term *old, const uint64_t *field, uint64_t value) {
    cr_assert_lt(pending->count, MOST_SAVED);
    pending->saved[pending->count].old = old;
    pending->saved[pending->count].field = field;
    pending->saved[pending->count++].value = value;
}

static void copy_variables(World *world, Pending *pending, const Term *term) {
    if (term->kind == T_PLACE && term->variable->width) {
        Cell cell = *binding(world, term->variable);
        cell.fields = cv_copy(ctx, cell.fields, fields_in(cell.rank), sizeof *cell.fields);
        CV_PUSH(ctx, pending->copies, ((Copy){term->variable, cell}));
    }
    CV_EACH (part, term->parts)
        copy_variables(world, pending, *part);
}

static void save_olds(World *world, Pending *pending, const Term *term) {
    if (term->kind == T_OLD)
        save(pending, term, NULL, value_of(world, term->parts.items[0]));
    else if (term->kind == T_OLD_COPIED)
        copy_variables(world, pending, term);
    else
        CV_EACH (part, term->parts)
            save_olds(world, pending, *part);
}

static Pending note(World *world, const Term *claim) {
    Pending noted = {claim}, *pending = &noted;
    world->judging = claim;
    if (claim->kind == T_ENSURE) {
        save_olds(world, pending, claim);
    } else if (claim->kind == T_ENSURE_UPDATE) {
        uint64_t amount = value_of(world, claim->parts.items[1]);
        Cell cell = locate(world, claim->parts.items[0]);
        save(pending, NULL, cell.fields,
             cut(apply(world, claim->op, *cell.fields, amount), cell.width));
    } else {
        CV_EACH (place, claim->parts) {
            Cell cell = locate(world, *place);
            for (unsigned i = 0; i < fields_in(cell.rank); i++)
                save(pending, NULL, &cell.fields[i], cell.fields[i]);
        }
    }
    world->judging = NULL;
    return noted;
}

static void settle(World *world, const Pending *pending, bool is_early) {
    const Term *claim = pending->claim;
    unsigned outer_settings = world->settings;
    world->judging = claim;
    world->pending = pending;
    world->settings |= (unsigned)is_early << AT_EARLY_EXIT;
    bool holds = claim->kind != T_ENSURE || value_of(world, claim->parts.items[0]);
    for (unsigned i = 0; i < pending->count; i++)
        holds &= pending->saved[i].old || *pending->saved[i].field == pending->saved[i].value;
    judge(world, claim, holds);
    world->judging = NULL;
    world->settings = outer_settings;
}

static void perform_claim(World *world, const Term *claim) {
    world->judging = claim;
    if (claim->kind == T_GHOST)
        perform(world, claim->parts.items[0], false);
    judge(world, claim, claim->kind == T_GHOST || value_of(world, claim->parts.items[0]));
    world->judging = NULL;
}

// ---- Statements. Each gives the kind of jump that ended it, or T_BLOCK. ----

static bool is_passed_over(World *world, const Term *claim) {
    // A procedure that a claim or a ghost calls is there only for its value.
    if (world->deleted[claim->line] || claim->kind == T_DEPTH || world->judging)
        return true;
    world->judgement.left_out += world->in_inverse;
    return world->in_inverse;
}

// The claims that wait for its end are judged in the order of the text.
static TermKind perform_block(World *world, const Term *block) {
    CV_VEC(Pending) waiting = {0};
    TermKind end = T_BLOCK;
    for (size_t i = 0; i < block->parts.count && end == T_BLOCK; i++) {
        const Term *term = block->parts.items[i];
        if (term->kind < T_ASSERT) {
            end = perform(world, term, false);
        } else if (is_passed_over(world, term)) {
            continue;
        } else if (term->kind == T_ASSERT || term->kind == T_ASSUME || term->kind == T_GHOST) {
            perform_claim(world, term);
        } else {
            Pending pending = note(world, term);
            CV_PUSH(ctx, waiting, pending);
        }
    }
    CV_EACH (pending, waiting)
        settle(world, pending, end != T_BLOCK);
    return end;
}

// Takes back a block's statements, from the last to number `first`. A variable is there before the
// statements that use it, whichever way they run.
static void take_back(World *world, const Term *block, size_t first) {
    if (first == block->parts.count)
        return;
    const Term *term = block->parts.items[first];
    if (term->kind == T_VAR)
        perform(world, term, false);
    take_back(world, block, first + 1);
    if (term->kind >= T_ASSERT)
        world->judgement.left_out += !world->deleted[term->line] && term->kind != T_DEPTH;
    else if (term->kind != T_VAR)
        perform(world, term, true);
}

static TermKind loop(World *world, const Term *term, bool backwards) {
    for (uint64_t i = 0; i < term->number; i++) {
        bind(world, term->variable, 64, backwards ? term->number - 1 - i : i);
        TermKind end = perform(world, term->parts.items[0], backwards);
        if (end == T_RETURN || end == T_HALT)
            return end;
        if (end == T_BREAK)
            break;
    }
    return T_BLOCK;
}

static void undo(World *world, const Term *term, bool backwards) {
    bool outer_inverse = world->in_inverse;
    unsigned outer_settings = world->settings;
    world->in_inverse = true;
    world->settings |= 1U << UNDER_UNDO;
    perform(world, term, !backwards);
    world->in_inverse = outer_inverse;
    world->settings = outer_settings;
}

static void within(World *world, const Term *term, bool backwards) {
    unsigned outer_settings = world->settings;
    world->settings |= 1U << IN_WITHIN;
    perform(world, term->parts.items[0], false);
    perform(world, term->parts.items[1], backwards);
    undo(world, term->parts.items[0], false);
    world->settings = outer_settings;
}

static void update(World *world, const Term *term, bool backwards) {
    TermKind op = !backwards || term->op == T_XOR ? term->op : term->op == T_ADD ? T_SUB : T_ADD;
    uint64_t amount = value_of(world, term->parts.items[1]);
    Cell cell = locate(world, term->parts.items[0]);
    *cell.fields = cut(apply(world, op, *cell.fields, amount), cell.width);
}

static void draw(World *world, Cell cell) {
    stay_short(world, world->coins_used + cell.width <= 8 * START_BYTES);
    *cell.fields = bits_at(world->start->coins, world->coins_used, cell.width);
    world->coins_used += cell.width;
}

static TermKind perform(World *world, const Term *term, bool backwards) {
    const Term *const *parts = term->parts.items;
    size_t count = term->parts.count;
    stay_short(world, world->statements++ < MOST_STATEMENTS);
    switch (term->kind) {
    case T_VAR:
        bind(world, term->variable, term->variable->width, count ? value_of(world, parts[0]) : 0);
        break;
    case T_UPDATE: update(world, term, backwards); break;
    case T_OUT: value_of(world, parts[0]); break;
    case T_RAND: draw(world, locate(world, parts[0])); break;
    case T_CALL: call(world, term, backwards); break;
    case T_UNDO: undo(world, parts[0], backwards); break;
    case T_WITHIN: within(world, term, backwards); break;
    case T_BLOCK:
        if (!backwards)
            return perform_block(world, term);
        take_back(world, term, 0);
        break;
    case T_FOR: return loop(world, term, backwards);
    case T_IF:
        if (value_of(world, parts[0]))
            return perform(world, parts[1], backwards);
        return count > 2 ? perform(world, parts[2], backwards) : T_BLOCK;
    default:
        if (count)
            world->given = cut(value_of(world, parts[0]), world->given_width);
        return term->kind;
    }
    return T_BLOCK;
}

Judgement judge_claiming(const Claiming *program, const ClaimingStart *start, const bool *deleted) {
    World *world = CV_NEW(ctx, World, 1);
    *world = (World){.start = start,
                     .deleted = deleted,
                     .frame = CV_NEW(ctx, Cell, MOST_NAMES),
                     .given_width = 64};
    CV_EACH (each, program->globals) {
        const Variable *variable = *each;
        const uint8_t *bytes = variable->home == ON_TAPE ? start->tape : start->input;
        bind(world, variable, variable->width, 0);
        for (unsigned i = 0; variable->home != GLOBAL && i < fields_in(variable->rank); i++)
            binding(world, variable)->fields[i] =
                bits_at(bytes, variable->start + i * variable->width, variable->width);
    }
    if (!setjmp(world->escape)) {
        perform(world, program->main, false);
        world->judgement.result = world->given;
    }
    return world->judgement;
}
