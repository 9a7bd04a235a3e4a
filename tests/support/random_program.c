#include "tests/support/random_program.h"

#include <inttypes.h>

#include "vm/ir/claims.h"

#define ASSUME_MARK ";assume "
#define ASSERT_MARK ";assert "

enum { MOST_NAMES = 40, MOST_PROCS = 4, DEEPEST_BLOCK = 3, MOST_BITS_MISSING = 4 };

typedef struct {
    const char *name;
    unsigned width, length; // 0 for one field
    bool is_register, is_input, is_inout, is_counter;
} Thing;

typedef struct {
    Dice dice;
    Recipe recipe;
    CvText text;
    Thing things[MOST_NAMES];
    unsigned count, globals_end, labels, live_bits;
    unsigned proc; // 0 is main
    unsigned params[MOST_PROCS + 1];
    const char *exit; // a label outside the current block, or NULL
} Writer;

static unsigned below(Writer *writer, unsigned sides) {
    return (unsigned)roll(&writer->dice, sides);
}

static bool slips(Writer *writer) {
    return writer->recipe.wild && below(writer, 25) == 0;
}

static const char *one_of(Writer *writer, const char *const words[], size_t count) {
    return words[below(writer, count)];
}
#define ONE_OF(writer, ...)                            \
    one_of(writer, (const char *const[]){__VA_ARGS__}, \
           sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *))

static unsigned some_width(Writer *writer, unsigned most) {
    static const unsigned edges[] = {0, 1, 1, 2, 2, 3, 8, 32, 33, 57, 58, 63, 64};
    unsigned width =
        below(writer, 2) ? edges[below(writer, CV_COUNT(edges))] : below(writer, most + 1);
    return width <= most ? width : most - below(writer, most + 1) / 2;
}

static const char *constant(Writer *writer) {
    unsigned bits = below(writer, 3) ? below(writer, 4) : some_width(writer, 64);
    return cv_format(ctx, "%" PRIu64,
                     below(writer, 5) ? roll(&writer->dice, 0) & cv_mask(bits) : cv_mask(bits));
}

static const char *fresh(Writer *writer, const char *stem) {
    return cv_format(ctx, "%s%u", stem, writer->labels++);
}

static const char *index_below(Writer *writer, unsigned length, bool nested);

static const char *field_of(Writer *writer, const Thing *thing, bool nested) {
    return thing->length
               ? cv_format(ctx, "%s[%s]", thing->name, index_below(writer, thing->length, nested))
               : thing->name;
}

static const char *index_below(Writer *writer, unsigned length, bool nested) {
    const char *terms = "";
    uint64_t spare = length - 1, offset = 0;
    for (unsigned tries = below(writer, 8), count = 0; tries && count < 3; tries--) {
        const Thing *term = &writer->things[below(writer, writer->count)];
        uint64_t factor = 1 + (below(writer, 4) == 0),
                 reach = term->width < 16 ? factor * cv_mask(term->width) : UINT64_MAX;
        if (!(term->is_register ? !term->length : term->is_input && !nested))
            continue;
        bool negative = below(writer, 4) == 0;
        if (reach <= spare) {
            spare -= reach;
            offset += negative ? reach : 0;
        } else if (!slips(writer)) {
            continue;
        } else if (below(writer, 2)) {
            factor = (uint64_t)1 << 58;
        }
        terms = cv_format(ctx, "%s %c %" PRIu64 "*%s", terms, negative ? '-' : '+', factor,
                          field_of(writer, term, true));
        count++;
    }
    uint64_t start = offset + below(writer, spare + 1);
    return cv_format(ctx, "%" PRIu64 "%s", start + slips(writer), terms);
}

// NULL if nothing of that width can be written. A negative width allows any.
static const Thing *writable(Writer *writer, int width) {
    for (unsigned start = below(writer, writer->count), i = 0; i < writer->count; i++) {
        const Thing *thing = &writer->things[(start + i) % writer->count];
        if (!thing->is_input && (!thing->is_counter || slips(writer)) &&
            (width < 0 || thing->width == (unsigned)width))
            return thing;
    }
    return NULL;
}

static const char *destination(Writer *writer) {
    return field_of(writer, writable(writer, -1), false);
}

static const char *source(Writer *writer) {
    return below(writer, 4) ? field_of(writer, &writer->things[below(writer, writer->count)], false)
                            : constant(writer);
}

static const char *divisor(Writer *writer) {
    return writer->recipe.wild && below(writer, 3) == 0
               ? source(writer)
               : cv_format(ctx, "max(1, %s)", constant(writer));
}

static void line(Writer *writer, const char *mnemonic, const char *const operands[]) {
    cv_printf(&writer->text, "    %s", mnemonic);
    for (int i = 0; operands[i]; i++)
        cv_printf(&writer->text, "%s%s", i ? ", " : " ", operands[i]);
    cv_puts(&writer->text, "\n");
}

static void arithmetic(Writer *writer) {
    const Thing *target = writable(writer, -1);
    const char *d = field_of(writer, target, false);
    const char *a = below(writer, 3) ? source(writer) : d;
    const char *b = below(writer, 10) ? source(writer) : d;
    const char *p = divisor(writer);
    switch (below(writer, 12)) {
    case 0:
    case 1: line(writer, ONE_OF(writer, "mov", "mov", "flip"), (const char *[]){d, b, NULL}); break;
    case 2:
        line(writer, "swap",
             (const char *[]){
                 d, field_of(writer, writable(writer, (int)target->width) ?: target, false), NULL});
        break;
    case 3: line(writer, ONE_OF(writer, "div", "mod"), (const char *[]){d, a, p, NULL}); break;
    case 4:
        line(writer, ONE_OF(writer, "modmac", "modmsub", "gfmul", "gfmac"),
             (const char *[]){d, a, b, p, NULL});
        break;
    case 5:
        p = cv_format(ctx, "gfpoly(%u)", (unsigned)cv_max(1, cv_min(target->width, 16)));
        b = ONE_OF(writer, b, "2", cv_format(ctx, "%s >> 1", p));
        line(writer, ONE_OF(writer, "gfmul", "gfmac"), (const char *[]){d, a, b, p, NULL});
        break;
    case 6:
    case 7: line(writer, ONE_OF(writer, "add", "sub", "xor"), (const char *[]){d, b, NULL}); break;
    default:
        line(writer,
             ONE_OF(writer, "add", "sub", "mul", "and", "or", "xor", "shl", "shr", "mac", "msub"),
             (const char *[]){d, a, b, NULL});
    }
}

static void jump_to(Writer *writer, const char *label) {
    const char *a = source(writer);
    const char *b = source(writer);
    line(writer, ONE_OF(writer, "jeq", "jne", "jeq", "jne", "jlt", "jle", "jgt", "jge", "jbit"),
         (const char *[]){a, b, label, NULL});
}

static bool has_room(const Writer *writer, unsigned bits) {
    return writer->count < MOST_NAMES &&
           (!writer->recipe.clean_bits || writer->live_bits + bits <= writer->recipe.clean_bits);
}

static Thing *add_register(Writer *writer, const char *name, unsigned width, unsigned length) {
    writer->live_bits += width * (length ? length : 1);
    writer->things[writer->count] = (Thing){name, width, length, .is_register = true};
    return &writer->things[writer->count++];
}

static void declare(Writer *writer, const char *keyword, const Thing *thing) {
    cv_printf(&writer->text, thing->length ? "%s %s[%u]" : "%s %s", keyword, thing->name,
              thing->length);
    cv_printf(&writer->text, " : %u", thing->width);
}

static Thing *allocate(Writer *writer, unsigned width, unsigned length) {
    if (!has_room(writer, width * (length ? length : 1)))
        return NULL;
    Thing *reg = add_register(writer, fresh(writer, "r"), width, length);
    declare(writer, "    alloc", reg);
    cv_puts(&writer->text, "\n");
    return reg;
}

static Thing *allocate_any(Writer *writer) {
    unsigned width = some_width(writer, writer->recipe.widest);
    return allocate(writer, width, below(writer, 4) ? 0 : 1 + below(writer, 4));
}

static void release(Writer *writer, unsigned position) {
    Thing reg = writer->things[position];
    cv_printf(&writer->text, "    free %s\n", reg.name);
    writer->live_bits -= reg.width * (reg.length ? reg.length : 1);
    writer->things[position] = writer->things[--writer->count];
}

static void call(Writer *writer, unsigned callee, const char *fuel) {
    cv_printf(&writer->text, "    call f%u", callee);
    if (writer->recipe.recursion)
        cv_printf(&writer->text, ", %s", fuel);
    for (unsigned i = 0; i < writer->params[callee]; i++)
        cv_printf(&writer->text, ", %s", source(writer));
    if (below(writer, 3))
        cv_printf(&writer->text, " -> %s", destination(writer));
    cv_puts(&writer->text, "\n");
}

// A call that may come back here first takes one from `fuel`, which every procedure hands on.
static void some_call(Writer *writer) {
    unsigned callee = 1 + below(writer, writer->recipe.procs);
    if (callee > writer->proc) {
        call(writer, callee, writer->proc ? "fuel" : source(writer));
    } else if (writer->recipe.recursion) {
        const char *spent = fresh(writer, "L");
        cv_printf(&writer->text, "    jz fuel, %s\n    sub fuel, 1\n", spent);
        call(writer, callee, "fuel");
        cv_printf(&writer->text, "%s:\n", spent);
    }
}

static void finish(Writer *writer) {
    line(writer, writer->proc ? "ret" : "halt", (const char *[]){source(writer), NULL});
}

static void block(Writer *writer, unsigned statements, unsigned depth);

static void conditional(Writer *writer, unsigned depth) {
    const char *end = fresh(writer, "L"), *outer_exit = writer->exit;
    jump_to(writer, end);
    writer->exit = end;
    block(writer, 1 + below(writer, 3), depth + 1);
    writer->exit = outer_exit;
    if (slips(writer))
        line(writer, "fail", (const char *[]){"\"planted\"", NULL});
    else if (below(writer, 6) == 0)
        finish(writer);
    cv_printf(&writer->text, "%s:\n", end);
}

// A test that skips one update, which the interpreter may run without a branch.
static void guarded_update(Writer *writer) {
    const char *end = fresh(writer, "L");
    const char *jump = ONE_OF(writer, "jz", "jnz");
    line(writer, jump, (const char *[]){source(writer), end, NULL});
    const char *d = destination(writer);
    const char *b = source(writer);
    line(writer, ONE_OF(writer, "add", "sub", "or", "xor"), (const char *[]){d, b, NULL});
    cv_printf(&writer->text, "%s:\n", end);
}

static void repetition(Writer *writer, unsigned depth) {
    unsigned width = 1 + below(writer, 2), position = writer->count;
    Thing *counter = allocate(writer, width, 0);
    if (!counter)
        return;
    const char *top = fresh(writer, "L");
    counter->is_counter = true;
    cv_printf(&writer->text, "%s:\n", top);
    block(writer, 1 + below(writer, 3), depth + 1);
    if (slips(writer))
        jump_to(writer, top);
    const char *rounds =
        slips(writer) ? source(writer) : cv_format(ctx, "%u", below(writer, (1U << width) + 1));
    line(writer, "loop", (const char *[]){counter->name, rounds, top, NULL});
    release(writer, position);
}

// Jumps over a stretch in which a register is freed and declared again, so it keeps its value.
static void redeclaration(Writer *writer) {
    const Thing *reg = &writer->things[writer->count - 1];
    const char *end = fresh(writer, "L");
    if (writer->count <= writer->globals_end || !reg->is_register || reg->is_counter)
        return;
    jump_to(writer, end);
    cv_printf(&writer->text, "    free %s\n", reg->name);
    declare(writer, "    alloc", reg);
    cv_printf(&writer->text, "\n%s:\n", end);
}

static void draw(Writer *writer, bool is_coin) {
    const char *past = writer->recipe.skips_draws ? fresh(writer, "L") : NULL;
    if (past)
        line(writer, "jge", (const char *[]){"x", "0", past, NULL});
    line(writer, is_coin ? "rand" : "guess", (const char *[]){destination(writer), NULL});
    if (past)
        cv_printf(&writer->text, "%s:\n", past);
}

// Most such tests pass, so that most claims hold on most tapes.
static void claim(Writer *writer, const char *mark, const char *text) {
    const char *holds = fresh(writer, "L");
    const char *jump = ONE_OF(writer, "jne", "jne", "jle", "jge");
    const char *a = field_of(writer, &writer->things[below(writer, writer->count)], false);
    const char *b = source(writer);
    cv_printf(&writer->text, "%s%s %s, %s, %s\n%sfail \"%s\"\n%s%s:\n", mark, jump, a, b, holds,
              mark, text, mark, holds);
}

static void assumptions(Writer *writer) {
    Thing views[MOST_NAMES];
    unsigned count = writer->count;
    memcpy(views, writer->things, sizeof views);
    writer->count = 0;
    for (unsigned i = 0; i < count; i++)
        if (views[i].is_input || views[i].is_inout)
            writer->things[writer->count++] = views[i];
    for (unsigned left = 1 + below(writer, 2); left > 0; left--)
        claim(writer, ASSUME_MARK, "assume");
    memcpy(writer->things, views, sizeof views);
    writer->count = count;
}

static void block(Writer *writer, unsigned statements, unsigned depth) {
    unsigned outer = writer->count;
    for (; statements; statements--) {
        unsigned choice = below(writer, 22);
        if (choice < 3)
            allocate_any(writer);
        else if (choice < 5 && depth < DEEPEST_BLOCK)
            conditional(writer, depth);
        else if (choice < 7 && depth < DEEPEST_BLOCK - 1)
            repetition(writer, depth);
        else if (choice < 10 && writer->recipe.procs)
            some_call(writer);
        else if (choice == 10 && writer->exit)
            jump_to(writer, writer->exit);
        else if (choice == 11)
            line(writer, "out", (const char *[]){source(writer), NULL});
        else if (choice == 12 && writer->count > outer)
            release(writer, outer + below(writer, writer->count - outer));
        else if (choice == 16)
            guarded_update(writer);
        else if (choice == 13)
            redeclaration(writer);
        else if (choice < 16 && choice > 13 && (writer->recipe.rand || writer->recipe.guess))
            draw(writer, writer->recipe.rand && (!writer->recipe.guess || choice == 14));
        else
            arithmetic(writer);
        if (writer->recipe.claims && below(writer, 4) == 0)
            claim(writer, ASSERT_MARK, "assert");
    }
    while (depth > 0 && writer->count > outer)
        release(writer, outer);
}

typedef enum { INPUT, BORROWED, INOUT } ViewKind;

static unsigned input_bits_of(Recipe recipe) {
    return recipe.input_bits ? recipe.input_bits : RANDOM_INPUT_BITS;
}

static void view(Writer *writer, const char *name, ViewKind kind, bool array) {
    bool is_input = kind == INPUT;
    unsigned start = kind == BORROWED ? writer->recipe.inout_bits : 0;
    unsigned room = is_input        ? input_bits_of(writer->recipe)
                    : kind == INOUT ? writer->recipe.inout_bits
                                    : writer->recipe.tape_bits - start;
    unsigned width =
        some_width(writer, cv_min(room, array && is_input ? 3 : writer->recipe.widest));
    Thing thing = {name, width,
                   array ? 1 + below(writer, cv_min(8, room / cv_max(width, 1)) ?: 1) : 0,
                   .is_input = is_input, .is_inout = kind == INOUT};
    declare(writer, is_input ? ".input" : kind == INOUT ? ".inout" : ".cat", &thing);
    unsigned spare = room - width * (array ? thing.length : 1);
    unsigned place = kind != INOUT && slips(writer) ? spare + 1 : below(writer, spare + 1);
    if (is_input && writer->recipe.short_input)
        place = array ? spare : 0;
    cv_printf(&writer->text, " @ %u\n", start + place);
    writer->things[writer->count++] = thing;
}

static void procedure(Writer *writer) {
    cv_printf(&writer->text, ".proc f%u", writer->proc);
    if (writer->recipe.recursion) {
        cv_puts(&writer->text, " fuel : 2");
        add_register(writer, "fuel", 2, 0)->is_counter = true;
    }
    for (unsigned i = 0; i < writer->params[writer->proc]; i++)
        declare(
            writer, i == 0 && !writer->recipe.recursion ? "" : ",",
            add_register(writer, fresh(writer, "p"), some_width(writer, writer->recipe.widest), 0));
    cv_puts(&writer->text, "\n");
    block(writer, 1 + below(writer, 5), 1);
}

static void endless_loop(Writer *writer) {
    cv_puts(&writer->text, "again:\n");
    block(writer, writer->recipe.statements, 1);
    cv_puts(&writer->text, "    jge x, 0, again\n");
}

const char *random_program(uint64_t seed, Recipe recipe) {
    Writer writer = {.dice = {seed}, .recipe = recipe, .text = {.ctx = ctx}};
    view(&writer, "t", BORROWED, false);
    view(&writer, "u", BORROWED, true);
    view(&writer, "v", BORROWED, true);
    view(&writer, "x", INPUT, false);
    view(&writer, "y", INPUT, true);
    if (recipe.inout_bits) {
        view(&writer, "a", INOUT, false);
        view(&writer, "b", INOUT, true);
    }
    for (unsigned i = 1; i <= recipe.procs; i++)
        writer.params[i] = below(&writer, 3);
    cv_puts(&writer.text, ".proc main\n");
    if (recipe.assumes)
        assumptions(&writer);
    allocate(&writer, 2, 0);
    allocate_any(&writer);
    writer.globals_end = writer.count;
    if (recipe.skips_draws)
        draw(&writer, recipe.rand);
    for (; writer.proc <= recipe.procs; writer.proc++) {
        if (writer.proc)
            procedure(&writer);
        else if (recipe.repeats)
            endless_loop(&writer);
        else
            block(&writer, recipe.statements, 0);
        finish(&writer);
        cv_puts(&writer.text, ".end\n");
        writer.count = writer.globals_end;
        writer.live_bits = 0;
    }
    return writer.text.data;
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

// With its claims as code; or only as far as main's last `assume`.
static const char *uncommented(const char *text, bool only_assumed) {
    CvText code = {.ctx = ctx};
    bool in_main = false;
    for (const char *line = text, *next; *line; line = next) {
        next = strchr(line, '\n') + 1;
        if (only_assumed && in_main && !starts_with(line, ASSUME_MARK))
            return cv_format(ctx, "%shalt 0\n.end\n", code.data);
        in_main |= starts_with(line, ".proc main");
        if (starts_with(line, ASSUME_MARK) || starts_with(line, ASSERT_MARK))
            line = strchr(line, ' ');
        cv_append(&code, line, (size_t)(next - line));
    }
    return code.data;
}

static CvClaimBuild build_of(const char *text, CvClaims *claims) {
    CvClaimBuild build = {.program = assemble(text)};
    for (uint32_t pc = 0; pc < build.program->code.count; pc++) {
        const CvInstr *instr = &build.program->code.items[pc];
        if (instr->op != CV_FAIL || strcmp(instr->text, "planted") == 0)
            continue;
        CvClaimKind kind = strcmp(instr->text, "assume") == 0 ? CV_CLAIM_ASSUME : CV_CLAIM_ASSERT;
        // Both builds start with the same `assume`s.
        if (build.code.count == claims->list.count)
            CV_PUSH(ctx, claims->list, {kind, instr->origin, instr->text});
        uint32_t number = build.code.count;
        CV_PUSH(ctx, build.code, {.first = pc - 1, .end = pc + 1, .claim = number});
    }
    return build;
}

CvProgram *assemble_with_claims(const char *text) {
    CvProgram *program = assemble(text);
    CvClaims *claims = CV_NEW(ctx, CvClaims, 1);
    claims->checked = build_of(uncommented(text, false), claims);
    if (strstr(text, ASSUME_MARK))
        claims->assumed = build_of(uncommented(text, true), claims);
    program->claims = claims->list.count ? claims : NULL;
    return program;
}

CvLoadRequest random_request(uint64_t seed, Recipe recipe) {
    CvBits *input = CV_NEW(ctx, CvBits, 1);
    CvFill fill = random_tape(seed ^ 0x1234);
    uint64_t missing = recipe.short_input ? 1 + roll(&(Dice){seed}, MOST_BITS_MISSING) : 0;
    *input = cv_bits_new(ctx, input_bits_of(recipe) - missing);
    cv_fill_into(&fill, *input);
    return (CvLoadRequest){.raw_input = input, .tape_length = {true, recipe.tape_bits}};
}
