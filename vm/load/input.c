#include "vm/load/input.h"

#include <inttypes.h>

#include "vm/base/map.h"
#include "vm/base/terms.h"
#include "vm/load/values.h"

static void warn_unused(CvContext *ctx, const CvProgram *program, const CvMember *member) {
    CvSuggestion suggestion = {.typed = member->name};
    CV_EACH (symbol, program->symbols)
        if (symbol->kind == CV_PARAM || symbol->kind == CV_INPUT)
            cv_suggest(&suggestion, symbol->name);
    cv_warning(ctx, member->origin,
               "'%s' is not used: the program has no such parameter or input view%s", member->name,
               cv_did_you_mean(ctx, &suggestion));
}

const CvMember **cv_match_members(CvContext *ctx, const CvProgram *program, const CvDataset *data) {
    const CvMember **members = CV_NEW(ctx, const CvMember *, program->symbols.count);
    CvMap takers = {0};
    for (uint32_t id = 0; id < program->symbols.count; id++)
        if (program->symbols.items[id].kind == CV_PARAM ||
            program->symbols.items[id].kind == CV_INPUT)
            *cv_name_slot(ctx, &takers, program->symbols.items[id].name, 0) = id;
    unsigned unused = 0;
    CV_EACH (member, data->members) {
        uint32_t id = cv_name_get(&takers, member->name, 0);
        if (id != CV_NONE && members[id])
            cv_error(ctx, members[id]->origin, "'%s' is given by both the data file and the graph",
                     member->name);
        else if (id != CV_NONE)
            members[id] = member;
        else if (!member->optional && ++unused <= CV_MAX_ERRORS)
            warn_unused(ctx, program, member);
    }
    if (unused > CV_MAX_ERRORS)
        cv_warning(ctx, CV_NOWHERE, "%u more members are not used", unused - CV_MAX_ERRORS);
    return members;
}

static bool is_list(const CvMember *member) {
    return member->kind == CV_MEMBER_LIST || member->kind == CV_MEMBER_BIT_LIST;
}

// `wide` says whether the member is for a wide view.
static bool is_usable(CvContext *ctx, const CvMember *member, bool wide) {
    if (member->kind == CV_MEMBER_UNUSABLE) {
        cv_error(ctx, member->origin, "'%s' %s", member->name, member->problem);
        if (wide)
            cv_note(ctx, CV_NOWHERE,
                    "a value of a wide view is a number below 2^64, or a string of decimal or 0x "
                    "digits");
        return false;
    }
    if (wide || !member->strings.count)
        return true;
    cv_error(ctx, member->strings.items[0].origin, "'%s' %s", member->name, member->problem);
    cv_note(ctx, CV_NOWHERE, "only a wide view takes digits in quotes");
    return false;
}

static bool has_kind(CvContext *ctx, const CvMember *member, bool list, bool wide) {
    return is_usable(ctx, member, wide) &&
           (is_list(member) == list || cv_error(ctx, member->origin, "'%s' must be %s",
                                                member->name, list ? "a list" : "one number"));
}

// The parameter that a size consists of, if it has neither a value nor a default. Otherwise NULL.
static CvGiven *open_param(CvSizes *sizes, CvExprId size) {
    const CvExpr *expr = &sizes->program->exprs.items[size];
    if (expr->op != CV_X_SYMBOL || sizes->params[expr->value].known ||
        sizes->program->symbols.items[expr->value].value != CV_NONE)
        return NULL;
    return &sizes->params[expr->value];
}

static void take_length(CvSizes *sizes, const CvSymbol *view, const CvMember *member) {
    const CvShape *shape = &view->shape;
    bool counts_words = shape->is_wide; // its length does, so the list gives its one dimension
    if (counts_words && shape->rank != 1)
        return;
    CvGiven *param = open_param(sizes, counts_words ? shape->dimensions[0] : shape->length);
    if (param)
        *param = (CvGiven){has_kind(sizes->ctx, member, true, shape->is_wide), member->length};
}

// An empty list cannot show the levels below it, so it gives only those that it has.
static void take_dimensions(CvSizes *sizes, const CvSymbol *view, const CvMember *member) {
    uint32_t rank = view->shape.rank;
    bool shows_shape = member->rank == rank || (member->length == 0 && member->rank < rank);
    for (uint32_t level = 0; level < rank; level++) {
        CvGiven *param = open_param(sizes, view->shape.dimensions[level]);
        if (param && member->kind == CV_MEMBER_UNUSABLE) {
            is_usable(sizes->ctx, member, view->shape.is_wide); // says why the list gives no shape
            return;
        }
        if (param && shows_shape && level < member->rank)
            *param = (CvGiven){true, member->dimensions[level]};
    }
}

// The error that follows advises --data, which would puzzle someone who has given it.
static void explain_open_dimensions(CvSizes *sizes, const CvSymbol *view, const CvMember *member) {
    for (uint32_t level = 0; level < view->shape.rank && member->kind == CV_MEMBER_LIST; level++) {
        if (open_param(sizes, view->shape.dimensions[level])) {
            cv_warning(sizes->ctx, member->origin,
                       "'%s' does not show all its lengths; for that it needs %u levels of lists",
                       member->name, view->shape.rank);
            return;
        }
    }
}

void cv_take_params(CvSizes *sizes, const CvMember **members) {
    const CvSymbol *symbols = sizes->program->symbols.items;
    for (uint32_t id = 0; id < sizes->program->symbols.count; id++)
        if (symbols[id].kind == CV_PARAM && members[id] && !sizes->params[id].known)
            sizes->params[id] =
                (CvGiven){has_kind(sizes->ctx, members[id], false, false), members[id]->number};
    for (uint32_t id = 0; id < sizes->program->symbols.count; id++)
        if (symbols[id].kind == CV_INPUT && members[id] && symbols[id].shape.length != CV_NONE)
            take_length(sizes, &symbols[id], members[id]);
    for (uint32_t id = 0; id < sizes->program->symbols.count; id++)
        if (symbols[id].kind == CV_INPUT && members[id] && symbols[id].shape.rank > 1)
            take_dimensions(sizes, &symbols[id], members[id]);
    for (uint32_t id = 0; id < sizes->program->symbols.count; id++)
        if (symbols[id].kind == CV_INPUT && members[id] && symbols[id].shape.rank > 1)
            explain_open_dimensions(sizes, &symbols[id], members[id]);
}

void cv_advise_on_size(CvContext *ctx, const CvDataset *data) {
    CV_EACH (member, data->members)
        if (member->size_advice)
            cv_note(ctx, CV_NOWHERE, "%s", member->size_advice);
}

// A list with as many levels as the view must have its lengths, or it is probably transposed. Any
// other nesting says nothing of the view's rows.
static bool has_shape(CvContext *ctx, const CvImage *image, CvOperand view,
                      const CvMember *member) {
    const CvShape *shape = cv_shape_of(image->program, view);
    bool both_empty = member->length == 0 && cv_extent(image, view)->length == 0;
    if (member->rank != shape->rank || shape->rank < 2 || both_empty)
        return true;
    CvText given = {.ctx = ctx}, wanted = {.ctx = ctx};
    bool same = true;
    for (uint32_t level = 0; level < shape->rank; level++) {
        CvWide length = image->sizes[shape->dimensions[level]];
        same &= length == member->dimensions[level];
        cv_printf(&given, "[%u]", member->dimensions[level]);
        cv_printf(&wanted, "[%s]", cv_decimal(ctx, length));
    }
    return same || cv_error(ctx, member->origin,
                            "'%s' has the shape %s, but the program's view has the shape %s",
                            member->name, cv_string(&given), cv_string(&wanted));
}

// Writes the values that are strings, over the zeros that stand in for them.
static bool write_strings(CvContext *ctx, const CvImage *image, CvOperand view,
                          const CvMember *member, uint64_t *words, uint64_t place) {
    CvValueLayout layout = cv_value_layout(image, view);
    CV_EACH (string, member->strings) {
        CvOrigin origin = string->origin;
        CvNatural value = cv_parse_digits(ctx, origin.source->text + origin.offset, origin.length);
        uint64_t bits = cv_natural_bits(value), first = place + string->position * layout.stride;
        if (bits > layout.width)
            return cv_error(ctx, origin, "%s needs %" PRIu64 " bit%s, but its width is %" PRIu64,
                            cv_value_name(ctx, image, view, string->position), bits,
                            cv_plural(bits), layout.width);
        for (uint64_t done = 0; done < bits; done += 64)
            cv_field_set(words, first + done, (unsigned)cv_min(64, bits - done),
                         value.items[done / 64]);
    }
    return true;
}

// Writes the member into zeroed bits, from `place` on.
static bool write_member(CvContext *ctx, const CvImage *image, CvOperand view,
                         const CvMember *member, uint64_t *words, uint64_t place) {
    const CvShape *shape = cv_shape_of(image->program, view);
    CvValueLayout layout = cv_value_layout(image, view);
    unsigned width = cv_extent(image, view)->width; // of a value's lowest word
    if (!has_kind(ctx, member, cv_holds_many(shape), shape->is_wide) ||
        !has_shape(ctx, image, view, member))
        return false;
    if (is_list(member) && member->length != layout.count)
        return cv_error(ctx, member->origin,
                        "'%s' has %s values, but the program's view has %" PRIu64, member->name,
                        cv_decimal(ctx, member->length), layout.count);
    for (uint32_t i = 0; i < (is_list(member) ? member->values.count : 1); i++) {
        uint64_t element = member->kind == CV_MEMBER_BIT_LIST ? member->values.items[i] : i;
        CvWide value = member->kind == CV_MEMBER_NUMBER ? member->number
                       : member->kind == CV_MEMBER_LIST ? member->values.items[i]
                                                        : 1;
        if (value < 0 || value > cv_mask(width))
            return cv_error(ctx, member->origin,
                            "%s is %s, which does not fit in %" PRIu64 " unsigned bit%s",
                            cv_value_name(ctx, image, view, element), cv_decimal(ctx, value),
                            layout.width, cv_plural(layout.width));
        if (value)
            cv_field_set(words, place + element * layout.stride, width, (uint64_t)value);
    }
    return write_strings(ctx, image, view, member, words, place);
}

// For a program whose views may overlap. `given` marks the bits that earlier views have set.
static bool merge_member(CvContext *ctx, const CvImage *image, CvOperand view,
                         const CvMember *member, CvBits bits, CvBits given) {
    const CvExtent *extent = cv_extent(image, view);
    CvBits own = cv_bits_new(ctx, extent->length * extent->width);
    if (!write_member(ctx, image, view, member, own.words, 0))
        return false;
    CvValueLayout layout = cv_value_layout(image, view);
    for (uint64_t done = 0; done < own.length; done += 64) {
        // The spare bits of a wide value are not the data's to set.
        uint64_t left = layout.fields > 1 ? layout.width - done % layout.stride : own.length - done;
        unsigned width = (unsigned)cv_min(64, left);
        uint64_t at = extent->place + done, value = own.words[done / 64];
        uint64_t clash =
            (cv_field_get(bits.words, at, width) ^ value) & cv_field_get(given.words, at, width);
        if (clash)
            return cv_error(ctx, member->origin,
                            "'%s' disagrees with a view that it overlaps, at %s bit %" PRIu64,
                            member->name, cv_is_on(image->program, view, CV_CAT) ? "tape" : "input",
                            at + (unsigned)__builtin_ctzll(clash));
        cv_field_set(bits.words, at, width, value);
        cv_field_set(given.words, at, width, UINT64_MAX);
    }
    return true;
}

bool cv_fill_input(CvContext *ctx, const CvImage *image, const CvMember **members, CvBits input) {
    const CvProgram *program = image->program;
    bool may_overlap = false, fine = true;
    CV_EACH (symbol, program->symbols)
        may_overlap |= symbol->kind == CV_INPUT && symbol->value != CV_NONE;
    CvBits given = cv_bits_new(ctx, may_overlap ? input.length : 0);
    for (uint32_t id = 0; id < program->symbols.count; id++) {
        const CvSymbol *symbol = &program->symbols.items[id];
        CvOperand view = {CV_VIEW, id, NULL};
        if (symbol->kind != CV_INPUT)
            continue;
        if (members[id] && may_overlap)
            fine &= merge_member(ctx, image, view, members[id], input, given);
        else if (members[id])
            fine &=
                write_member(ctx, image, view, members[id], input.words, image->views[id].place);
        else if (symbol->value == CV_NONE)
            fine = cv_error(ctx, symbol->origin, "the data gives no value for the input '%s'",
                            symbol->name);
    }
    return fine;
}

static bool report_no_tape_view(CvContext *ctx, const CvProgram *program, const CvMember *member) {
    CvSuggestion suggestion = {.typed = member->name};
    CV_EACH (symbol, program->symbols)
        if (symbol->kind == CV_CAT)
            cv_suggest(&suggestion, symbol->name);
    bool is_data = false;
    CV_EACH (symbol, program->symbols)
        is_data |= symbol->name == member->name && symbol->kind != CV_CONST;
    return cv_error(ctx, member->origin, "the program has no view of the tape named '%s'%s",
                    member->name,
                    is_data ? cv_in_terms(ctx, "; give parameters and input with --data")
                            : cv_did_you_mean(ctx, &suggestion));
}

bool cv_fill_tape(CvContext *ctx, const CvImage *image, const CvDataset *data, CvBits tape) {
    CvBits given = cv_bits_new(ctx, tape.length);
    CV_EACH (member, data->members) {
        CvOperand view = {CV_VIEW, cv_symbol_named(image->program, member->name), NULL};
        if (view.id == CV_NONE || !cv_is_on(image->program, view, CV_CAT))
            return report_no_tape_view(ctx, image->program, member);
        if (cv_usable_length(image, view) < cv_extent(image, view)->length)
            return cv_error(ctx, member->origin,
                            "'%s' reaches past the end of the tape, whose length is %" PRIu64,
                            member->name, tape.length);
        if (!merge_member(ctx, image, view, member, tape, given))
            return false;
    }
    return true;
}
