// A Program as self-contained assembly.
#include <string.h>

#include "asm/assemble.h"
#include "vm/base/map.h"
#include "vm/ir/shape.h"
#include "vm/ir/spell.h"

// Macros can share one expression many times over. Written out it could be astronomically long,
// so any part with more nodes than this becomes a constant.
enum { HEAVIEST_INLINE = 60, INDENT = 8 };

typedef struct {
    CvContext *ctx;
    const CvProgram *program;
    CvText out;
    CvSpeller speller;
    CvMap taken; // by name and scope (0, or a procedure + 1 for its labels): the next suffix
    CvName *expr_names, *register_names, *labels;
    bool *written; // for each expression
    bool show_source;
} Listing;

static CvName take_name(Listing *listing, const char *stem, uint64_t scope) {
    CvName name = cv_intern(listing->ctx, stem), unique = name;
    while (cv_name_get(&listing->taken, unique, scope) != CV_NONE)
        unique = cv_intern(
            listing->ctx, cv_format(listing->ctx, "%s_%u", stem,
                                    (*cv_name_slot(listing->ctx, &listing->taken, name, scope))++));
    *cv_name_slot(listing->ctx, &listing->taken, unique, scope) = 2;
    return unique;
}

static void reserve_name(Listing *listing, const char *name) {
    *cv_name_slot(listing->ctx, &listing->taken, cv_intern(listing->ctx, name), 0) = 2;
}

static void choose_register_names(Listing *listing) {
    const CvProgram *program = listing->program;
    CvMap first_of_name = {0};
    reserve_name(listing, "C");
    reserve_name(listing, "N");
    CV_EACH (symbol, program->symbols)
        reserve_name(listing, symbol->name);
    CV_EACH (reg, program->registers)
        if (reg->instance == 0)
            reserve_name(listing, reg->name);
    for (uint32_t id = 0; id < program->registers.count; id++) {
        const CvRegister *reg = &program->registers.items[id];
        uint32_t *first = cv_name_slot(listing->ctx, &first_of_name, reg->name, reg->instance);
        if (*first == CV_NONE)
            *first = id;
        listing->register_names[id] = reg->instance == 0 ? reg->name
                                      : *first < id      ? listing->register_names[*first]
                                                         : take_name(listing, reg->name, 0);
    }
}

static void choose_expr_names(Listing *listing) {
    const CvProgram *program = listing->program;
    uint32_t *weights = CV_NEW(listing->ctx, uint32_t, program->exprs.count);
    for (CvExprId id = 0; id < program->exprs.count; id++) {
        const CvExpr *expr = &program->exprs.items[id];
        weights[id] = 1;
        for (unsigned i = 0; i < cv_expr_ops[expr->op].arity; i++)
            weights[id] += weights[expr->parts[i]];
        if (weights[id] > HEAVIEST_INLINE) {
            listing->expr_names[id] = take_name(listing, "SIZE", 0);
            weights[id] = 1;
        }
    }
}

static void choose_labels(Listing *listing) {
    CV_EACH (instr, listing->program->code) {
        if (cv_is_jump(instr->op) && !listing->labels[instr->target]) {
            CvName name = listing->program->code.items[instr->target].label;
            listing->labels[instr->target] = take_name(listing, name ? name : "L", instr->proc + 1);
        }
    }
}

// Defines the constants that stand for heavy parts of an expression.
static void prepare(Listing *listing, CvExprId id) {
    if (id == CV_NONE || listing->written[id])
        return;
    listing->written[id] = true;
    const CvExpr *expr = &listing->program->exprs.items[id];
    for (unsigned i = 0; i < cv_expr_ops[expr->op].arity; i++)
        prepare(listing, expr->parts[i]);
    if (listing->expr_names[id]) {
        cv_printf(&listing->out, ".const  %s = ", listing->expr_names[id]);
        cv_spell_definition(&listing->speller, id);
        cv_puts(&listing->out, "\n");
    }
}

static void prepare_operand(void *data, CvOperand operand) {
    Listing *listing = data;
    if (operand.kind == CV_SIZE)
        prepare(listing, operand.id);
    if (operand.index)
        prepare(listing, operand.index->offset);
    for (uint32_t i = 0; operand.index && i < operand.index->term_count; i++)
        prepare(listing, operand.index->terms[i].factor);
}

// A shape as its declaration spells it.
typedef struct {
    uint32_t count;
    const CvExprId *lengths;
    CvExprId width;
} Spelling;

static Spelling spelling_of(const Listing *listing, const CvShape *shape) {
    if (!cv_follows_from_dimensions(listing->program, shape))
        return (Spelling){shape->length != CV_NONE, &shape->length, shape->width};
    return (Spelling){shape->rank, shape->dimensions,
                      shape->is_wide ? shape->value_width : shape->width};
}

static void prepare_shape(Listing *listing, const CvShape *shape) {
    Spelling spelling = spelling_of(listing, shape);
    for (uint32_t i = 0; i < spelling.count; i++)
        prepare(listing, spelling.lengths[i]);
    prepare(listing, spelling.width);
}

static void write_expr(Listing *listing, const char *before, CvExprId expr) {
    if (expr != CV_NONE) {
        cv_puts(&listing->out, before);
        cv_spell_expr(&listing->speller, expr);
    }
}

static void write_string(Listing *listing, const char *text) {
    cv_puts(&listing->out, "\"");
    for (; *text; text++)
        cv_printf(&listing->out, "%s%c", *text == '"' || *text == '\\' ? "\\" : "", *text);
    cv_puts(&listing->out, "\"");
}

static void write_declaration(Listing *listing, CvName name, const CvShape *shape) {
    Spelling spelling = spelling_of(listing, shape);
    cv_puts(&listing->out, name);
    for (uint32_t i = 0; i < spelling.count; i++) {
        write_expr(listing, "[", spelling.lengths[i]);
        cv_puts(&listing->out, "]");
    }
    write_expr(listing, shape->is_wide ? " : wide(" : " : ", spelling.width);
    cv_puts(&listing->out, shape->is_wide ? ")" : "");
}

static void write_register(Listing *listing, uint32_t id) {
    write_declaration(listing, listing->register_names[id],
                      &listing->program->registers.items[id].shape);
}

static const char *directive_of(const CvSymbol *symbol) {
    static const char *const directives[] = {".param  ", ".const  ", ".input  ", ".cat    "};
    return symbol->is_inout ? ".inout  " : directives[symbol->kind];
}

static void write_symbol(Listing *listing, const CvSymbol *symbol) {
    prepare(listing, symbol->value);
    if (cv_is_view(symbol))
        prepare_shape(listing, &symbol->shape);
    cv_puts(&listing->out, directive_of(symbol));
    if (cv_is_view(symbol))
        write_declaration(listing, symbol->name, &symbol->shape);
    else
        cv_puts(&listing->out, symbol->name);
    write_expr(listing, cv_is_view(symbol) ? " @ " : " = ", symbol->value);
    cv_puts(&listing->out, "\n");
}

static void write_directive(Listing *listing, const char *name, const CvDirective *directive,
                            const char *text) {
    if (directive->value == CV_NONE)
        return;
    prepare(listing, directive->value);
    write_expr(listing, name, directive->value);
    if (text) {
        cv_puts(&listing->out, ", ");
        write_string(listing, text);
    }
    cv_puts(&listing->out, "\n");
}

static void write_heading(Listing *listing) {
    const CvProgram *program = listing->program;
    CV_EACH (symbol, program->symbols)
        write_symbol(listing, symbol);
    CV_EACH (requirement, program->requirements)
        write_directive(listing, ".require ", requirement, requirement->text);
    write_directive(listing, ".errors ", &program->errors, NULL);
    write_directive(listing, ".tape   ", &program->tape, NULL);
    if (program->varies)
        cv_puts(&listing->out, ".varies\n");
    CV_EACH (reg, program->registers)
        prepare_shape(listing, &reg->shape);
    CV_EACH (instr, program->code)
        cv_visit_operands(instr, prepare_operand, listing);
    for (CvExprId id = 0; id < program->exprs.count; id++)
        if (program->exprs.items[id].op == CV_X_C && !listing->written[id])
            cv_printf(&listing->out,
                      ".const  %s = C ; dropped code named C, so the views do not set it\n",
                      take_name(listing, "TAPE_LENGTH", 0));
}

static const CvAlias *alias_for(const CvProgram *program, const CvInstr *instr) {
    for (const CvAlias *alias = cv_aliases; alias < cv_aliases + CV_ALIAS_COUNT; alias++) {
        if (alias->op != instr->op)
            continue;
        CvOperand last = instr->operands[instr->operand_count - 1];
        if (last.kind == CV_SIZE && cv_is_number(program, last.id, alias->last_operand))
            return alias;
    }
    return NULL;
}

static void write_operands(Listing *listing, const CvInstr *instr, uint32_t count) {
    const CvOpcodeInfo *info = &cv_opcodes[instr->op];
    const char *separator = "";
    if (instr->op == CV_CALL) {
        cv_puts(&listing->out, listing->program->procs.items[instr->target].name);
        separator = ", ";
    }
    for (uint32_t i = 0; i < count; i++, separator = ", ") {
        if (info->form == CV_FORM_BINARY && i == 1 &&
            cv_same_operand(instr->operands[0], instr->operands[1]))
            continue;
        cv_puts(&listing->out, instr->has_result && i + 1 == count ? " -> " : separator);
        cv_spell_operand(&listing->speller, instr->operands[i]);
    }
    if (cv_is_jump(instr->op))
        cv_printf(&listing->out, "%s%s", separator, listing->labels[instr->target]);
}

static void write_instr(Listing *listing, const CvInstr *instr, CvName label) {
    const CvAlias *alias = alias_for(listing->program, instr);
    uint32_t count = instr->operand_count - (alias != NULL);
    bool bare =
        count == 0 && !cv_is_jump(instr->op) && instr->op != CV_CALL && instr->op != CV_FAIL;
    int used = label ? (int)strlen(label) + 1 : 0;
    if (label)
        cv_printf(&listing->out, used < INDENT ? "%s:" : "%s:\n", label);
    cv_printf(&listing->out, bare ? "%*s%s" : "%*s%-7s ", used < INDENT ? INDENT - used : INDENT,
              "", alias ? alias->mnemonic : cv_opcodes[instr->op].mnemonic);
    if (instr->op == CV_ALLOC)
        write_register(listing, instr->operands[0].id);
    else if (instr->op == CV_FAIL)
        write_string(listing, instr->text);
    else
        write_operands(listing, instr, count);
    cv_puts(&listing->out, "\n");
}

static void write_proc(Listing *listing, const CvProc *proc) {
    cv_printf(&listing->out, "%s.proc %s", listing->out.length ? "\n" : "", proc->name);
    for (uint32_t i = 0; i < proc->params.count; i++) {
        cv_puts(&listing->out, i ? ", " : " ");
        write_register(listing, proc->params.items[i]);
    }
    cv_puts(&listing->out, "\n");
    CvOrigin shown = CV_NOWHERE;
    for (uint32_t pc = proc->first; pc < proc->end; pc++) {
        const CvInstr *instr = &listing->program->code.items[pc];
        CvOrigin origin = instr->origin;
        if (listing->show_source && origin.source &&
            (origin.source != shown.source || cv_line_number(origin) != cv_line_number(shown))) {
            cv_printf(&listing->out, "; %s: %s\n", cv_place_text(listing->ctx, origin),
                      cv_line_text(listing->ctx, origin));
            shown = origin;
        }
        write_instr(listing, instr, listing->labels[pc]);
    }
    cv_puts(&listing->out, ".end\n");
}

const char *cv_disassemble(CvContext *ctx, const CvProgram *program, bool show_source) {
    Listing listing = {.ctx = ctx,
                       .program = program,
                       .out = {.ctx = ctx},
                       .expr_names = CV_NEW(ctx, CvName, program->exprs.count),
                       .register_names = CV_NEW(ctx, CvName, program->registers.count),
                       .labels = CV_NEW(ctx, CvName, program->code.count),
                       .written = CV_NEW(ctx, bool, program->exprs.count),
                       .show_source = show_source};
    listing.speller =
        (CvSpeller){&listing.out, program, listing.expr_names, listing.register_names, 0};
    choose_register_names(&listing);
    choose_expr_names(&listing);
    choose_labels(&listing);
    if (program->claims)
        cv_puts(&listing.out, "; This is the audited program. Its claims are left out.\n");
    if (program->claims && program->circuit)
        cv_puts(&listing.out,
                "; So a check of this text does not check the circuit's phase or results.\n");
    write_heading(&listing);
    CV_EACH (proc, program->procs)
        write_proc(&listing, proc);
    return cv_string(&listing.out);
}
