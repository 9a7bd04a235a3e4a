// Makes a model. Code that will be undone keeps to a discipline, by masks of groups of names: it
// never writes what is `frozen`, and never names what is `hidden`.
#include <inttypes.h>

#include "tests/compiler/lang/model.h"

typedef const ModelNode *Node;

typedef struct {
    uint64_t frozen, hidden;
    bool careful; // no faults, no jumps out, and no wild calls
    bool undoable, in_loop;
} Rules;

// Two values that a condition or a loop has compared. What follows often takes their difference,
// and often changes them.
typedef struct {
    Node sides[2];
    const ModelName *changeable;
    uint64_t groups;
} Compared;

typedef struct {
    Dice dice;
    CvText top;
    const ModelName *scope[MODEL_NAMES];
    unsigned names, serial;
    CV_VEC(const ModelProc *) procs;
    const ModelProc *proc; // NULL in main
    Rules rules;
    Compared compared;
    uint64_t shunned; // globals that are seldom picked, so that the others often meet
    uint64_t read;    // the groups that have been named since it was last cleared
} Maker;

#define TEXT(...) cv_format(ctx, __VA_ARGS__)
#define ONE_IN(n) (roll(&maker->dice, n) == 0)
#define BELOW(n) ((unsigned)roll(&maker->dice, n))
#define PICK(...) \
    ((const unsigned[]){__VA_ARGS__}[BELOW(CV_COUNT(((const unsigned[]){__VA_ARGS__})))])
#define NODE(kind, text, ...) node_of(kind, text, (Node[4]){__VA_ARGS__})

static const struct {
    const char *spelling;
    unsigned arity, binding; // functions bind at 0
} operators[] = {{"*", 2, 2},    {"/", 2, 2},     {"%", 2, 2},     {"+", 2, 3},    {"-", 2, 3},
                 {"<<", 2, 4},   {">>", 2, 4},    {"<", 2, 5},     {"<=", 2, 5},   {">", 2, 5},
                 {">=", 2, 5},   {"==", 2, 6},    {"!=", 2, 6},    {"&", 2, 7},    {"^", 2, 8},
                 {"|", 2, 9},    {"&&", 2, 10},   {"||", 2, 11},   {"?", 3, 12},   {"-", 1, 1},
                 {"~", 1, 1},    {"!", 1, 1},     {"min", 2, 0},   {"max", 2, 0},  {"pow", 2, 0},
                 {"bits", 1, 0}, {"clog2", 1, 0}, {"isqrt", 1, 0}, {"gfmul", 3, 0}};

static ModelNode *node_of(ModelKind kind, const char *text, const Node parts[4]) {
    ModelNode *node = cv_copy(ctx, &(ModelNode){.kind = kind, .text = text}, 1, sizeof *node);
    for (unsigned i = 0; parts[i]; i++)
        CV_PUSH(ctx, node->parts, parts[i]);
    return node;
}

// A size, as a number, a parameter or a constant.
static Node size(Maker *maker, uint64_t value) {
    ModelNode *node = NODE(M_NUMBER, TEXT("%" PRIu64, value), NULL);
    if (ONE_IN(3)) {
        const char *name = TEXT("P%u", maker->serial++);
        cv_printf(&maker->top, "%s %s = %s;\n", ONE_IN(4) ? "const" : "param", name, node->text);
        node->text = name;
    }
    node->is_size = true;
    node->size = value;
    return node;
}

static const char *operand(Node node, unsigned loosest) {
    bool loose = node->kind < M_NUMBER && operators[node->kind].binding > loosest;
    return loose ? TEXT("(%s)", node->text) : node->text;
}

static Node apply(ModelKind op, Node a, Node b, Node c) {
    const char *spelling = operators[op].spelling;
    unsigned binding = operators[op].binding;
    const char *text =
        !binding ? TEXT("%s(%s%s%s)", spelling, a->text, b ? TEXT(", %s", b->text) : "",
                        c ? TEXT(", %s", c->text) : "")
        : c      ? TEXT("%s ? %s : %s", operand(a, binding - 1), b->text, c->text)
        : b      ? TEXT("%s %s %s", operand(a, binding), spelling, operand(b, binding - 1))
                 : TEXT("%s%s", spelling, operand(a, 0));
    ModelNode *node = NODE(op, text, a, b, c);
    __int128 sizes[3] = {0};
    node->is_size = op != M_GFMUL;
    for (unsigned i = 0; i < node->parts.count; i++) {
        node->is_size &= node->parts.items[i]->is_size;
        sizes[i] = node->parts.items[i]->size;
    }
    return node->is_size && !model_size(op, sizes, &node->size) ? a : node;
}

static Node with(Maker *maker, Node a, ModelKind op, uint64_t number) {
    return apply(op, a, size(maker, number), NULL);
}

static const ModelName *pick_name(Maker *maker, uint64_t barred, unsigned least_rank) {
    for (unsigned tries = 0; tries < 30; tries++) {
        const ModelName *name = maker->scope[BELOW(maker->names)];
        if (tries < 20 && name->is_global && (name->group & maker->shunned))
            continue;
        if (!(name->group & (barred | maker->rules.hidden)) && name->rank >= least_rank &&
            (name->rank < 2 || tries % 2))
            return name;
    }
    return NULL;
}

static Node value(Maker *maker, unsigned depth);
static Node place(Maker *maker, const ModelName *name, unsigned rank, unsigned depth);

static Node below(Maker *maker, unsigned limit, unsigned depth) {
    // Only a bare variable stays in an index, where a later write could move the element.
    for (unsigned tries = ONE_IN(2) ? 6 : 0; tries > 0; tries--) {
        const ModelName *name = pick_name(maker, 0, 0);
        if (name && !name->is_ref && !name->rank && name->width == 1U + (limit >= 4 && tries % 2))
            return place(maker, name, 0, 0);
    }
    Node any = value(maker, depth);
    if (any->is_size)
        return size(maker, BELOW(limit));
    if (limit > 2 && ONE_IN(4)) {
        Node first = below(maker, 2, depth);
        return apply(M_ADD, first, below(maker, limit - 1, depth), NULL);
    }
    if (limit == 4 && ONE_IN(6))
        return with(maker, below(maker, 2, depth), M_MUL, 3);
    Node rest = with(maker, any, M_MOD, limit);
    if (ONE_IN(12))
        return with(maker, apply(M_NEG, rest, NULL, NULL), M_ADD, limit - 1);
    return ONE_IN(5) ? apply(M_SUB, size(maker, limit - 1), rest, NULL) : rest;
}

// The indices leave `rank` dimensions over.
static Node place(Maker *maker, const ModelName *name, unsigned rank, unsigned depth) {
    ModelNode *node = NODE(M_PLACE, name->name, NULL);
    node->name = name;
    maker->read |= name->group;
    for (unsigned left = name->rank; left > rank; left--) {
        unsigned limit = model_dimensions[MODEL_RANK - left];
        Node index = depth ? below(maker, limit + (!maker->rules.careful && ONE_IN(200)), depth - 1)
                           : size(maker, BELOW(limit));
        CV_PUSH(ctx, node->parts, index);
        node->text = TEXT("%s[%s]", node->text, index->text);
    }
    return node;
}

// The refs of a wild procedure may be anything, so careful code leaves them alone.
static void take_care(Maker *maker) {
    maker->rules.careful = true;
    maker->rules.in_loop = false;
    for (unsigned i = 0; maker->proc && maker->proc->manner == MODEL_WILD && i < maker->names; i++)
        maker->rules.hidden |= maker->scope[i]->is_ref ? maker->scope[i]->group : 0;
}

static bool pick_refs(Maker *maker, const ModelProc *callee, const ModelName *refs[],
                      uint64_t *written) {
    bool apart = callee->manner != MODEL_WILD;
    uint64_t barred = maker->rules.frozen | (apart ? callee->uses : 0);
    for (unsigned i = 0; callee->recursive && maker->proc && i < maker->names; i++)
        barred |=
            maker->scope[i]->is_global || maker->scope[i]->is_ref ? 0 : maker->scope[i]->group;
    for (unsigned i = 0; i < callee->params.count; i++) {
        const ModelName *param = callee->params.items[i];
        if (!param->is_ref)
            continue;
        refs[i] = pick_name(maker, barred | (apart ? *written : 0), param->rank + ONE_IN(2));
        if (!refs[i])
            return false;
        *written |= refs[i]->group;
    }
    return true;
}

static Node nudged(Maker *maker, Node node) {
    ModelKind op = PICK(M_ADD, M_SUB);
    return with(maker, node, op, BELOW(3));
}

// An argument with which a recursion may keep one copy of the parameter.
static Node handed_on(Maker *maker, const ModelName *param, unsigned depth) {
    Node own = place(maker, param, 0, 0);
    if (ONE_IN(3))
        return own;
    ModelKind op = PICK(M_ADD, M_SUB, M_XOR);
    Node by = value(maker, depth);
    return apply(op, own, by, NULL);
}

// NULL if the rules allow none.
static Node call(Maker *maker, const ModelProc *callee, unsigned depth) {
    Rules rules = maker->rules;
    const ModelName *refs[4] = {0};
    uint64_t written = callee->writes;
    bool wild = callee->manner == MODEL_WILD;
    if (wild ? rules.careful : (callee->uses & rules.hidden) || (written & rules.frozen))
        return NULL;
    if (!wild)
        take_care(maker);
    ModelNode *node = pick_refs(maker, callee, refs, &written) ? NODE(M_CALL, "", NULL) : NULL;
    maker->rules.hidden |= wild ? 0 : written;
    maker->read |= callee->uses;
    for (unsigned i = 0; node && i < callee->params.count; i++) {
        const ModelName *param = callee->params.items[i];
        Node argument =
            refs[i]                           ? place(maker, refs[i], param->rank, depth)
            : i == 0 && callee == maker->proc ? with(maker, place(maker, param, 0, 0), M_SUB, 1)
            : callee == maker->proc && !(param->group & maker->rules.hidden) && ONE_IN(2)
                ? handed_on(maker, param, depth)
            : ONE_IN(4) ? nudged(maker, value(maker, 0))
                        : value(maker, depth);
        CV_PUSH(ctx, node->parts, argument);
        node->text = TEXT("%s%s%s", node->text, i ? ", " : "", argument->text);
    }
    maker->rules = rules;
    if (node) {
        node->callee = callee;
        node->text = TEXT("%s(%s)", callee->name, node->text);
    }
    return node;
}

static const ModelProc *pick_callee(Maker *maker) {
    if (maker->proc && maker->proc->recursive && ONE_IN(3))
        return maker->proc;
    return maker->procs.count ? maker->procs.items[BELOW(maker->procs.count)] : NULL;
}

// A recursive call is made only while the first parameter, which counts down, is not 0.
static Node fuel(Maker *maker) {
    return place(maker, maker->proc->params.items[0], 0, 0);
}

static Node not_zero(Maker *maker, Node node) {
    if (node->is_size)
        return node->size ? node : size(maker, 3);
    return !maker->rules.careful && ONE_IN(100) ? node : with(maker, node, M_OR, PICK(1, 2, 8));
}

static Node operation(Maker *maker, unsigned depth) {
    ModelKind op = ONE_IN(2) ? BELOW(M_NUMBER)
                             : PICK(M_ADD, M_ADD, M_SUB, M_MUL, M_XOR, M_AND, M_SHL, M_SHR, M_MOD);
    Node parts[3] = {value(maker, BELOW(depth))};
    for (unsigned i = 1; i < operators[op].arity; i++) {
        parts[i] = value(maker, BELOW(depth));
        if (op == M_DIV || op == M_MOD || (op == M_GFMUL && i == 2))
            parts[i] = not_zero(maker, parts[i]);
        if ((op == M_SHL || op == M_SHR) && ONE_IN(2))
            parts[i] = with(maker, parts[i], M_AND, 7);
    }
    if (op == M_SHL && ONE_IN(3))
        parts[0] = size(maker, 1);
    return apply(op, parts[0], parts[1], parts[2]);
}

// A number, or a narrow variable that is perhaps moved a little.
static Node small(Maker *maker) {
    for (unsigned tries = ONE_IN(5) ? 0 : 12; tries > 0; tries--) {
        const ModelName *name = pick_name(maker, 0, 0);
        if (!name || name->rank || (name->width > 4 && !ONE_IN(20)))
            continue;
        Node node = place(maker, name, 0, 0);
        return ONE_IN(6) ? nudged(maker, node) : node;
    }
    return size(maker, BELOW(9));
}

static bool can_use_compared(const Maker *maker) {
    return maker->compared.sides[0] && !(maker->compared.groups & maker->rules.hidden);
}

static Node compared_difference(Maker *maker) {
    unsigned first = ONE_IN(4);
    maker->read |= maker->compared.groups;
    Node from = maker->compared.sides[first];
    from = ONE_IN(5) ? nudged(maker, from) : from;
    return apply(M_SUB, from, maker->compared.sides[!first], NULL);
}

// Arithmetic on values so small that it often just wraps, or just does not.
static Node tight(Maker *maker, unsigned depth) {
    if (can_use_compared(maker) && ONE_IN(3))
        return compared_difference(maker);
    if (!depth)
        return small(maker);
    ModelKind op = PICK(M_ADD, M_ADD, M_SUB, M_SUB, M_SUB, M_MOD, M_MOD, M_SHL, M_SHR, M_MUL, M_DIV,
                        M_MIN, M_MAX, M_OR, M_XOR);
    Node a = tight(maker, BELOW(depth)), b = tight(maker, BELOW(depth));
    if (op == M_MOD || op == M_DIV)
        b = not_zero(maker, b);
    Node node = apply(op, a, b, NULL);
    return op == M_MOD && ONE_IN(3) ? apply(M_SUB, nudged(maker, b), node, NULL) : node;
}

// Mostly one that says that the first side is the greater.
static Node comparison(Maker *maker) {
    uint64_t read = maker->read;
    maker->read = 0;
    Node a = small(maker), b = ONE_IN(4) ? tight(maker, 1) : small(maker);
    Node named = ONE_IN(2) ? a : b;
    maker->compared = (Compared){{a, b}, named->kind == M_PLACE ? named->name : NULL, maker->read};
    maker->read |= read;
    ModelKind op = PICK(M_GE, M_GE, M_GT, M_LE, M_LT, M_EQ, M_NE);
    Node node = ONE_IN(2) && op <= M_LE ? apply(op, b, a, NULL) : apply(op, a, b, NULL);
    if (ONE_IN(8))
        return apply(M_NOT, node, NULL, NULL);
    if (!ONE_IN(4))
        return node;
    ModelKind joint = PICK(M_BOTH, M_EITHER);
    return apply(joint, node, tight(maker, 2), NULL);
}

static Node guarded_value(Maker *maker, unsigned depth) {
    Node condition = comparison(maker), then = tight(maker, depth);
    return apply(M_CHOOSE, condition, then, tight(maker, depth));
}

static Node value(Maker *maker, unsigned depth) {
    if (depth && ONE_IN(5))
        return ONE_IN(6) ? guarded_value(maker, depth - 1) : tight(maker, depth);
    const ModelProc *callee = depth && ONE_IN(4) ? pick_callee(maker) : NULL;
    Node called = callee && callee->gives_value ? call(maker, callee, depth - 1) : NULL;
    if (called && callee == maker->proc) {
        Node left = fuel(maker);
        return apply(M_CHOOSE, left, called, value(maker, 0));
    }
    if (called)
        return called;
    if (depth && !ONE_IN(4))
        return operation(maker, depth);
    const ModelName *name = ONE_IN(4) ? NULL : pick_name(maker, 0, 0);
    if (name)
        return place(maker, name, 0, depth ? depth : ONE_IN(5));
    if (ONE_IN(12))
        return apply(M_NEG, size(maker, BELOW(4)), NULL, NULL);
    if (!ONE_IN(6))
        return size(maker, PICK(0, 1, 1, 1, 2, 2, 3, 4, 5, 8, 63, 64, 255));
    uint64_t bits = roll(&maker->dice, 0);
    return size(maker, bits >> PICK(0, 1, 31, 32, 50));
}

static unsigned any_width(Maker *maker) {
    return ONE_IN(4) ? BELOW(65) : PICK(0, 1, 1, 2, 2, 3, 4, 4, 8, 8, 8, 16, 32, 63, 64, 64);
}

static ModelName *new_name(Maker *maker, const char *stem, unsigned rank) {
    ModelName name = {TEXT("%s%u", stem, maker->names), maker->names, any_width(maker), rank,
                      .group = 1ULL << maker->names};
    return cv_copy(ctx, &name, 1, sizeof name);
}

static void declare(Maker *maker, const ModelName *name, bool frozen) {
    cr_assert(maker->names < MODEL_NAMES);
    maker->scope[maker->names++] = name;
    maker->rules.hidden &= ~name->group;
    maker->rules.frozen = (maker->rules.frozen & ~name->group) | (frozen ? name->group : 0);
}

static const char *shaped(Maker *maker, const ModelName *name) {
    const char *text = name->name;
    for (unsigned left = name->rank; left > 0; left--)
        text = TEXT("%s[%s]", text, size(maker, model_dimensions[MODEL_RANK - left])->text);
    return TEXT("%s : %s", text, size(maker, name->width)->text);
}

// What an inverse must read again stays as it is.
static void freeze_reads(Maker *maker) {
    maker->rules.frozen |= maker->rules.undoable ? maker->read : 0;
}

static Node variable(Maker *maker, bool is_global) {
    ModelName *name = new_name(maker, is_global ? "g" : "v", PICK(0, 0, 0, 0, 1, 2));
    name->width = !name->rank && ONE_IN(2) ? 1 + BELOW(2) : name->width;
    Node initial = name->rank || ONE_IN(6) ? NULL : value(maker, 2);
    const char *shape = shaped(maker, name);
    ModelNode *node =
        NODE(M_VAR, TEXT("var %s%s;", shape, initial ? TEXT(" = %s", initial->text) : ""), initial);
    name->is_global = is_global;
    node->name = name;
    freeze_reads(maker);
    declare(maker, name, maker->rules.undoable);
    return node;
}

static Node swap(Maker *maker, const ModelName *name) {
    const ModelName *other = name;
    for (unsigned tries = 0; tries < 8 && other == name && !name->is_ref; tries++) {
        const ModelName *found = pick_name(maker, maker->rules.frozen | name->group, 0);
        other = found && !found->is_ref && found->width == name->width ? found : name;
    }
    maker->rules.hidden |= maker->rules.undoable ? name->group | other->group : 0;
    Node a = place(maker, name, 0, 2), b = place(maker, other, 0, 2);
    return NODE(M_SWAP, TEXT("%s <=> %s;", a->text, b->text), a, b);
}

static Node assignment(Maker *maker) {
    static const unsigned irreducible[] = {[1] = 3, 7, 0xb, 0x13, [8] = 0x11b, [16] = 0x1100b};
    const ModelName *name = pick_name(maker, maker->rules.frozen, 0);
    // Refs and narrow variables are favoured, so that calls move the indices of their own refs.
    for (unsigned tries = ONE_IN(2) ? 4 : 0;
         tries > 0 && name && !name->is_ref && (name->rank || name->width > 2); tries--)
        name = pick_name(maker, maker->rules.frozen, 0);
    const ModelName *compared = maker->compared.changeable;
    if (compared && !(compared->group & (maker->rules.frozen | maker->rules.hidden)) && ONE_IN(4))
        name = compared;
    bool undoable = maker->rules.undoable;
    if (!name)
        return NODE(M_BLOCK, "{}", NULL);
    if (ONE_IN(10))
        return swap(maker, name);
    maker->rules.hidden |= undoable ? name->group : 0;
    Node target = place(maker, name, 0, 2), right = value(maker, 1 + BELOW(4)), modulus = NULL;
    ModelKind op = undoable || ONE_IN(2) ? PICK(M_ADD, M_SUB, M_XOR)
                                         : PICK(M_MUL, M_DIV, M_MOD, M_AND, M_OR, M_SHL, M_SHR);
    bool in_field = !name->is_ref && name->width < CV_COUNT(irreducible) &&
                    irreducible[name->width] && ONE_IN(5);
    if (in_field) {
        right = right->is_size ? size(maker, BELOW(99)) : right;
        right = with(maker, with(maker, right, M_MOD, (1U << name->width) - 1), M_ADD, 1);
        right = apply(M_GFMUL, target, right, size(maker, irreducible[name->width]));
    } else if (op == M_DIV || op == M_MOD) {
        right = not_zero(maker, right);
    } else if (!undoable && ONE_IN(8)) {
        right = ONE_IN(2) ? apply(op, target, right, NULL) : apply(op, right, target, NULL);
    }
    if (in_field || (!undoable && ONE_IN(3)))
        return NODE(M_SET, TEXT("%s = %s;", target->text, right->text), target, right);
    if ((op == M_ADD || op == M_SUB) && ONE_IN(4)) {
        right = ONE_IN(2) ? right : apply(M_MUL, right, value(maker, 1), NULL);
        modulus = not_zero(maker, value(maker, 1));
    }
    ModelNode *node = NODE(modulus ? M_MODULAR : M_UPDATE,
                           TEXT("%s %s= %s%s;", target->text, operators[op].spelling, right->text,
                                modulus ? TEXT(" mod %s", modulus->text) : ""),
                           target, right, modulus);
    node->op = op;
    return node;
}

static Node statement(Maker *maker, unsigned depth);

static void append(ModelNode *block, Node statement) {
    CV_PUSH(ctx, block->parts, statement);
    block->text =
        TEXT("%s%s%s\n", block->text, statement->text, statement->kind == M_CALL ? ";" : "");
}

static ModelNode *open_block(Maker *maker, unsigned depth, unsigned length) {
    ModelNode *node = NODE(M_BLOCK, "{\n", NULL);
    while (length--) {
        maker->read = 0;
        append(node, ONE_IN(5) ? variable(maker, false) : statement(maker, depth));
    }
    return node;
}

static Node closed(ModelNode *block) {
    block->text = TEXT("%s}", block->text);
    return block;
}

static Node block(Maker *maker, unsigned depth) {
    Rules rules = maker->rules;
    unsigned names = maker->names;
    Compared compared = maker->compared;
    Node node = closed(open_block(maker, depth, 1 + BELOW(3)));
    maker->compared = compared;
    maker->rules = rules;
    maker->names = names;
    return node;
}

static Node conditional(Node condition, Node body, Node otherwise) {
    return NODE(M_IF,
                TEXT("if (%s) %s%s%s", condition->text, body->text, body->kind == M_CALL ? ";" : "",
                     otherwise ? TEXT(" else %s", otherwise->text) : ""),
                condition, body, otherwise);
}

static Node bound(Maker *maker) {
    if (ONE_IN(3)) {
        Node start = size(maker, BELOW(6));
        return with(maker, start, M_SUB, BELOW(3));
    }
    return ONE_IN(4) ? with(maker, below(maker, 4, 1), M_ADD, 1) : below(maker, 4, BELOW(3));
}

// It has no call and no element, so it can stand anywhere.
static bool is_plain(Node node) {
    bool plain = node->kind != M_CALL && !(node->kind == M_PLACE && node->parts.count);
    CV_EACH (part, node->parts)
        plain &= is_plain(*part);
    return plain;
}

static const ModelName *first_name(Node node) {
    return node->name || !node->parts.count ? node->name : first_name(node->parts.items[0]);
}

static Node counted_loop(Maker *maker, unsigned depth) {
    Node from = ONE_IN(2) ? size(maker, 0) : bound(maker), to = bound(maker);
    Compared outer = maker->compared;
    if (can_use_compared(maker) && ONE_IN(2)) { // it must stay short, even if it wraps
        to = compared_difference(maker);
        to = apply(PICK(M_MIN, M_MOD), to, size(maker, 7), NULL);
    }
    ModelName *counter = new_name(maker, "i", 0);
    bool reversed = ONE_IN(3);
    counter->width = 3;
    freeze_reads(maker);
    declare(maker, counter, true);
    maker->rules.in_loop = !maker->rules.undoable;
    if (is_plain(from) && is_plain(to) && !ONE_IN(3)) {
        Node count = place(maker, counter, 0, 0);
        maker->compared = ONE_IN(3) ? (Compared){{count, from}, first_name(from), maker->read}
                                    : (Compared){{to, count}, first_name(to), maker->read};
    }
    Node body = block(maker, depth);
    maker->compared = outer;
    ModelNode *node = NODE(M_FOR,
                           TEXT("for %s in %s%s .. %s %s", counter->name,
                                reversed ? "reverse " : "", from->text, to->text, body->text),
                           from, to, body);
    node->name = counter;
    node->reversed = reversed;
    return node;
}

// { var w : 2 = 3; while (w && condition) { w = w - 1; body } }
static Node open_loop(Maker *maker, unsigned depth) {
    ModelName *left = new_name(maker, "w", 0);
    left->width = 2;
    declare(maker, left, true);
    Node three = size(maker, 3), count = place(maker, left, 0, 0),
         less = with(maker, count, M_SUB, 1);
    Compared outer = maker->compared;
    Node condition = apply(M_BOTH, count, ONE_IN(2) ? comparison(maker) : value(maker, 2), NULL);
    ModelNode *start = NODE(M_VAR, TEXT("var %s : 2 = %s;", left->name, three->text), three);
    ModelNode *whole = open_block(maker, 0, 0), *body = open_block(maker, 0, 0);
    start->name = left;
    maker->rules.in_loop = true;
    append(body, NODE(M_SET, TEXT("%s = %s;", left->name, less->text), count, less));
    append(body, block(maker, depth));
    maker->compared = outer;
    append(whole, start);
    append(whole, NODE(M_WHILE, TEXT("while (%s) %s", condition->text, closed(body)->text),
                       condition, body));
    return closed(whole);
}

static Node there_and_back(Maker *maker, unsigned depth) {
    Rules rules = maker->rules;
    take_care(maker);
    maker->rules.undoable = true;
    Node a = block(maker, depth);
    maker->rules = rules;
    const char *text = ONE_IN(3) ? TEXT("{ undo %s %s }", a->text, a->text)
                                 : TEXT("{ %s undo %s }", a->text, a->text);
    return NODE(M_THERE_AND_BACK, text, a);
}

static Node within(Maker *maker, unsigned depth) {
    take_care(maker);
    Rules rules = maker->rules;
    uint64_t its_own = roll(&maker->dice, 0);
    maker->rules.hidden |= ~(its_own | rules.frozen);
    maker->rules.undoable = true;
    Node a = block(maker, depth);
    maker->rules = rules;
    maker->rules.frozen |= its_own;
    Node b = block(maker, depth);
    return NODE(M_WITHIN, TEXT("within %s do %s", a->text, b->text), a, b);
}

static Node giving(ModelKind kind, Node given) {
    const char *word = kind == M_OUT ? "out" : kind == M_HALT ? "halt" : "return";
    return NODE(kind, TEXT("%s %s;", word, given ? given->text : ""), given);
}

static Node leaving(Maker *maker) {
    if (!maker->proc)
        return giving(M_HALT, value(maker, 2));
    return giving(M_RETURN, maker->proc->gives_value ? value(maker, 3) : NULL);
}

static Node jump(Maker *maker) {
    Node condition = ONE_IN(2) ? comparison(maker) : value(maker, 2);
    if (maker->rules.in_loop && !ONE_IN(4))
        return conditional(
            condition,
            ONE_IN(2) ? NODE(M_BREAK, "break;", NULL) : NODE(M_CONTINUE, "continue;", NULL), NULL);
    return maker->rules.careful || (!maker->proc && !ONE_IN(8))
               ? NULL
               : conditional(condition, leaving(maker), NULL);
}

// NULL if the rules forbid what the dice chose.
static Node try_statement(Maker *maker, unsigned depth) {
    bool undoable = maker->rules.undoable;
    switch (BELOW(depth ? 16 : 9)) {
    case 0:
    case 1:
    case 2: {
        const ModelProc *callee = pick_callee(maker);
        Node called = callee ? call(maker, callee, 2) : NULL;
        return called && callee == maker->proc ? conditional(fuel(maker), called, NULL) : called;
    }
    case 3:
        return undoable || (maker->proc && maker->proc->manner == MODEL_PURE)
                   ? NULL
                   : giving(M_OUT, value(maker, 4));
    case 4: return jump(maker);
    case 9:
    case 10: {
        Node condition = ONE_IN(2) ? comparison(maker) : value(maker, 3);
        freeze_reads(maker);
        Node body = block(maker, depth - 1);
        return conditional(condition, body, ONE_IN(2) ? block(maker, depth - 1) : NULL);
    }
    case 11:
    case 12: return counted_loop(maker, depth - 1);
    case 13: return undoable ? NULL : open_loop(maker, depth - 1);
    case 14: return within(maker, depth - 1);
    case 15: return there_and_back(maker, depth - 1);
    default: return assignment(maker);
    }
}

static Node statement(Maker *maker, unsigned depth) {
    Rules rules = maker->rules;
    unsigned names = maker->names;
    Node node = try_statement(maker, depth);
    maker->rules = rules;
    maker->names = names;
    return node ? node : statement(maker, depth);
}

static const char *parameters(Maker *maker, ModelProc *proc) {
    const char *text = "";
    for (unsigned i = 0, count = proc->recursive + BELOW(4); i < count; i++) {
        bool is_fuel = proc->recursive && i == 0;
        bool is_ref = !is_fuel && proc->manner != MODEL_PURE && ONE_IN(2);
        ModelName *param = new_name(maker, is_ref ? "r" : "p", is_ref ? PICK(0, 0, 0, 1, 1, 2) : 0);
        param->is_ref = is_ref;
        param->width = is_fuel ? 2 : param->width;
        declare(maker, param, is_fuel || (!is_ref && proc->manner == MODEL_UNDOABLE));
        CV_PUSH(ctx, proc->params, param);
        text = TEXT("%s%s%s", text, i ? ", " : "",
                    is_ref ? TEXT("ref %s", param->name) : shaped(maker, param));
    }
    return text;
}

static const char *procedure(Maker *maker, bool only_undoing) {
    Rules rules = maker->rules;
    unsigned names = maker->names;
    uint64_t globals = (1ULL << names) - 1;
    ModelProc *proc = CV_NEW(ctx, ModelProc, 1);
    proc->name = TEXT("f%u", maker->procs.count);
    proc->manner =
        only_undoing || ONE_IN(3) ? PICK(MODEL_PURE, MODEL_UNDOABLE, MODEL_UNDOABLE) : MODEL_WILD;
    proc->recursive = ONE_IN(2);
    proc->gives_value = proc->manner == MODEL_PURE || (proc->manner == MODEL_WILD && !ONE_IN(4));
    proc->width = any_width(maker);
    maker->proc = proc;
    maker->compared = (Compared){0};
    if (proc->manner != MODEL_WILD) {
        proc->uses = roll(&maker->dice, 0) & globals;
        proc->uses &= roll(&maker->dice, 0);
        proc->writes = proc->manner == MODEL_PURE ? 0 : proc->uses & ~rules.frozen;
        maker->rules = (Rules){~proc->writes, ~proc->uses, true, proc->manner == MODEL_UNDOABLE};
    }
    const char *params = parameters(maker, proc);
    unsigned depth = BELOW(3);
    ModelNode *body = open_block(maker, depth, BELOW(5));
    for (unsigned i = 0; i < proc->params.count && proc->manner == MODEL_WILD; i++)
        if (ONE_IN(2))
            append(body, giving(M_OUT, place(maker, proc->params.items[i], 0, 0)));
    if (proc->gives_value)
        append(body, leaving(maker));
    proc->body = closed(body);
    CV_PUSH(ctx, maker->procs, proc);
    maker->proc = NULL;
    maker->compared = (Compared){0};
    maker->rules = rules;
    maker->names = names;
    return TEXT("proc %s(%s)%s %s\n", proc->name, params,
                proc->gives_value ? TEXT(" -> %s", size(maker, proc->width)->text) : "",
                body->text);
}

// The first view is overlaid by the second, with '@'. The last two are input.
static void views(Maker *maker) {
    unsigned first = BELOW(2), second = BELOW(2);
    const unsigned ranks[] = {first, second, 0, 0, 1, 2 + BELOW(3), 0, 1};
    unsigned ends[2] = {0, MODEL_TAPE_BITS};
    for (unsigned i = 0; i < CV_COUNT(ranks); i++) {
        bool is_input = i >= CV_COUNT(ranks) - 2, overlaid = i == 1;
        ModelName *name = new_name(maker, is_input ? "x" : "t", ranks[i]);
        unsigned bits = name->width;
        for (unsigned left = name->rank; left > 0; left--)
            bits *= model_dimensions[MODEL_RANK - left];
        name->is_view = name->is_global = true;
        name->start = overlaid ? BELOW(ends[0] + 1) / 2 : ends[is_input];
        name->group = overlaid ? maker->scope[0]->group : name->group;
        ends[is_input] += overlaid ? 0 : bits;
        const char *shape = shaped(maker, name);
        cv_printf(&maker->top, "%s %s%s;\n", is_input ? "input" : "cat", shape,
                  overlaid ? TEXT(" @ %u", name->start) : "");
        declare(maker, name, is_input);
        if (overlaid && name->start + bits > ends[0]) {
            cv_printf(&maker->top, "cat padding : %u, more[%u] : 64;\n", bits % 64, bits / 64);
            ends[0] += bits;
        }
    }
}

Model random_model(uint64_t seed, bool only_undoing) {
    Maker *maker = &(Maker){.dice.seed = seed, .top.ctx = ctx};
    CvText rest = {.ctx = ctx};
    ModelNode *whole = open_block(maker, 0, 0);
    for (unsigned rounds = BELOW(4); rounds > 0; rounds--)
        maker->shunned |= roll(&maker->dice, 0);
    views(maker);
    maker->shunned &= (1ULL << maker->names) - 1;
    for (unsigned count = 1 + BELOW(4); count > 0; count--) {
        append(whole, variable(maker, true));
        cv_printf(&rest, "%s\n", CV_LAST(whole->parts)->text);
    }
    for (unsigned count = BELOW(5); count > 0; count--)
        cv_puts(&rest, procedure(maker, only_undoing));
    ModelNode *body = open_block(maker, 0, 0);
    for (unsigned count = BELOW(3); count > 0; count--)
        append(body, variable(maker, false));
    for (unsigned count = only_undoing ? 2 : 2 + BELOW(6); count > 0; count--)
        append(body, only_undoing ? there_and_back(maker, 2) : statement(maker, 2));
    for (unsigned i = 0; i < maker->names; i++)
        if (!maker->scope[i]->is_view)
            append(body, giving(M_OUT, place(maker, maker->scope[i], 0, 0)));
    if (!only_undoing && ONE_IN(2))
        append(body, leaving(maker));
    append(whole, closed(body));
    return (Model){TEXT("%s%sproc main() %s\n", maker->top.data, rest.data, body->text), whole};
}
