// Every procedure takes (fuel, a, b, c). An action also takes a ref, and only adds to cells, so its
// inverse is the same with each sign changed. A function gives a value, and has no effects.
#include "tests/compiler/lang/recursing.h"

#include <inttypes.h>

enum { VALUES = 4, LOCAL = VALUES, NAMES, CELLS = 8, ACTIONS = 4, PROCS = ACTIONS + 2, W = 5 };
static const char *const names[NAMES] = {"fuel", "a", "b", "c", "local"};

typedef struct Term {
    char op; // '#' a number, 'n' a name, 't' table[x & 3], 'f' a call, '<' a shift; or as in C
    uint64_t number;
    const struct Term *parts[VALUES];
    const char *text;
} Term;

typedef struct {
    enum { PLAIN, IN_LOOP, IN_WITHIN, AFTER_CHANGE } setting;
    bool undone;
    const Term *call;
    const Term *cell; // or NULL, to hand the ref on
} Step;

typedef struct {
    unsigned widths[VALUES];
    bool recursive, has_inverse, keeps_changes;
    const Term *start; // of its local
    const Term *value; // what a function gives while it has fuel
    Step steps[3];
    unsigned step_count;
} Proc;

typedef struct {
    Dice dice;
    Proc procs[PROCS];
    int in; // the procedure being made; -1 for main
    uint64_t cells[CELLS];
} Maker;

static const uint64_t table[] = {3, 0, 6, 1};

#define BELOW(n) roll(&maker->dice, n)
#define TEXT(...) cv_format(ctx, __VA_ARGS__)

static const Term *kept(Term term) {
    return cv_copy(ctx, &term, 1, sizeof term);
}

static const Term *number(uint64_t value) {
    return kept((Term){'#', value, .text = TEXT("%" PRIu64, value)});
}

static const Term *name(uint64_t id) {
    return kept((Term){'n', id, .text = names[id]});
}

static const Term *binary(char op, const Term *x, const Term *y) {
    const char *sign = op == '<' ? "<<" : TEXT("%c", op);
    return kept((Term){op, 0, {x, y}, TEXT("(%s %s %s)", x->text, sign, y->text)});
}

static const Term *call_of(Maker *maker, unsigned callee, unsigned depth);

static const Term *any_term(Maker *maker, unsigned depth) {
    uint64_t kind = BELOW(depth ? 12 : 5);
    if (maker->in < 0 || kind < 2)
        return number(BELOW(7));
    if (kind < 5)
        return name(BELOW(NAMES));
    if (kind == 5)
        return call_of(maker, ACTIONS + BELOW(PROCS - ACTIONS), 0);
    const Term *x = name(BELOW(NAMES));
    if (kind == 6)
        return kept((Term){'t', 0, {x}, TEXT("table[%s & 3]", x->text)});
    if (kind == 7)
        return binary('<', number(1), x);
    const Term *y = any_term(maker, depth - 1);
    return binary("+-*^&"[BELOW(5)], x, y);
}

static const Term *argument(Maker *maker, unsigned position, unsigned depth) {
    uint64_t kind = BELOW(10);
    if (maker->in < 0 || kind < 2)
        return any_term(maker, depth);
    const Term *own = name(kind == 2 ? BELOW(NAMES) : position);
    for (uint64_t changes = kind < 5 ? 0 : 1 + (kind == 9); changes > 0; changes--) {
        const Term *by = any_term(maker, depth);
        char op = "+-^"[BELOW(3)];
        own = BELOW(4) ? binary(op, own, by) : binary(op, by, own);
    }
    return own;
}

static const Term *call_of(Maker *maker, unsigned callee, unsigned depth) {
    Term call = {'f', callee, .text = ""};
    bool has_fuel = maker->in >= 0 && maker->procs[maker->in].recursive;
    call.parts[0] = has_fuel ? binary('-', name(0), number(1)) : number(BELOW(4));
    for (unsigned i = 1; i < VALUES; i++)
        call.parts[i] = argument(maker, i, depth);
    for (unsigned i = 0; i < VALUES; i++)
        call.text = TEXT("%s%s%s", call.text, i ? ", " : "", call.parts[i]->text);
    if (callee >= ACTIONS)
        call.text = TEXT("p%u(%s)", callee, call.text);
    return kept(call);
}

// Those that are not recursive come first, and call only later ones.
static Step any_step(Maker *maker, unsigned first_callee) {
    Step step = {.undone = !BELOW(3)};
    step.setting = maker->in < 0 || BELOW(2) ? PLAIN : BELOW(AFTER_CHANGE);
    if (maker->in >= 0 && maker->procs[maker->in].keeps_changes)
        step.setting = AFTER_CHANGE;
    step.call = call_of(maker, first_callee + BELOW(ACTIONS - first_callee), 1);
    if (maker->in < 0 || !BELOW(3))
        step.cell = binary('&', any_term(maker, 0), number(CELLS - 1));
    return step;
}

static void make_procs(Maker *maker) {
    unsigned outer = BELOW(ACTIONS), widths[] = {2 + BELOW(2), W, W, 3};
    for (maker->in = 0; maker->in < PROCS; maker->in++) {
        Proc *proc = &maker->procs[maker->in];
        for (unsigned i = 0; i < VALUES; i++)
            proc->widths[i] = BELOW(8) ? widths[i] : 2 + BELOW(5);
        proc->recursive = maker->in >= (int)outer;
        proc->has_inverse = maker->in < ACTIONS && !BELOW(4);
        proc->keeps_changes = proc->has_inverse && !BELOW(3);
        const Term *first = name(BELOW(VALUES));
        proc->start = binary('*', first, number(3));
        if (maker->in >= ACTIONS) {
            const Term *call = call_of(maker, ACTIONS + BELOW(PROCS - ACTIONS), 1);
            proc->value = BELOW(3) ? binary('+', call, name(1 + BELOW(VALUES))) : call;
            continue;
        }
        proc->step_count = 1 + BELOW(2);
        for (unsigned i = 0; i < proc->step_count; i++)
            proc->steps[i] = any_step(maker, proc->recursive ? outer : (unsigned)maker->in + 1);
    }
}

static const char *step_text(const Step *step, bool inverted) {
    const char *call =
        TEXT("%sp%" PRIu64 "(%s, %s);", step->undone != inverted ? "undo " : "", step->call->number,
             step->call->text, step->cell ? TEXT("cells[%s]", step->cell->text) : "r");
    switch (step->setting) {
    case IN_LOOP: return TEXT("for local in 0 .. 2 { %s }", call);
    case IN_WITHIN: return TEXT("within { b += 3; } do { %s }", call);
    case AFTER_CHANGE: return TEXT("b += 3; %s", call);
    default: return call;
    }
}

static void write_body(CvText *text, const Proc *proc, bool inverted) {
    cv_printf(text, "    if (fuel != 0) {\n        var local : W = %s;\n", proc->start->text);
    for (unsigned i = 0; i < proc->step_count; i++)
        cv_printf(text, "        %s\n", step_text(&proc->steps[i], inverted));
    if (proc->value)
        cv_printf(text, "        return %s;\n    }\n    return a + b * c;\n}", proc->value->text);
    else
        cv_printf(text, "    }\n    r %s a * 1001; r %s b * 37; r %s c + fuel;\n}",
                  inverted ? "-=" : "+=", inverted ? "-=" : "+=", inverted ? "-=" : "+=");
}

static void write_proc(CvText *text, const Proc *proc, unsigned id, bool with_claims) {
    cv_printf(text, "proc p%u(", id);
    for (unsigned i = 0; i < VALUES; i++)
        cv_printf(text, "%s%s : %s", i ? ", " : "", names[i],
                  proc->widths[i] == W ? "W" : TEXT("%u", proc->widths[i]));
    cv_puts(text, proc->value ? ") -> W {\n" : ", ref r) {\n");
    if (with_claims)
        cv_puts(text, "    depth 4;\n    ensure a == old(a) && fuel == old(fuel);\n");
    write_body(text, proc, false);
    if (proc->has_inverse) {
        cv_puts(text, " inverse {\n");
        write_body(text, proc, true);
    }
    cv_puts(text, "\n");
}

static uint64_t cut(uint64_t value, unsigned width) {
    return value & ((UINT64_C(1) << width) - 1);
}

static uint64_t value_of(const Maker *maker, const Term *term, const uint64_t frame[NAMES]);

static const Proc *enter(const Maker *maker, const Term *call, const uint64_t caller[NAMES],
                         uint64_t frame[NAMES]) {
    const Proc *proc = &maker->procs[call->number];
    for (unsigned i = 0; i < VALUES; i++)
        frame[i] = cut(value_of(maker, call->parts[i], caller), proc->widths[i]);
    frame[LOCAL] = cut(value_of(maker, proc->start, frame), W);
    return proc;
}

static uint64_t value_of(const Maker *maker, const Term *term, const uint64_t frame[NAMES]) {
    if (term->op == '#' || term->op == 'n')
        return term->op == '#' ? term->number : frame[term->number];
    if (term->op == 'f') {
        uint64_t own[NAMES] = {0};
        const Proc *proc = enter(maker, term, frame, own);
        return cut(own[0] ? value_of(maker, proc->value, own) : own[1] + own[2] * own[3], W);
    }
    uint64_t x = value_of(maker, term->parts[0], frame);
    if (term->op == 't')
        return table[x & 3];
    uint64_t y = value_of(maker, term->parts[1], frame);
    switch (term->op) {
    case '+': return x + y;
    case '-': return x - y;
    case '*': return x * y;
    case '^': return x ^ y;
    case '&': return x & y;
    default: return y < 64 ? x << y : 0;
    }
}

static void run_step(Maker *maker, const Step *step, const uint64_t caller[NAMES], uint64_t cell,
                     bool inverted) {
    uint64_t frame[NAMES] = {0};
    const Proc *proc = enter(maker, step->call, caller, frame);
    cell = step->cell ? value_of(maker, step->cell, caller) : cell;
    inverted = inverted != step->undone;
    for (unsigned i = 0; frame[0] && i < proc->step_count; i++) {
        const Step *inner = &proc->steps[i];
        uint64_t b = frame[2], local = frame[LOCAL];
        if (inner->setting >= IN_WITHIN)
            frame[2] = cut(b + 3, proc->widths[2]);
        for (unsigned round = 0; round < (inner->setting == IN_LOOP ? 2 : 1); round++) {
            frame[LOCAL] = inner->setting == IN_LOOP ? round : local;
            run_step(maker, inner, frame, cell, inverted);
        }
        frame[LOCAL] = local;
        frame[2] = inner->setting == IN_WITHIN ? b : frame[2];
    }
    uint64_t amount = frame[1] * 1001 + frame[2] * 37 + frame[3] + frame[0];
    maker->cells[cell] += inverted ? -amount : amount;
}

Recursion random_recursion(uint64_t seed) {
    Maker *maker = &(Maker){.dice = {seed}};
    CvText text = {.ctx = ctx}, output = {.ctx = ctx};
    make_procs(maker);
    cv_printf(&text, "param W = %d;\nvar cells[%d] : 16;\nvar table[4] : 3;\n", W, CELLS);
    for (unsigned id = 0; id < PROCS; id++)
        write_proc(&text, &maker->procs[id], id, seed % 4 == 0);
    cv_puts(&text, "proc main() {\n");
    for (unsigned i = 0; i < CV_COUNT(table); i++)
        cv_printf(&text, "    table[%u] = %" PRIu64 ";\n", i, table[i]);
    maker->in = -1;
    for (uint64_t calls = 1 + !BELOW(3); calls > 0; calls--) {
        Step step = any_step(maker, 0);
        cv_printf(&text, "    %s\n", step_text(&step, false));
        run_step(maker, &step, (uint64_t[NAMES]){0}, 0, false);
    }
    cv_printf(&text, "    for i in 0 .. %d { out cells[i]; }\n}\n", CELLS);
    for (unsigned i = 0; i < CELLS; i++)
        cv_printf(&output, "%s%" PRIu64, i ? " " : "", cut(maker->cells[i], 16));
    return (Recursion){cv_string(&text), cv_string(&output)};
}
