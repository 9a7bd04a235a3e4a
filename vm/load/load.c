// Program + request -> Image.
#include <assert.h>
#include <string.h>

#include "vm/base/terms.h"
#include "vm/ir/spell.h"
#include "vm/load/inout.h"
#include "vm/load/input.h"

#define FAR_AWAY ((CvWide)1 << 62)
enum { MOST_PARTS_VISITED = 20 };

typedef struct {
    CvContext *ctx;
    const CvProgram *program;
    const CvLoadRequest *request;
    CvSizes sizes;
    CvExtent *views, *registers;
    CvOrigin user; // of the instruction being checked
} Loader;

static void take_defines(Loader *loader) {
    CV_EACH (define, loader->request->defines.members) {
        uint32_t id = cv_symbol_named(loader->program, define->name);
        if (id != CV_NONE && loader->program->symbols.items[id].kind == CV_PARAM) {
            loader->sizes.params[id] = (CvGiven){true, define->number};
            continue;
        }
        CvSuggestion suggestion = {.typed = define->name};
        CV_EACH (symbol, loader->program->symbols)
            if (symbol->kind == CV_PARAM)
                cv_suggest(&suggestion, symbol->name);
        bool means_tape = define->name[0] == 'C' && !define->name[1];
        cv_error(loader->ctx, CV_NOWHERE, "the program has no parameter '%s'%s", define->name,
                 means_tape ? cv_in_terms(loader->ctx, "; the tape's length is set with --cat")
                            : cv_did_you_mean(loader->ctx, &suggestion));
    }
}

static bool is_within(const Loader *loader, CvExprId expr, CvWide most) {
    const CvSizes *sizes = &loader->sizes;
    return expr == CV_NONE || (sizes->failed[expr] == CV_NONE && sizes->values[expr] >= 0 &&
                               sizes->values[expr] <= most);
}

static CvExtent extent_of(const Loader *loader, const CvShape *shape) {
    const CvWide *values = loader->sizes.values;
    return (CvExtent){.length = shape->length == CV_NONE ? 1 : (uint64_t)values[shape->length],
                      .width = (unsigned)values[shape->width]};
}

// Places the views of one kind, and gives their furthest end if all their sizes are good.
static CvGiven place_views(Loader *loader, CvSymbolKind kind) {
    CvWide next = 0, furthest = 0;
    for (uint32_t id = 0; id < loader->program->symbols.count; id++) {
        const CvSymbol *view = &loader->program->symbols.items[id];
        if (view->kind != kind)
            continue;
        if (!is_within(loader, view->shape.width, 64) ||
            !is_within(loader, view->shape.length, UINT64_MAX) ||
            !is_within(loader, view->value, UINT64_MAX))
            return (CvGiven){0};
        CvExtent *extent = &loader->views[id];
        *extent = extent_of(loader, &view->shape);
        CvWide place = view->value == CV_NONE ? next : loader->sizes.values[view->value];
        CvWide end = place + (CvWide)extent->length * extent->width;
        extent->place = (uint64_t)(place < FAR_AWAY ? place : FAR_AWAY);
        next = view->value == CV_NONE ? end : next;
        furthest = end > furthest ? end : furthest;
    }
    return (CvGiven){true, furthest};
}

static CvGiven default_tape_length(Loader *loader) {
    CvExprId directive = loader->program->tape.value;
    if (directive != CV_NONE)
        return (CvGiven){is_within(loader, directive, UINT64_MAX), loader->sizes.values[directive]};
    return cv_names_tape_length(loader->program) ? (CvGiven){0} : place_views(loader, CV_CAT);
}

// C may follow from N, or N from C, so both are tried until they reach a fixpoint.
static void find_lengths(Loader *loader) {
    CvSizes *sizes = &loader->sizes;
    for (;;) {
        cv_evaluate(sizes);
        CvGiven *unknown[] = {&sizes->tape_length, &sizes->input_length};
        CvGiven found[] = {default_tape_length(loader), place_views(loader, CV_INPUT)};
        bool learnt = false;
        for (size_t i = 0; i < CV_COUNT(found); i++) {
            if (!unknown[i]->known && found[i].known) {
                *unknown[i] = found[i];
                learnt = true;
            }
        }
        if (!learnt)
            return;
    }
}

// Lists the sizes that a condition compares.
static void list_compared(const Loader *loader, CvExprId id, CvText *text, unsigned *visited) {
    const CvExpr *expr = &loader->program->exprs.items[id];
    bool logical = expr->op == CV_X_NOT || expr->op == CV_X_BOTH || expr->op == CV_X_EITHER ||
                   (expr->op >= CV_X_LT && expr->op <= CV_X_NE);
    for (unsigned i = 0;
         logical && i < cv_expr_ops[expr->op].arity && ++*visited < MOST_PARTS_VISITED &&
         loader->sizes.failed[expr->parts[i]] == CV_NONE;
         i++)
        list_compared(loader, expr->parts[i], text, visited);
    if (logical || expr->op == CV_X_NUMBER)
        return;
    const char *item =
        cv_format(loader->ctx, "%s = %s", cv_expr_text(loader->ctx, loader->program, id),
                  cv_decimal(loader->ctx, loader->sizes.values[id]));
    if (!strstr(cv_string(text), item))
        cv_printf(text, "%s%s", text->length ? ", " : "", item);
}

static bool report_requirement(const Loader *loader, const CvDirective *requirement) {
    CvText values = {.ctx = loader->ctx};
    cv_error(loader->ctx, requirement->origin, "%s", requirement->text);
    list_compared(loader, requirement->value, &values, &(unsigned){0});
    if (values.length)
        cv_note(loader->ctx, CV_NOWHERE, "here %s", values.data);
    return false;
}

static bool requirements_hold(Loader *loader) {
    bool hold = true;
    CV_EACH (requirement, loader->program->requirements)
        if (loader->sizes.failed[requirement->value] == CV_NONE &&
            loader->sizes.values[requirement->value] == 0)
            hold = report_requirement(loader, requirement);
    return hold;
}

static void check_shape(Loader *loader, const CvShape *shape, CvOrigin user, bool clean) {
    CvSizes *sizes = &loader->sizes;
    // This limit is the tape's, so it does not hold where nothing is to run.
    uint64_t widest = sizes->may_be_open ? UINT64_MAX : CV_MAX_TAPE_BITS;
    if (shape->is_wide && !cv_need_within(sizes, shape->value_width, user, 0, widest,
                                          "a wide value has from 0 to 2^34 bits"))
        return;
    bool in_cat = user.source && cv_ends_with(user.source->name, ".cat");
    bool too_wide = cv_need(sizes, shape->width, user) && sizes->values[shape->width] > 64;
    cv_need_within(sizes, shape->width, user, 0, 64,
                   in_cat && too_wide
                       ? "a width is from 0 to 64 unless the word 'wide' stands before it"
                       : "a width is from 0 to 64");
    for (uint32_t i = 0; i < shape->rank; i++)
        cv_need_within(sizes, shape->dimensions[i], user, 0, UINT64_MAX,
                       "a length cannot be negative");
    if (shape->length != CV_NONE &&
        cv_need_within(sizes, shape->length, user, 0, UINT64_MAX, "a length cannot be negative") &&
        clean)
        cv_need_within(sizes, shape->length, user, 0, CV_MAX_ARRAY_LENGTH,
                       "the limit is 2^24 elements in a clean array");
}

static void check_operand(void *data, CvOperand operand) {
    Loader *loader = data;
    if (operand.kind == CV_SIZE)
        cv_need(&loader->sizes, operand.id, loader->user);
    if (operand.index)
        cv_need(&loader->sizes, operand.index->offset, loader->user);
    for (uint32_t i = 0; operand.index && i < operand.index->term_count; i++)
        cv_need_within(&loader->sizes, operand.index->terms[i].factor, loader->user,
                       -CV_MAX_INDEX_FACTOR, CV_MAX_INDEX_FACTOR,
                       "the limit for a factor in an index is 2^60");
}

static void check_swap(Loader *loader, const CvInstr *swap) {
    CvExprId first = cv_shape_of(loader->program, swap->operands[0])->width;
    CvExprId second = cv_shape_of(loader->program, swap->operands[1])->width;
    const CvWide *values = loader->sizes.values;
    if (is_within(loader, first, 64) && is_within(loader, second, 64) &&
        values[first] != values[second])
        cv_error(loader->ctx, swap->origin, "'swap' needs equal widths, but these are %d and %d",
                 (int)values[first], (int)values[second]);
}

static void check_needed_sizes(Loader *loader) {
    const CvProgram *program = loader->program;
    CvSizes *sizes = &loader->sizes;
    CV_EACH (requirement, program->requirements)
        cv_need(sizes, requirement->value, requirement->origin);
    if (program->tape.value != CV_NONE && !loader->request->tape_length.known)
        cv_need_within(sizes, program->tape.value, program->tape.origin, 0, UINT64_MAX,
                       "a length cannot be negative");
    if (program->errors.value != CV_NONE && !loader->request->allowed_errors.known)
        cv_need_within(sizes, program->errors.value, program->errors.origin, 0, UINT64_MAX,
                       "the number of errors cannot be negative");
    CV_EACH (symbol, program->symbols) {
        if (cv_is_view(symbol))
            check_shape(loader, &symbol->shape, symbol->origin, false);
        if (cv_is_view(symbol) && symbol->value != CV_NONE)
            cv_need_within(sizes, symbol->value, symbol->origin, 0, UINT64_MAX,
                           "a placement cannot be negative");
    }
    CV_EACH (reg, program->registers)
        check_shape(loader, &reg->shape, reg->origin, true);
    CV_EACH (instr, program->code) {
        loader->user = instr->origin;
        cv_visit_operands(instr, check_operand, loader);
        if (instr->op == CV_SWAP)
            check_swap(loader, instr);
    }
}

static bool within_limit(Loader *loader, CvGiven length, const char *what) {
    return !length.known || length.value <= CV_MAX_TAPE_BITS ||
           cv_error(loader->ctx, CV_NOWHERE, "%s of %s bits is past the limit of 2^34 bits", what,
                    cv_decimal(loader->ctx, length.value));
}

static const uint64_t *count_live_bits(CvContext *ctx, const CvImage *image) {
    const CvProgram *program = image->program;
    uint64_t *live_bits = CV_NEW(ctx, uint64_t, program->code.count);
    CV_EACH (proc, program->procs) {
        uint64_t bits = 0;
        CV_EACH (param, proc->params)
            bits += cv_register_bits(image, *param);
        for (uint32_t pc = proc->first; pc < proc->end; pc++) {
            const CvInstr *instr = &program->code.items[pc];
            live_bits[pc] = bits;
            if (instr->op == CV_ALLOC)
                bits += cv_register_bits(image, instr->operands[0].id);
            for (uint32_t i = 0; instr->op == CV_FREE && i < instr->operand_count; i++)
                bits -= cv_register_bits(image, instr->operands[i].id);
        }
    }
    return live_bits;
}

// Totals wrap only in sets that are far past the clean limit, which no run reaches.
static CvSetWeights weigh_live_sets(CvContext *ctx, const CvImage *image) {
    const CvProgram *program = image->program;
    uint32_t *bits = CV_NEW(ctx, uint32_t, program->registers.count);
    for (uint32_t id = 0; id < program->registers.count; id++)
        bits[id] = (uint32_t)cv_register_bits(image, id);
    CvSetWeights weights = {bits, CV_NEW(ctx, uint32_t, program->sets.nodes.count)};
    CV_EACH (instr, program->code)
        cv_set_weigh(&program->sets, instr->live, weights);
    return weights;
}

static CvImage *make_image(Loader *loader) {
    const CvProgram *program = loader->program;
    const CvLoadRequest *request = loader->request;
    const CvSizes *sizes = &loader->sizes;
    assert(sizes->tape_length.known && sizes->tape_length.value < FAR_AWAY);
    CvGiven *symbols = CV_NEW(loader->ctx, CvGiven, program->symbols.count);
    for (uint32_t id = 0; id < program->symbols.count; id++)
        if (!cv_is_view(&program->symbols.items[id]))
            symbols[id] = cv_symbol_value(sizes, id);
    for (uint32_t id = 0; id < program->registers.count; id++)
        loader->registers[id] = extent_of(loader, &program->registers.items[id].shape);
    place_views(loader, CV_CAT);
    CvWide errors = request->allowed_errors.known      ? request->allowed_errors.value
                    : program->errors.value == CV_NONE ? 0
                                                       : sizes->values[program->errors.value];
    CvImage *image = CV_NEW(loader->ctx, CvImage, 1);
    *image =
        (CvImage){.program = program,
                  .sizes = sizes->values,
                  .symbols = symbols,
                  .views = loader->views,
                  .registers = loader->registers,
                  .tape_length = (uint64_t)sizes->tape_length.value,
                  .input_length = (uint64_t)sizes->input_length.value,
                  .allowed_errors = (uint64_t)errors,
                  .clean_limit = request->clean_limit.known ? (uint64_t)request->clean_limit.value
                                                            : CV_MAX_CLEAN_BITS};
    image->live_bits = count_live_bits(loader->ctx, image);
    assert(image->live_bits[program->procs.items[program->main].first] == 0);
    image->set_bits = weigh_live_sets(loader->ctx, image);
    return image;
}

static void refuse_two_inputs(CvContext *ctx, const CvProgram *program, const CvMember **members) {
    for (uint32_t id = 0; id < program->symbols.count; id++)
        if (members[id] && program->symbols.items[id].kind == CV_INPUT)
            cv_error(ctx, members[id]->origin,
                     "the input is given as raw bits, so '%s' cannot be given too",
                     members[id]->name);
}

static Loader new_loader(CvContext *ctx, const CvProgram *program, const CvLoadRequest *request) {
    return (Loader){ctx,
                    program,
                    request,
                    cv_sizes_new(ctx, program),
                    CV_NEW(ctx, CvExtent, program->symbols.count),
                    CV_NEW(ctx, CvExtent, program->registers.count),
                    CV_NOWHERE};
}

// Returns the data's members by symbol, or NULL if there is no data.
static const CvMember **take_sizes(Loader *loader, bool any_input) {
    const CvLoadRequest *request = loader->request;
    CvSizes *sizes = &loader->sizes;
    take_defines(loader);
    const CvMember **members =
        request->data ? cv_match_members(loader->ctx, loader->program, request->data) : NULL;
    if (members)
        cv_take_params(sizes, members);
    if (members && request->raw_input)
        refuse_two_inputs(loader->ctx, loader->program, members);
    sizes->tape_length = request->tape_length;
    if (request->raw_input || (!members && !any_input))
        sizes->input_length = (CvGiven){true, request->raw_input ? request->raw_input->length : 0};
    find_lengths(loader);
    return members;
}

static bool can_hold(CvGiven length) {
    return length.known && length.value < FAR_AWAY;
}

bool cv_load_sizes(CvContext *ctx, const CvProgram *program, const CvLoadRequest *request,
                   CvSizes *sizes, const CvImage **image) {
    uint32_t errors_before = ctx->errors;
    Loader loader = new_loader(ctx, program, request);
    loader.sizes.may_be_open = true;
    take_sizes(&loader, true);
    if (requirements_hold(&loader) && ctx->errors == errors_before)
        check_needed_sizes(&loader);
    if (ctx->errors != errors_before || cv_too_many_errors(ctx))
        return false;
    *sizes = loader.sizes;
    bool is_whole =
        !sizes->is_open && can_hold(sizes->tape_length) && can_hold(sizes->input_length);
    CvImage *whole = is_whole ? make_image(&loader) : NULL;
    *image = whole;
    return !whole || cv_place_inout(ctx, whole);
}

const CvImage *cv_load(CvContext *ctx, const CvProgram *program, const CvLoadRequest *request,
                       CvBits *input) {
    uint32_t errors_before = ctx->errors;
    Loader loader = new_loader(ctx, program, request);
    CvSizes *sizes = &loader.sizes;
    const CvMember **members = take_sizes(&loader, request->any_input);
    if (!requirements_hold(&loader) || ctx->errors != errors_before)
        return NULL;
    if (request->clean_limit.known && request->clean_limit.value > CV_MAX_CLEAN_BITS)
        cv_error(ctx, CV_NOWHERE, "--clean %s is past the limit of 2^24 clean bits",
                 cv_decimal(ctx, request->clean_limit.value));
    if (within_limit(&loader, sizes->tape_length, "a tape") &&
        within_limit(&loader, sizes->input_length, "an input"))
        check_needed_sizes(&loader);
    else if (request->data)
        cv_advise_on_size(ctx, request->data);
    if (ctx->errors == errors_before && !sizes->tape_length.known)
        cv_error(
            ctx, CV_NOWHERE,
            "the program names the tape's length C and has no default for it; give it with --cat");
    if (ctx->errors != errors_before || cv_too_many_errors(ctx))
        return NULL;
    CvImage *image = make_image(&loader);
    if (!cv_place_inout(ctx, image))
        return NULL;
    *input = request->raw_input ? *request->raw_input : cv_bits_new(ctx, image->input_length);
    bool filled = request->raw_input || !members || request->any_input ||
                  cv_fill_input(ctx, image, members, *input);
    return filled ? image : NULL;
}
