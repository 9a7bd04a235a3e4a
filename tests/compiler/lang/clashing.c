// The compiler trusts that indices which differ in the text of one procedure do differ. So each
// procedure reaches one half of every row by numbers, and the other half by a single expression.
// Which half is which varies, so the elements of different procedures meet freely.
#include "tests/compiler/lang/clashing.h"

enum { MOST_PARAMS = 3, MOST_PROCS = 4, MOST_NAMES = 32 };

typedef enum {
    UNDOABLE,
    READING,   // gives a value
    RESTORING, // undoes all that it does, and gives a value
} Manner;

typedef struct {
    const char *text;
    unsigned rank;
    bool is_ref, is_local;
} Name;

typedef struct {
    Manner manner;
    bool recursive, has_inverse;
    unsigned count;
    Name params[MOST_PARAMS];
} Proc;

typedef struct {
    Dice dice;
    CvText text;
    Name names[MOST_NAMES];
    Proc procs[MOST_PROCS + 1]; // the last one made is main
    unsigned name_count, proc_count, loops;

    // How the procedure in hand indexes.
    unsigned numbered;        // the first element of the half that is reached by numbers
    const char *column, *row; // a bit that picks among the other half, and among rows; or NULL
    bool by_counter;          // within a loop, `column` is its counter
} Maker;

#define BELOW(n) ((unsigned)roll(&maker->dice, n))
#define ONE_IN(n) (BELOW(n) == 0)
#define SAY(...) cv_printf(&maker->text, __VA_ARGS__)

static const Name globals[] = {{"x"}, {"y"}, {"k"}, {"a", 1}, {"b", 1}, {"v", 1}, {"m", 2}};

// Parameters and variables are favoured over globals. Recursive code takes no refs to locals.
static Name pick_name(Maker *maker, unsigned least_rank, bool may_be_local) {
    for (;;) {
        unsigned own = maker->name_count - (unsigned)CV_COUNT(globals);
        unsigned first = own && ONE_IN(2) ? maker->name_count - own : 0;
        Name name = maker->names[first + BELOW(maker->name_count - first)];
        if (name.rank >= least_rank && (may_be_local || !name.is_local))
            return name;
    }
}

static void place(Maker *maker, Name name, unsigned rank) {
    SAY("%s", name.text);
    if (name.rank == 2 && rank < 2) {
        if (maker->row)
            SAY("[%s & 1]", maker->row);
        else
            SAY("[%u]", BELOW(2));
    }
    if (name.rank == 0 || rank > 0)
        return;
    const char *column = !maker->by_counter ? maker->column : maker->loops ? "i" : NULL;
    if (column && ONE_IN(2))
        SAY("[%u + (%s & 1)]", 2 - maker->numbered, column);
    else
        SAY("[%u]", maker->numbered + BELOW(2));
}

static void value(Maker *maker, unsigned depth);

static void arguments(Maker *maker, unsigned id, unsigned depth) {
    const Proc *callee = &maker->procs[id];
    Name last = {0};
    SAY("f%u(%s", id, !callee->recursive ? "" : id == maker->proc_count ? "n - 1" : "2");
    for (unsigned i = 0; i < callee->count; i++) {
        Name param = callee->params[i];
        SAY("%s", i || callee->recursive ? ", " : "");
        if (!param.is_ref) {
            value(maker, depth);
            continue;
        }
        if (!last.text || last.rank < param.rank || ONE_IN(2))
            last = pick_name(maker, param.rank, !callee->recursive && ONE_IN(8));
        place(maker, last, param.rank);
    }
    SAY(")");
}

// CV_NONE if the dice find none.
static unsigned pick_callee(Maker *maker, Manner manner) {
    for (unsigned tries = 0; maker->proc_count && tries < 4; tries++) {
        unsigned id = BELOW(maker->proc_count);
        if (maker->procs[id].manner == manner)
            return id;
    }
    return CV_NONE;
}

static void value(Maker *maker, unsigned depth) {
    unsigned callee = depth && ONE_IN(2) ? pick_callee(maker, READING) : CV_NONE;
    if (callee != CV_NONE) {
        arguments(maker, callee, depth - 1);
    } else if (depth && ONE_IN(5)) {
        SAY("(");
        value(maker, depth - 1);
        SAY(" %c ", "+*&<"[BELOW(4)]);
        value(maker, depth - 1);
        SAY(")");
    } else if (ONE_IN(5)) {
        SAY("%u", 1 + BELOW(3));
    } else {
        place(maker, pick_name(maker, 0, true), 0);
    }
}

static void undoable_block(Maker *maker, unsigned depth);

static void update(Maker *maker) {
    place(maker, pick_name(maker, 0, ONE_IN(4)), 0);
    unsigned form = BELOW(5);
    SAY(" %s ", (const char *[]){"+=", "-=", "^=", "+=", "<=>"}[form]);
    if (form == 4)
        place(maker, pick_name(maker, 0, false), 0);
    else
        value(maker, 1);
    SAY("%s;\n", form == 3 ? " mod 3" : "");
}

// A `within` that is itself undone is put right whatever its second block does.
static void compound(Maker *maker, unsigned depth) {
    switch (BELOW(6)) {
    case 0:
        SAY("if (");
        value(maker, 1);
        SAY(") ");
        break;
    case 1:
        SAY("for i in 0 .. 3 & ");
        value(maker, 0);
        SAY(" ");
        maker->loops++;
        undoable_block(maker, depth);
        maker->loops--;
        return;
    case 2: SAY("undo "); break;
    case 3: {
        const char *name = cv_format(ctx, "t%u", maker->name_count);
        SAY("{ var %s : 2 = ", name);
        value(maker, 1);
        SAY("; ");
        maker->names[maker->name_count++] = (Name){name, .is_local = true};
        undoable_block(maker, depth);
        maker->name_count--;
        SAY("}\n");
        return;
    }
    default:
        SAY("within ");
        undoable_block(maker, depth);
        SAY("do ");
    }
    undoable_block(maker, depth);
}

static void undoable_block(Maker *maker, unsigned depth) {
    SAY("{\n");
    for (unsigned count = 1 + ONE_IN(4); count > 0; count--) {
        unsigned callee = ONE_IN(3) ? CV_NONE : pick_callee(maker, UNDOABLE);
        if (depth && ONE_IN(3)) {
            compound(maker, depth - 1);
        } else if (callee != CV_NONE) {
            arguments(maker, callee, 1);
            SAY(";\n");
        } else {
            update(maker);
        }
    }
    SAY("}\n");
}

static void restoring_statement(Maker *maker) {
    unsigned callee = ONE_IN(4) ? CV_NONE : pick_callee(maker, RESTORING);
    if (callee != CV_NONE) {
        SAY("%s", ONE_IN(2) ? "out " : maker->procs[callee].has_inverse ? "undo " : "");
        arguments(maker, callee, 1);
        SAY(";\n");
    } else if (ONE_IN(3)) {
        SAY("undo ");
        size_t start = maker->text.length;
        undoable_block(maker, 1);
        SAY("%s", cv_format(ctx, "%s", maker->text.data + start));
    } else {
        SAY("within ");
        undoable_block(maker, 1);
        SAY("do { out x; }\n");
    }
}

// A scalar, or an element that the procedure reaches by numbers.
static const char *steering(Maker *maker) {
    Name name = pick_name(maker, 0, true);
    if (name.rank == 2)
        return NULL;
    return name.rank ? cv_format(ctx, "%s[%u]", name.text, maker->numbered + BELOW(2)) : name.text;
}

static void begin_procedure(Maker *maker, const Proc *proc) {
    maker->name_count = 0;
    for (unsigned i = 0; i < CV_COUNT(globals); i++)
        maker->names[maker->name_count++] = globals[i];
    for (unsigned i = 0; i < proc->count; i++)
        maker->names[maker->name_count++] = proc->params[i];
    maker->numbered = 2 * BELOW(2);
    maker->by_counter = ONE_IN(4);
    maker->column = steering(maker);
    maker->row = ONE_IN(3) ? steering(maker) : NULL;
}

static void heading(Maker *maker, Proc *proc) {
    proc->manner = ONE_IN(2) ? UNDOABLE : ONE_IN(2) ? READING : RESTORING;
    proc->recursive = ONE_IN(4);
    proc->has_inverse = proc->manner == RESTORING && ONE_IN(3);
    proc->count = 1 + BELOW(MOST_PARAMS);
    SAY("proc f%u(%s", maker->proc_count, proc->recursive ? "n : 2, " : "");
    for (unsigned i = 0; i < proc->count; i++) {
        bool is_ref = !ONE_IN(4);
        unsigned rank = is_ref ? BELOW(5) / 2 : 0;
        proc->params[i] = (Name){cv_format(ctx, "p%u", i), rank, is_ref, !is_ref};
        SAY("%s%sp%u%s", i ? ", " : "", is_ref ? "ref " : "", i, is_ref ? "" : " : 2");
    }
    SAY(")%s {\n", proc->manner == UNDOABLE ? "" : " -> 2");
}

static void procedure(Maker *maker) {
    Proc *proc = &maker->procs[maker->proc_count];
    heading(maker, proc);
    begin_procedure(maker, proc);
    if (proc->recursive) {
        SAY("if (n) { %s", proc->manner == READING ? "return " : "");
        arguments(maker, maker->proc_count, 0);
        SAY("; }\n");
    }
    if (proc->manner == UNDOABLE)
        undoable_block(maker, 2);
    if (proc->manner == RESTORING)
        restoring_statement(maker);
    if (proc->manner != UNDOABLE) {
        SAY("return ");
        value(maker, 1);
        SAY(";\n");
    }
    if (proc->has_inverse) {
        SAY("} inverse {\n");
        restoring_statement(maker);
    }
    SAY("}\n");
    maker->proc_count++;
}

const char *clashing_program(uint64_t seed) {
    Maker *maker = &(Maker){.dice.seed = seed, .text.ctx = ctx};
    SAY("cat x : 2, y : 2, a[4] : 2, b[4] : 2, m[2][4] : 2;\nvar k : 2 = 1, v[4] : 2;\n");
    for (unsigned count = 1 + BELOW(MOST_PROCS - 1); count > 0; count--)
        procedure(maker);
    begin_procedure(maker, &maker->procs[maker->proc_count]);
    SAY("proc main() {\nv[1] = 3; v[2] = 1;\n");
    restoring_statement(maker);
    SAY("halt k == 1 && v[0] == 0 && v[1] == 3 && v[2] == 1 && v[3] == 0;\n}\n");
    return cv_string(&maker->text);
}
