// Makes a program with claims. Real code keeps to what the compiler can undo, by sets of names that
// it may not write. Claims know no such rules, and whether one is true is left to chance.
#include <inttypes.h>

#include "tests/compiler/lang/claiming.h"

typedef uint64_t Names; // a bit for each slot

typedef struct {
    Names visible, ghosts, frozen, counters;
    bool is_ghost;  // ghost code, which stands on one line
    bool undoable;  // it is run backwards too
    bool may_leave; // by `return` or `halt`
    bool in_loop;   // and `break` may leave that
} Rules;

typedef struct {
    Dice dice;
    Claiming program;
    const Variable *scope[MOST_NAMES];
    unsigned names, serial;
    Rules rules;
    Names read; // since it was last cleared
    CvText ghost_line;
    bool may_use_old, may_use_result, may_fault, has_recursion;
    Routine routines[ROUTINES], function, ghost_function, ghost_routine;
    const Routine *routine; // NULL in main
} Maker;

#define TEXT(...) cv_format(ctx, __VA_ARGS__)
#define BELOW(n) ((unsigned)roll(&maker->dice, n))
#define ONE_IN(n) (BELOW(n) == 0)
#define TERM(kind, text, ...) term_of(kind, text, (const Term *[4]){__VA_ARGS__})

static const char *const spellings[] = {"+", "-",  "^",  "",   "*",  "&",
                                        "<", "==", "!=", "&&", "||", "/"};

static Term *term_of(TermKind kind, const char *text, const Term *const parts[4]) {
    Term *term = cv_copy(ctx, &(Term){.kind = kind, .text = text}, 1, sizeof *term);
    for (unsigned i = 0; parts[i]; i++)
        CV_PUSH(ctx, term->parts, parts[i]);
    return term;
}

static Names only(const Variable *variable) {
    return (Names)1 << variable->slot;
}

// ---- Text and names ----

static void write_line(Maker *maker, const char *text) {
    if (maker->rules.is_ghost)
        cv_printf(&maker->ghost_line, "%s ", text);
    else
        CV_PUSH(ctx, maker->program.lines, ((TextLine){text, false}));
}

static Term *write_free_line(Maker *maker, Term *term, const char *text) {
    CV_PUSH(ctx, maker->program.lines, ((TextLine){text, true}));
    term->line = (unsigned)maker->program.lines.count;
    return term;
}

static unsigned some_width(Maker *maker) {
    return ONE_IN(8) ? 64 : 1 + BELOW(ONE_IN(2) ? 3 : 16);
}

static Variable *declare(Maker *maker, unsigned width, unsigned rank) {
    cr_assert_lt(maker->names, MOST_NAMES);
    Variable *variable = CV_NEW(ctx, Variable, 1);
    *variable = (Variable){TEXT("v%u", maker->serial++), maker->names, width, rank, LOCAL};
    maker->scope[maker->names++] = variable;
    maker->rules.visible |= only(variable);
    maker->rules.ghosts |= maker->rules.is_ghost ? only(variable) : 0;
    return variable;
}

static const char *declaration(const Variable *variable) {
    const char *side = TEXT("[%d]", SIDE);
    return TEXT("%s%s%s : %u", variable->name, variable->rank > 0 ? side : "",
                variable->rank > 1 ? side : "", variable->width);
}

typedef struct {
    Rules rules;
    unsigned names;
} Scope;

static Scope open_scope(const Maker *maker) {
    return (Scope){maker->rules, maker->names};
}

static void close_scope(Maker *maker, Scope outer) {
    maker->rules = outer.rules;
    maker->names = outer.names;
}

// NULL if there is none.
static const Variable *pick(Maker *maker, Names among) {
    if (!among)
        return NULL;
    unsigned slot = BELOW(maker->names);
    while (!(among >> slot & 1))
        slot = BELOW(maker->names);
    return maker->scope[slot];
}

static Names readable(const Maker *maker) {
    return maker->rules.visible & ~(maker->rules.is_ghost ? 0 : maker->rules.ghosts);
}

static Names writable(const Maker *maker) {
    const Rules *rules = &maker->rules;
    return rules->visible & ~rules->frozen & (rules->is_ghost ? rules->ghosts : ~rules->ghosts);
}

// ---- Expressions ----

static const Term *value(Maker *maker, unsigned depth);

static const Term *number(uint64_t amount) {
    Term *term = TERM(T_NUMBER, TEXT("%" PRIu64, amount), NULL);
    term->number = amount;
    return term;
}

// Only a right operand is ever a number, so no size is negative.
static const Term *binary(TermKind op, const Term *left, const Term *right) {
    return TERM(op, TEXT("(%s %s %s)", left->text, spellings[op], right->text), left, right);
}

static const Term *place(Maker *maker, const Variable *variable, unsigned indices) {
    Term *term = TERM(T_PLACE, variable->name, NULL);
    term->variable = variable;
    for (unsigned i = 0; i < indices; i++) {
        const Term *index =
            ONE_IN(3) ? binary(T_AND, value(maker, 0), number(SIDE - 1)) : number(BELOW(SIDE));
        CV_PUSH(ctx, term->parts, index);
        term->text = TEXT("%s[%s]", term->text, index->text);
    }
    maker->read |= only(variable);
    return term;
}

static const Term *field(Maker *maker, const Variable *variable) {
    return place(maker, variable, variable->rank);
}

static Term *call_of(const Routine *callee, const Term *count, const Term *ref) {
    const char *text =
        TEXT("%s(%s%s)", callee->name, count->text, ref ? TEXT(", %s", ref->text) : "");
    Term *term = TERM(T_CALL, text, count, ref);
    term->callee = callee;
    return term;
}

// `old` looks back to the `ensure`, where there is no result. If it uses a quantifier's variable,
// what it calls may read only the input.
static const Term *old(Maker *maker, Names bound) {
    Maker outer = *maker;
    const Variable *counter = ONE_IN(4) ? NULL : pick(maker, bound);
    maker->may_use_old = maker->may_use_result = maker->may_fault = false;
    if (counter)
        maker->ghost_function.body = NULL;
    else
        maker->rules.visible &= ~bound;
    const Term *then = value(maker, BELOW(2));
    if (counter)
        then = binary(T_MUL, then, field(maker, counter));
    maker->may_use_old = true;
    maker->may_use_result = outer.may_use_result;
    maker->may_fault = outer.may_fault;
    maker->ghost_function.body = outer.ghost_function.body;
    maker->rules = outer.rules;
    return TERM(counter ? T_OLD_COPIED : T_OLD, TEXT("old(%s)", then->text), then);
}

static const Term *quantifier(Maker *maker, unsigned depth) {
    Scope outer = open_scope(maker);
    const Term *from = number(BELOW(2));
    const Term *to = ONE_IN(2) ? number(BELOW(4)) : binary(T_AND, value(maker, 0), number(3));
    const Variable *counter = declare(maker, 0, 0);
    maker->rules.frozen |= only(counter);
    const Term *body = value(maker, depth);
    if (ONE_IN(2))
        body = binary(T_ADD, body, field(maker, counter));
    bool is_sum = ONE_IN(2);
    Term *term = TERM(is_sum ? T_SUM : T_ALL,
                      TEXT("(%s %s in %s .. %s : %s)", is_sum ? "sum" : "all", counter->name,
                           from->text, to->text, body->text),
                      from, to, body);
    term->variable = counter;
    close_scope(maker, outer);
    return term;
}

// Only a quantifier's variable is declared with no width.
static Names bound_variables(const Maker *maker) {
    Names bound = 0;
    for (unsigned slot = 0; slot < maker->names; slot++)
        bound |= maker->scope[slot]->width ? 0 : only(maker->scope[slot]);
    return bound;
}

static const Term *value(Maker *maker, unsigned depth) {
    bool is_ghost = maker->rules.is_ghost;
    if (maker->may_use_result && ONE_IN(3))
        return TERM(T_RESULT, "result", NULL);
    if (maker->may_use_old && ONE_IN(3))
        return old(maker, bound_variables(maker));
    if (depth == 0 || ONE_IN(5))
        return field(maker, pick(maker, readable(maker)));
    if (is_ghost && ONE_IN(4))
        return quantifier(maker, depth - 1);
    const Routine *callee = is_ghost && ONE_IN(2) ? &maker->ghost_function : &maker->function;
    if (callee->body && ONE_IN(8))
        return call_of(callee, value(maker, depth - 1), NULL);
    TermKind op = BELOW(maker->may_fault ? T_DIV + 1 : T_DIV);
    const Term *left = value(maker, depth - 1);
    const Term *right = ONE_IN(3) && op != T_DIV ? number(BELOW(9)) : value(maker, depth - 1);
    return binary(op == T_SET ? T_ADD : op, left, right);
}

// ---- Claims and ghosts ----

static const Term *block(Maker *maker, const char *head, unsigned depth);
static const Term *variable_statement(Maker *maker);

static Scope start_ghost(Maker *maker) {
    Scope outer = open_scope(maker);
    maker->rules.is_ghost = true;
    maker->rules.undoable = maker->rules.may_leave = maker->rules.in_loop = false;
    maker->ghost_line = (CvText){.ctx = ctx};
    return outer;
}

static const char *update_text(TermKind op, const Term *target, const Term *amount) {
    return TEXT("%s %s= %s;", target->text, spellings[op], amount->text);
}

static const Term *ensure_update(Maker *maker, TermKind op, const Term *target,
                                 const Term *amount) {
    Term *term = TERM(T_ENSURE_UPDATE, NULL, target, amount);
    term->op = op;
    return write_free_line(maker, term, TEXT("ensure %s", update_text(op, target, amount)));
}

static const Term *restores(Maker *maker) {
    Term *term = TERM(T_RESTORES, NULL, NULL);
    const char *list = "";
    for (unsigned i = 0, count = 1 + BELOW(3); i < count; i++) {
        const Variable *variable = pick(maker, readable(maker));
        const Term *part = place(maker, variable, BELOW(variable->rank + 1));
        CV_PUSH(ctx, term->parts, part);
        list = TEXT("%s%s%s", list, i ? ", " : "", part->text);
    }
    return write_free_line(maker, term, TEXT("restores %s;", list));
}

static const Term *ensure(Maker *maker, bool has_result) {
    const Term *claimed = NULL;
    if (ONE_IN(3)) {
        const Term *now = value(maker, 1);
        claimed = binary(T_EQUAL, now, TERM(T_OLD, TEXT("old(%s)", now->text), now));
    } else {
        maker->may_use_old = true;
        maker->may_use_result = has_result;
        maker->may_fault = ONE_IN(4);
        claimed = ONE_IN(3) ? quantifier(maker, 2) : value(maker, 2);
    }
    return write_free_line(maker, TERM(T_ENSURE, NULL, claimed), TEXT("ensure %s;", claimed->text));
}

static const Term *claim(Maker *maker, bool has_result) {
    Scope outer = start_ghost(maker);
    const Term *term = NULL;
    switch (BELOW(6)) {
    case 0: term = restores(maker); break;
    case 1: {
        const Term *target = field(maker, pick(maker, readable(maker) & ~maker->rules.counters));
        const Term *amount = value(maker, 1);
        term = ensure_update(maker, BELOW(T_SET + 1), target, amount);
        break;
    }
    case 2: {
        maker->may_fault = ONE_IN(4);
        const Term *claimed = value(maker, 2);
        term = write_free_line(maker, TERM(T_ASSERT, NULL, claimed),
                               TEXT("assert %s%s;", claimed->text, ONE_IN(2) ? ", \"so\"" : ""));
        break;
    }
    case 3: {
        maker->may_fault = ONE_IN(4);
        Term *ghost = TERM(T_GHOST, NULL, block(maker, "ghost", 1));
        term = write_free_line(maker, ghost, cv_string(&maker->ghost_line));
        break;
    }
    default: term = ensure(maker, has_result); break;
    }
    maker->may_use_old = maker->may_use_result = maker->may_fault = false;
    close_scope(maker, outer);
    return term;
}

static const Term *ghost_variable(Maker *maker) {
    Rules outer = start_ghost(maker).rules;
    Term *term = TERM(T_GHOST, NULL, variable_statement(maker));
    outer.visible = maker->rules.visible;
    outer.ghosts = maker->rules.ghosts;
    maker->rules = outer;
    return write_free_line(maker, term, TEXT("ghost %s", cv_string(&maker->ghost_line)));
}

// ---- Statements. Each is NULL if the rules do not allow one. ----

static void freeze_what_was_read(Maker *maker) {
    maker->rules.frozen |= maker->rules.undoable ? maker->read : 0;
}

static const Term *variable_statement(Maker *maker) {
    maker->read = 0;
    const Term *first = ONE_IN(4) ? NULL : value(maker, 1);
    unsigned width = some_width(maker);
    Term *term = TERM(T_VAR, NULL, first);
    term->variable = declare(maker, width, first ? 0 : BELOW(2));
    maker->read |= only(term->variable);
    freeze_what_was_read(maker);
    write_line(maker, TEXT("var %s%s;", declaration(term->variable),
                           first ? TEXT(" = %s", first->text) : ""));
    return term;
}

// It may come with the `ensure` that describes it, which is true if nothing else interferes.
static const Term *update(Maker *maker, Term *parent) {
    const Variable *variable = pick(maker, writable(maker));
    if (!variable)
        return NULL;
    Scope outer = open_scope(maker);
    maker->rules.visible &= ~(maker->rules.undoable ? only(variable) : 0);
    const Term *target = field(maker, variable);
    const Term *amount = value(maker, 2);
    close_scope(maker, outer);
    Term *term = TERM(T_UPDATE, NULL, target, amount);
    term->op = BELOW(maker->rules.undoable ? T_SET : T_SET + 1);
    if (!maker->rules.is_ghost && ONE_IN(4)) {
        const Term *described = ensure_update(maker, term->op, target, amount);
        CV_PUSH(ctx, parent->parts, described);
    }
    write_line(maker, update_text(term->op, target, amount));
    return term;
}

static const Term *branch(Maker *maker, unsigned depth) {
    Scope outer = open_scope(maker);
    maker->read = 0;
    const Term *condition = value(maker, 1);
    freeze_what_was_read(maker);
    const Term *then = block(maker, TEXT("if (%s)", condition->text), depth);
    const Term *otherwise = ONE_IN(3) ? block(maker, "else", depth) : NULL;
    close_scope(maker, outer);
    return TERM(T_IF, NULL, condition, then, otherwise);
}

static const Term *loop(Maker *maker, unsigned depth) {
    Scope outer = open_scope(maker);
    Term *term = TERM(T_FOR, NULL, NULL);
    term->number = 1 + BELOW(3);
    term->variable = declare(maker, 2, 0);
    maker->rules.counters |= only(term->variable);
    maker->rules.frozen |= only(term->variable);
    maker->rules.in_loop = !maker->rules.undoable;
    const Term *body =
        block(maker, TEXT("for %s in 0 .. %" PRIu64, term->variable->name, term->number), depth);
    CV_PUSH(ctx, term->parts, body);
    close_scope(maker, outer);
    return term;
}

static const Term *undoing(Maker *maker, bool is_within, unsigned depth) {
    Scope outer = open_scope(maker);
    maker->rules.may_leave = maker->rules.in_loop = false;
    maker->rules.undoable = true;
    const Term *first = block(maker, is_within ? "within" : "undo", depth);
    maker->rules.undoable = outer.rules.undoable;
    const Term *second = is_within ? block(maker, "do", depth) : NULL;
    close_scope(maker, outer);
    return TERM(is_within ? T_WITHIN : T_UNDO, NULL, first, second);
}

static const Term *leaving(Maker *maker, TermKind kind) {
    bool has_value = kind == T_HALT || (kind == T_RETURN && maker->routine->width);
    const Term *given = has_value ? value(maker, 1) : NULL;
    const char *word = (const char *[]){"break", "continue", "return", "halt"}[kind - T_BREAK];
    write_line(maker, given ? TEXT("%s %s;", word, given->text) : TEXT("%s;", word));
    return TERM(kind, NULL, given);
}

static const Term *early_exit(Maker *maker) {
    if (!maker->rules.in_loop && !maker->rules.may_leave)
        return NULL;
    TermKind kind = maker->routine ? T_RETURN : T_HALT;
    if (maker->rules.in_loop && (!maker->rules.may_leave || !ONE_IN(3)))
        kind = ONE_IN(2) ? T_BREAK : T_CONTINUE;
    const Term *condition = binary(T_AND, value(maker, 1), number(1));
    write_line(maker, TEXT("if (%s)", condition->text));
    return TERM(T_IF, NULL, condition, leaving(maker, kind));
}

// A procedure passes on its own ref, and a count that falls, so every recursion ends. Only main can
// name the fields that it passes, so no data has two names.
static const Term *call(Maker *maker) {
    const Routine *caller = maker->routine, *callee = &maker->routines[BELOW(ROUTINES)];
    if (caller && (!caller->ref || (!maker->has_recursion && callee >= caller)))
        return NULL;
    const Variable *target = caller ? caller->ref : maker->scope[BELOW(2)];
    if (((callee->writes | only(target)) & maker->rules.frozen) ||
        (maker->rules.undoable && !callee->is_undoable))
        return NULL;
    const Term *count = caller ? field(maker, caller->count) : number(BELOW(4));
    Term *term =
        call_of(callee, caller ? binary(T_SUB, count, number(1)) : count, place(maker, target, 0));
    bool is_undone = callee->is_undoable && ONE_IN(3);
    const char *text = TEXT("%s%s;", is_undone ? "undo " : "", term->text);
    write_line(maker, caller ? TEXT("if (%s) { %s }", count->text, text) : text);
    const Term *made = is_undone ? TERM(T_UNDO, NULL, term) : term;
    return caller ? TERM(T_IF, NULL, count, made) : made;
}

static const Term *ghost_call(Maker *maker) {
    const Routine *callee = &maker->ghost_routine;
    if (!callee->body || (callee->writes & ~writable(maker)))
        return NULL;
    const Term *term = call_of(callee, value(maker, 1), NULL);
    write_line(maker, TEXT("%s;", term->text));
    return term;
}

static const Term *input_or_output(Maker *maker) {
    const Variable *variable = pick(maker, writable(maker));
    if (maker->rules.undoable || !variable || (maker->routine && maker->routine->width))
        return NULL;
    bool draws = ONE_IN(2);
    const Term *operand = draws ? field(maker, variable) : value(maker, 1);
    write_line(maker, TEXT("%s %s;", draws ? "rand" : "out", operand->text));
    return TERM(draws ? T_RAND : T_OUT, NULL, operand);
}

static const Term *statement(Maker *maker, Term *parent, unsigned depth, bool has_result) {
    bool is_ghost = maker->rules.is_ghost, has_room = maker->names < MOST_NAMES - 16;
    if (!is_ghost && ONE_IN(3))
        return has_room && ONE_IN(6) ? ghost_variable(maker) : claim(maker, has_result);
    switch (BELOW(depth ? 12 : 8)) {
    case 0: return has_room ? variable_statement(maker) : NULL;
    case 1: return early_exit(maker);
    case 2: return is_ghost ? NULL : input_or_output(maker);
    case 3:
    case 4: return is_ghost ? ghost_call(maker) : call(maker);
    case 8: return branch(maker, depth - 1);
    case 9: return loop(maker, depth - 1);
    case 10: return is_ghost ? NULL : undoing(maker, false, depth - 1);
    case 11: return is_ghost ? NULL : undoing(maker, true, depth - 1);
    default: return update(maker, parent);
    }
}

static void fill_block(Maker *maker, Term *parent, unsigned depth, bool has_result) {
    for (unsigned left = 2 + BELOW(2 + depth * 2); left > 0; left--) {
        const Term *term = statement(maker, parent, depth, has_result);
        if (term)
            CV_PUSH(ctx, parent->parts, term);
    }
}

static const Term *block(Maker *maker, const char *head, unsigned depth) {
    Scope outer = open_scope(maker);
    Term *term = TERM(T_BLOCK, NULL, NULL);
    write_line(maker, TEXT("%s {", head));
    fill_block(maker, term, depth, false);
    write_line(maker, "}");
    close_scope(maker, outer);
    return term;
}

// ---- Procedures ----

static void add(Term *parent, const Term *part) {
    CV_PUSH(ctx, parent->parts, part);
}

static void write_routine(Maker *maker, Routine *routine, Names visible, bool takes_ref) {
    Scope outer = routine->is_ghost ? start_ghost(maker) : open_scope(maker);
    maker->routine = routine;
    maker->rules.visible = visible;
    maker->rules.frozen = visible & ~routine->writes;
    routine->count = declare(maker, 2, 0);
    maker->rules.frozen |= only(routine->count);
    routine->ref = takes_ref ? declare(maker, 1, 0) : NULL;
    maker->rules.undoable = routine->is_undoable;
    maker->rules.may_leave = !routine->is_undoable;
    write_line(maker, TEXT("proc %s(%s%s)%s {", routine->name, declaration(routine->count),
                           takes_ref ? TEXT(", ref %s", routine->ref->name) : "",
                           routine->width ? TEXT(" -> %u", routine->width) : ""));
    Scope parameters = open_scope(maker);
    Term *body = TERM(T_BLOCK, NULL, NULL);
    if (takes_ref && ONE_IN(2)) {
        Term *depth = TERM(T_DEPTH, NULL, NULL);
        depth->number = 1 + BELOW(3);
        depth->callee = routine;
        add(body, write_free_line(maker, depth, TEXT("depth %" PRIu64 ";", depth->number)));
    }
    fill_block(maker, body, 1 + takes_ref, routine->width);
    if (routine->width)
        add(body, leaving(maker, T_RETURN));
    write_line(maker, "}");
    close_scope(maker, parameters);
    // It need not be right: a run that does not restore its tape has its claims checked too.
    if (routine->is_undoable && ONE_IN(5))
        routine->inverse_body = block(maker, "inverse", 1);
    if (routine->is_ghost)
        write_free_line(maker, body, TEXT("ghost %s", cv_string(&maker->ghost_line)));
    routine->body = body;
    maker->routine = NULL;
    close_scope(maker, outer);
}

static Names declare_globals(Maker *maker, const char *word, unsigned count, unsigned most_rank) {
    Claiming *program = &maker->program;
    Names declared = 0;
    for (unsigned i = 0; i < count; i++) {
        Variable *variable = declare(maker, some_width(maker), i % (most_rank + 1));
        variable->home = strstr(word, "var") ? GLOBAL : strcmp(word, "input") ? ON_TAPE : IN_INPUT;
        if (variable->home != GLOBAL) {
            unsigned *used = variable->home == ON_TAPE ? &program->tape_bits : &program->input_bits;
            variable->start = *used;
            *used += variable->width * fields_in(variable->rank);
        }
        TextLine line = {TEXT("%s %s;", word, declaration(variable)), strstr(word, "ghost")};
        CV_PUSH(ctx, program->lines, line);
        CV_PUSH(ctx, program->globals, variable);
        declared |= only(variable);
    }
    return declared;
}

static void write_main(Maker *maker, Names inputs, Names in_place) {
    Term *body = TERM(T_BLOCK, NULL, NULL);
    write_line(maker, "proc main() {");
    // An assumption may not call what reads the tape.
    const Term *ghost_body = maker->ghost_function.body;
    maker->ghost_function.body = NULL;
    while (ONE_IN(3)) {
        Scope outer = start_ghost(maker);
        maker->rules.visible = inputs | in_place;
        const Term *assumed = value(maker, 2);
        close_scope(maker, outer);
        add(body, write_free_line(maker, TERM(T_ASSUME, NULL, assumed),
                                  TEXT("assume %s;", assumed->text)));
    }
    maker->ghost_function.body = ghost_body;
    maker->rules.frozen = inputs;
    maker->rules.may_leave = true;
    fill_block(maker, body, 3, true);
    for (unsigned i = 0; i < 2; i++) {
        const Term *last = i && ONE_IN(2) ? leaving(maker, T_HALT) : call(maker);
        if (last)
            add(body, last);
    }
    write_line(maker, "}");
    maker->program.main = body;
}

Claiming random_claiming(uint64_t seed) {
    Maker *maker = CV_NEW(ctx, Maker, 1);
    maker->dice.seed = seed;
    maker->has_recursion = !ONE_IN(3);
    Names passed = declare_globals(maker, "cat", 2, 0);
    Names shared = declare_globals(maker, "cat", 3, 2);
    Names in_place = declare_globals(maker, "inout", BELOW(2), 0);
    shared |= in_place | declare_globals(maker, "var", 2, 1);
    Names inputs = declare_globals(maker, "input", 2, 1);
    Names ghosts = maker->rules.ghosts = declare_globals(maker, "ghost var", 3, 2);
    Names common = maker->rules.visible & ~passed;

    maker->function = (Routine){.name = "f", .width = some_width(maker)};
    write_routine(maker, &maker->function, inputs, false);
    maker->ghost_function = (Routine){.name = "g", .width = some_width(maker), .is_ghost = true};
    write_routine(maker, &maker->ghost_function, common, false);
    maker->ghost_routine = (Routine){.name = "h", .writes = ghosts, .is_ghost = true};
    write_routine(maker, &maker->ghost_routine, common, false);

    Names written = ghosts | (shared & roll(&maker->dice, 0));
    for (unsigned i = 0; i < ROUTINES; i++)
        maker->routines[i] =
            (Routine){.name = TEXT("p%u", i), .id = i, .is_undoable = i < 2, .writes = written};
    for (unsigned i = 0; i < ROUTINES; i++)
        write_routine(maker, &maker->routines[i], common, true);
    write_main(maker, inputs, in_place);
    return maker->program;
}
