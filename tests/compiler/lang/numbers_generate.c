#include <inttypes.h>

#include "tests/compiler/lang/numbers.h"

#define TEXT(...) cv_format(ctx, __VA_ARGS__)
#define PICK(maker, choices) (choices)[roll(&(maker)->dice, CV_COUNT(choices))]

// The variables, in the order of their declarations. Each clean one ends up in its mirror.
enum {
    TAPE_NARROW,
    TAPE_A,
    TAPE_B,
    TAPE_ROW,
    MIRROR_GLOBAL,
    MIRROR_LOCAL,
    MIRROR_ROW,
    INPUT_SHIFT,
    INPUT_CHOICE,
    INPUT_ONE,
    INPUT_ROW,
    CLEAN_GLOBAL,
    CLEAN_LOCAL,
    CLEAN_ROW,
    TAPE_RESIDUES,
    CLEAN_RESIDUE,
    VARIABLE_COUNT
};
enum { LEAST_WIDE = 20, SHIFT_BITS = 9 };

typedef uint32_t Set; // of variables

typedef struct {
    NumberProgram program;
    Dice dice;
    CvText text;
    bool in_loop;
} Maker;

static bool one_in(Maker *maker, unsigned sides) {
    return roll(&maker->dice, sides) == 0;
}

// ---- Variables ----

static unsigned near_a_word(Maker *maker, unsigned least) {
    unsigned words = 1 + (unsigned)roll(&maker->dice, 5);
    unsigned width = 64 * words - 1 + (unsigned)roll(&maker->dice, 3);
    return width < least ? least : width;
}

static void declare_all(Maker *maker) {
    static const uint64_t moduli[] = {2, 3, 5, 8, 255, 257, 65537, 4294967311, (1ULL << 61) - 1};
    NumberVariable widths[] = {{.kind = WIDTH_LITERAL},
                               {.kind = WIDTH_LITERAL},
                               {.kind = WIDTH_PARAMETER, .parameter = "L"},
                               {.kind = WIDTH_PARAMETER, .parameter = "K"}};
    for (size_t i = 0; i < CV_COUNT(widths); i++)
        widths[i].width = !widths[i].parameter ? near_a_word(maker, 65)
                          : one_in(maker, 6)   ? LEAST_WIDE
                                               : near_a_word(maker, 0);
    NumberVariable *all = maker->program.variables;
    for (unsigned id = 0; id < VARIABLE_COUNT; id++)
        all[id] = id && one_in(maker, 3) ? all[id - 1] : PICK(maker, widths);
    all[MIRROR_GLOBAL] = all[CLEAN_GLOBAL];
    all[MIRROR_LOCAL] = all[CLEAN_LOCAL];
    all[MIRROR_ROW] = all[CLEAN_ROW];
    all[TAPE_NARROW] = (NumberVariable){.kind = WIDTH_NARROW, .width = 64};
    all[TAPE_NARROW].width -= one_in(maker, 3) ? 0 : (unsigned)roll(&maker->dice, 63);
    all[INPUT_SHIFT] = (NumberVariable){.kind = WIDTH_NARROW, .width = SHIFT_BITS};
    all[INPUT_CHOICE] = (NumberVariable){.kind = WIDTH_NARROW, .width = 1};
    maker->program.modulus = PICK(maker, moduli);
    maker->program.modulus_is_parameter = one_in(maker, 2);
    all[TAPE_RESIDUES] = all[CLEAN_RESIDUE] =
        (NumberVariable){.kind = WIDTH_MODULAR, .width = cv_bit_length(maker->program.modulus - 1)};
    static const char *const names[VARIABLE_COUNT] = {"n", "a", "b", "T", "mg", "mv", "mV", "s",
                                                      "j", "x", "X", "g", "v",  "V",  "R",  "r"};
    for (unsigned id = 0; id < VARIABLE_COUNT; id++) {
        all[id].name = names[id];
        all[id].is_array = id == TAPE_ROW || id == MIRROR_ROW || id == INPUT_ROW ||
                           id == CLEAN_ROW || id == TAPE_RESIDUES;
        all[id].home = id <= MIRROR_ROW || id == TAPE_RESIDUES ? KEPT_ON_TAPE
                       : id <= INPUT_ROW                       ? KEPT_IN_INPUT
                       : id == CLEAN_GLOBAL                    ? KEPT_IN_GLOBAL
                                                               : KEPT_IN_LOCAL;
    }
    maker->program.variable_count = VARIABLE_COUNT;
}

static const Set residues = 1 << TAPE_RESIDUES | 1 << CLEAN_RESIDUE;
static const Set narrow = 1 << TAPE_NARROW | 1 << INPUT_SHIFT | residues;
static const Set inputs = 1 << INPUT_SHIFT | 1 << INPUT_ONE | 1 << INPUT_ROW;
static const Set writable = 1 << TAPE_NARROW | 1 << TAPE_A | 1 << TAPE_B | 1 << TAPE_ROW |
                            1 << CLEAN_GLOBAL | 1 << CLEAN_LOCAL | 1 << CLEAN_ROW | residues;

static unsigned member_of(Maker *maker, Set set) {
    cr_assert(set);
    for (;;) {
        unsigned id = (unsigned)roll(&maker->dice, VARIABLE_COUNT);
        if (set >> id & 1)
            return id;
    }
}

// ---- Expressions ----

static NumberTerm *new_term(NumberTerm term) {
    return cv_copy(ctx, &term, 1, sizeof term);
}

static NumberTerm *small_literal(uint64_t value) {
    NumberTerm *term = new_term((NumberTerm){.text = TEXT("%" PRIu64, value)});
    for (unsigned i = 0; i < 64; i++)
        term->literal.bits[i] = value >> i & 1;
    return term;
}

static NumberTerm *literal_of(Maker *maker, unsigned width) {
    NumberTerm *term = new_term((NumberTerm){0});
    bool all_ones = one_in(maker, 4);
    for (unsigned i = 0; i < width; i++)
        term->literal.bits[i] = all_ones || one_in(maker, 2);
    CvText text = {.ctx = ctx};
    cv_puts(&text, "0x");
    for (unsigned digit = (width + 3) / 4; digit-- > 0;) {
        const bool *bits = &term->literal.bits[(size_t)4 * digit];
        cv_printf(&text, "%X", (unsigned)(bits[0] + 2 * bits[1] + 4 * bits[2] + 8 * bits[3]));
    }
    term->text = text.data;
    return term;
}

static NumberTerm *name_at(const Maker *maker, unsigned id, const NumberTerm *index) {
    const char *name = maker->program.variables[id].name;
    return new_term((NumberTerm){.kind = TERM_NAME,
                                 .variable = id,
                                 .index = index,
                                 .text = index ? TEXT("%s[%s]", name, index->text) : name});
}

// Below `limit`, which is at least 2.
static const NumberTerm *position(Maker *maker, unsigned limit) {
    if (maker->in_loop && limit >= NUMBER_ELEMENTS && one_in(maker, 2))
        return new_term((NumberTerm){.kind = TERM_COUNTER, .text = "i"});
    if (one_in(maker, 4))
        return name_at(maker, INPUT_CHOICE, NULL);
    return small_literal(one_in(maker, 4) ? limit - 1 : roll(&maker->dice, limit));
}

static NumberTerm *name_among(Maker *maker, Set set) {
    unsigned id = member_of(maker, set);
    return name_at(maker, id,
                   maker->program.variables[id].is_array ? position(maker, NUMBER_ELEMENTS) : NULL);
}

static NumberTerm *operation(const NumberTerm *left, const char *op, const NumberTerm *right) {
    return new_term((NumberTerm){.kind = TERM_OPERATOR,
                                 .op = op,
                                 .left = left,
                                 .right = right,
                                 .text = right ? TEXT("(%s %s %s)", left->text, op, right->text)
                                               : TEXT("(%s%s)", op, left->text)});
}

static NumberTerm *bit_among(Maker *maker, Set set) {
    NumberTerm *term = name_among(maker, set & ~residues);
    unsigned width = maker->program.variables[term->variable].width;
    term->kind = TERM_BIT;
    term->bit = position(maker, width);
    if (width > 2 && one_in(maker, 3))
        term->bit = operation(name_at(maker, INPUT_SHIFT, NULL), "&",
                              small_literal(roll(&maker->dice, width)));
    term->text = TEXT("%s[%s]", term->text, term->bit->text);
    return term;
}

static unsigned widest_in(const Maker *maker, const NumberTerm *term) {
    if (!term)
        return 0;
    return term->kind == TERM_NAME
               ? maker->program.variables[term->variable].width
               : (unsigned)cv_max(widest_in(maker, term->left), widest_in(maker, term->right));
}

static Set read_by(const NumberTerm *term) {
    if (!term)
        return 0;
    Set own = term->kind == TERM_NAME || term->kind == TERM_BIT ? 1U << term->variable : 0;
    return own | read_by(term->left) | read_by(term->right);
}

static const NumberTerm *expression(Maker *maker, Set set, unsigned depth);

// A literal is no wider than its neighbour, so it never decides the width of the arithmetic.
static const NumberTerm *partner_of(Maker *maker, const NumberTerm *left, Set set, unsigned depth) {
    if (!one_in(maker, 4))
        return expression(maker, set, depth);
    return literal_of(maker, one_in(maker, 3) ? 1 : (unsigned)cv_max(1, widest_in(maker, left)));
}

static const NumberTerm *expression(Maker *maker, Set set, unsigned depth) {
    static const char *const ops[] = {"+", "-", "+", "-", "&", "|", "^", "<<", ">>", "~", "neg"};
    static const unsigned shifts[] = {0, 1, 7, 63, 64, 65, 128, 130, 400};
    if (depth == 0 || one_in(maker, 3))
        return one_in(maker, 12) ? bit_among(maker, set) : name_among(maker, set);
    const char *op = PICK(maker, ops);
    const NumberTerm *left = expression(maker, set, depth - 1);
    if (*op == '~' || *op == 'n')
        return operation(left, *op == '~' ? "~" : "-", NULL);
    if (*op != '<' && *op != '>')
        return operation(left, op, partner_of(maker, left, set, depth - 1));
    return operation(left, op,
                     one_in(maker, 2) ? name_at(maker, INPUT_SHIFT, NULL)
                                      : small_literal(PICK(maker, shifts)));
}

static const NumberTerm *comparison(Maker *maker, Set set) {
    static const char *const ops[] = {"<", "<=", ">", ">=", "==", "!="};
    const NumberTerm *left = expression(maker, set, 1);
    // Chance seldom makes wide values equal, or nearly so.
    const NumberTerm *right = one_in(maker, 3) ? operation(left, "^", bit_among(maker, set))
                                               : partner_of(maker, left, set, 1);
    return operation(left, PICK(maker, ops), right);
}

static const NumberTerm *ring_expression(Maker *maker, Set set, unsigned depth) {
    static const char *const ops[] = {"+", "-", "*"};
    if (depth == 0 || one_in(maker, 3))
        return name_among(maker, set & narrow);
    const NumberTerm *left = ring_expression(maker, set, depth - 1);
    const NumberTerm *right =
        one_in(maker, 4) ? literal_of(maker, 40) : ring_expression(maker, set, depth - 1);
    return operation(left, PICK(maker, ops), right);
}

// ---- Statements ----

typedef struct {
    Set targets;
    bool undoable;
    unsigned depth;
} Rules;

static NumberStep *new_step(NumberStep step) {
    return cv_copy(ctx, &step, 1, sizeof step);
}

static NumberStep *assign(Maker *maker, const NumberTerm *target, const char *op,
                          const NumberTerm *value) {
    bool by_ref = *op == '+' && target->kind == TERM_NAME && value->kind == TERM_NAME &&
                  target->variable != value->variable && one_in(maker, 2);
    maker->program.reads_its_target |= (read_by(target) & read_by(value)) != 0;
    if (by_ref)
        cv_printf(&maker->text, "add(%s, %s);\n", target->text, value->text);
    else
        cv_printf(&maker->text, "%s %s= %s;\n", target->text, op, value->text);
    return new_step((NumberStep){.kind = STEP_ASSIGN, .op = op, .target = target, .value = value});
}

static NumberStep *random_assignment(Maker *maker, Rules rules) {
    static const char *const ops[] = {"+", "-", "^", ""};
    const NumberTerm *target = rules.targets & ~residues && one_in(maker, 8)
                                   ? bit_among(maker, rules.targets)
                                   : name_among(maker, rules.targets);
    const char *op = ops[roll(&maker->dice, rules.undoable ? 3 : 4)];
    Set sources = writable | inputs;
    if (rules.undoable || !one_in(maker, 4))
        sources &= ~read_by(target);
    if (read_by(target) & residues) {
        bool can = *op != '^' && (*op || target->variable == CLEAN_RESIDUE);
        return assign(maker, target, can ? op : "+", ring_expression(maker, sources, 2));
    }
    if (target->kind == TERM_BIT && one_in(maker, 2))
        return assign(maker, target, op, comparison(maker, sources));
    if ((*op == '+' || *op == '-') && one_in(maker, 3)) {
        const NumberTerm *left = name_among(maker, sources);
        return assign(maker, target, op, operation(left, "*", partner_of(maker, left, sources, 0)));
    }
    return assign(maker, target, op, partner_of(maker, target, sources, 2));
}

static NumberStep *random_swap(Maker *maker, Rules rules) {
    const NumberVariable *all = maker->program.variables;
    const NumberTerm *left = name_among(maker, rules.targets);
    const NumberVariable *first = &all[left->variable];
    Set alike = 0;
    for (unsigned id = 0; id < VARIABLE_COUNT; id++)
        if (all[id].kind == first->kind && all[id].width == first->width &&
            all[id].parameter == first->parameter && id != left->variable)
            alike |= rules.targets & 1U << id;
    bool has_neighbour = left->index && left->index->kind == TERM_LITERAL;
    if (!alike && !has_neighbour)
        return random_assignment(maker, rules);
    const NumberTerm *right =
        has_neighbour && (!alike || one_in(maker, 2))
            ? name_at(maker, left->variable, small_literal(!left->index->literal.bits[0]))
            : name_among(maker, alike);
    cv_printf(&maker->text, "%s <=> %s;\n", left->text, right->text);
    return new_step((NumberStep){.kind = STEP_SWAP, .target = left, .value = right});
}

static NumberStep *give_out(Maker *maker, const NumberTerm *value) {
    cv_printf(&maker->text, "out %s;\n", value->text);
    return new_step((NumberStep){.kind = STEP_OUT, .value = value});
}

static NumberStep *random_step(Maker *maker, Rules rules);

static NumberStep *block(Maker *maker, const char *heading, Rules rules, uint64_t count) {
    NumberStep *first = NULL;
    cv_printf(&maker->text, "%s{\n", heading);
    for (NumberStep *last = NULL; count--;) {
        NumberStep *step = random_step(maker, rules);
        if (last)
            last->next = step;
        first = first ? first : step;
        last = step;
    }
    cv_puts(&maker->text, "}\n");
    return first;
}

static NumberStep *inner_block(Maker *maker, const char *heading, Rules rules) {
    rules.depth--;
    return block(maker, heading, rules, 1 + roll(&maker->dice, 2));
}

static NumberStep *random_if(Maker *maker, Rules rules) {
    NumberStep *step = new_step((NumberStep){.kind = STEP_IF});
    Set sources = (writable | inputs) & ~(1U << member_of(maker, rules.targets));
    step->value = comparison(maker, sources);
    if (rules.undoable)
        rules.targets &= ~read_by(step->value);
    step->first = inner_block(maker, TEXT("if %s ", step->value->text), rules);
    step->second = one_in(maker, 2) ? inner_block(maker, "else ", rules) : NULL;
    return step;
}

static NumberStep *random_step(Maker *maker, Rules rules) {
    Rules undoable = {rules.targets, true, rules.depth};
    uint64_t choice = roll(&maker->dice, rules.depth ? 14 : 9);
    if (choice == 0)
        return random_swap(maker, rules);
    if (choice == 1 && !rules.undoable)
        return give_out(maker, comparison(maker, writable | inputs));
    if (choice < 9 || (choice == 9 && maker->in_loop))
        return random_assignment(maker, rules);
    if (choice > 11)
        return random_if(maker, rules);
    NumberStep *step = new_step((NumberStep){0});
    if (choice == 9) {
        maker->in_loop = true;
        step->kind = STEP_FOR;
        step->first = inner_block(maker, TEXT("for i in 0 .. %d ", NUMBER_ELEMENTS), rules);
        maker->in_loop = false;
    } else {
        step->kind = choice == 10 ? STEP_UNDO : STEP_WITHIN;
        step->first = inner_block(maker, choice == 10 ? "undo " : "within ", undoable);
        step->second = choice == 10 ? NULL : inner_block(maker, "do ", rules);
    }
    return step;
}

// Gives the new last step.
static NumberStep *then(NumberStep *last, NumberStep *steps) {
    last->next = steps;
    while (steps->next)
        steps = (NumberStep *)steps->next;
    return steps;
}

static NumberStep *show_residues(Maker *maker, NumberStep *last) {
    for (unsigned i = 0; i < NUMBER_ELEMENTS; i++)
        last = then(last, give_out(maker, name_at(maker, TAPE_RESIDUES, small_literal(i))));
    return then(last, give_out(maker, name_at(maker, CLEAN_RESIDUE, NULL)));
}

// Between variables of one width, for all their elements.
static NumberStep *mix(Maker *maker, NumberStep *last, unsigned to, unsigned from) {
    bool is_array = maker->program.variables[to].is_array;
    for (unsigned i = 0; i < (is_array ? NUMBER_ELEMENTS : 1); i++) {
        const NumberTerm *index = is_array ? small_literal(i) : NULL;
        last =
            then(last, assign(maker, name_at(maker, to, index), "^", name_at(maker, from, index)));
    }
    return last;
}

// The clean variables start as their mirrors, and are added to them at the end. So the mirrors end
// as zeros after steps that change nothing.
NumberProgram random_number_program(uint64_t seed, bool only_undoing) {
    Maker maker = {.dice = {seed}, .text = {.ctx = ctx}};
    declare_all(&maker);
    NumberStep start = {0}, *last = show_residues(&maker, &start);
    for (unsigned i = 0; i <= CLEAN_ROW - CLEAN_GLOBAL; i++)
        last = mix(&maker, last, CLEAN_GLOBAL + i, MIRROR_GLOBAL + i);
    size_t from = maker.text.length;
    NumberStep *steps = block(&maker, "", (Rules){writable, only_undoing, 2}, 6);
    if (only_undoing) // in the model, the two blocks are no steps at all
        cv_puts(&maker.text, TEXT("undo %s", maker.text.data + from));
    else
        last = then(last, steps);
    for (unsigned i = 0; i <= CLEAN_ROW - CLEAN_GLOBAL; i++)
        last = mix(&maker, last, MIRROR_GLOBAL + i, CLEAN_GLOBAL + i);
    show_residues(&maker, last);
    maker.program.steps = start.next;
    maker.program.body = maker.text.data;
    return maker.program;
}

// ---- Text ----

NumberProgram stretched(NumberProgram program, bool literal_widths, unsigned bits) {
    for (unsigned id = 0; id < program.variable_count; id++)
        if (program.variables[id].kind == (literal_widths ? WIDTH_LITERAL : WIDTH_PARAMETER))
            program.variables[id].width += bits;
    return program;
}

static const char *declaration(const NumberVariable *variable) {
    static const char *const words[] = {"cat", "input", "var", "var"};
    return TEXT("%s %s%s : %s;\n", words[variable->home], variable->name,
                variable->is_array ? TEXT("[%d]", NUMBER_ELEMENTS) : "",
                variable->kind == WIDTH_MODULAR ? "mod P"
                : variable->parameter           ? TEXT("wide %s", variable->parameter)
                                                : TEXT("%u", variable->width));
}

const char *number_program_text(const NumberProgram *program) {
    CvText outside = {.ctx = ctx}, inside = {.ctx = ctx};
    for (unsigned id = 0; id < program->variable_count; id++)
        cv_puts(program->variables[id].home == KEPT_IN_LOCAL ? &inside : &outside,
                declaration(&program->variables[id]));
    return TEXT("param L = 1;\nparam K = 1;\n%s;\nvaries;\n%s"
                "proc add(ref to, ref from) { to += from; }\nproc main() {\n%s%s}\n",
                program->modulus_is_parameter ? "param P"
                                              : TEXT("const P = %" PRIu64, program->modulus),
                outside.data, inside.data, program->body);
}

const char *number_program_sizes(const NumberProgram *program) {
    CvText text = {.ctx = ctx};
    if (program->modulus_is_parameter)
        cv_printf(&text, " P=%" PRIu64, program->modulus);
    for (unsigned id = 0; id < program->variable_count; id++) {
        const NumberVariable *variable = &program->variables[id];
        if (variable->parameter && !strstr(cv_string(&text), variable->parameter))
            cv_printf(&text, " %s=%u", variable->parameter, variable->width);
    }
    return cv_string(&text);
}
