// A Program to the bytes of a .cbc.
#include <string.h>

#include "vm/base/map.h"
#include "vm/ir/cbc.h"
#include "vm/ir/claims.h"
#include "vm/ir/shape.h"
#include "vm/ir/structure.h"

// Strings, sources and macro uses are written where they first occur, and later by number.
typedef struct {
    CvText out;
    CvMap strings, sources, uses;
    bool has_sections;
    CvMap texts, twins; // see identity_of
} Encoder;

uint32_t cv_checksum(const void *bytes, size_t count) {
    uint32_t table[256], sum = UINT32_MAX;
    for (uint32_t byte = 0; byte < 256; byte++) {
        table[byte] = byte;
        for (int bit = 0; bit < 8; bit++)
            table[byte] = table[byte] >> 1 ^ (table[byte] & 1 ? 0xEDB88320 : 0);
    }
    for (size_t i = 0; i < count; i++)
        sum = sum >> 8 ^ table[(sum ^ ((const uint8_t *)bytes)[i]) & 0xFF];
    return ~sum;
}

static void put(Encoder *encoder, uint64_t number) {
    uint8_t bytes[10];
    size_t count = 0;
    for (; number >= 0x80; number >>= 7)
        bytes[count++] = (uint8_t)(number | 0x80);
    bytes[count++] = (uint8_t)number;
    cv_append(&encoder->out, bytes, count);
}

static void put_optional(Encoder *encoder, uint32_t id) {
    put(encoder, id == CV_NONE ? 0 : id + 1);
}

static void put_bytes(Encoder *encoder, const char *bytes, size_t count) {
    put(encoder, count);
    cv_append(&encoder->out, bytes, count);
}

// Writes the key's number in a table, from 1. True if it is new, and so must follow.
static bool put_reference(Encoder *encoder, CvMap *table, const void *key, size_t size) {
    uint32_t *number = cv_map_slot(encoder->out.ctx, table, key, size);
    bool is_new = *number == CV_NONE;
    if (is_new)
        *number = table->count;
    put(encoder, *number);
    return is_new;
}

static void put_string(Encoder *encoder, const char *string) {
    if (!string)
        put(encoder, 0);
    else if (put_reference(encoder, &encoder->strings, string, strlen(string)))
        put_bytes(encoder, string, strlen(string));
}

// The builds of the claims read their includes again, so version 2 knows a source by its name and
// text. Version 1 must keep its bytes, and knows it by its address.
static uintptr_t identity_of(Encoder *encoder, const CvSource *source) {
    CvContext *ctx = encoder->out.ctx;
    if (!encoder->has_sections)
        return (uintptr_t)source;
    uint32_t *twin = cv_map_slot(ctx, &encoder->twins, &source, sizeof source);
    if (*twin == CV_NONE) {
        CvText key = {.ctx = ctx};
        cv_append(&key, source->name, strlen(source->name) + 1);
        cv_append(&key, source->text, source->length);
        uint32_t *number = cv_map_slot(ctx, &encoder->texts, key.data, key.length);
        if (*number == CV_NONE)
            *number = encoder->texts.count;
        *twin = *number;
    }
    return *twin;
}

static void put_origin(Encoder *encoder, CvOrigin origin) {
    if (!origin.source) {
        put(encoder, 0);
        return;
    }
    uintptr_t identity = identity_of(encoder, origin.source);
    if (put_reference(encoder, &encoder->sources, &identity, sizeof identity)) {
        put_string(encoder, origin.source->name);
        put_bytes(encoder, origin.source->text, origin.source->length);
    }
    put(encoder, origin.offset);
    put(encoder, origin.length);
    if (!origin.use)
        put(encoder, 0);
    else if (put_reference(encoder, &encoder->uses, &origin.use, sizeof origin.use))
        put_origin(encoder, *origin.use);
}

static void put_dimensions(Encoder *encoder, uint32_t rank, const CvExprId *dimensions) {
    put(encoder, rank);
    for (uint32_t i = 0; i < rank; i++)
        put(encoder, dimensions[i]);
}

static void put_shape(Encoder *encoder, const CvShape *shape) {
    put(encoder, shape->width);
    put_optional(encoder, shape->length);
    put_dimensions(encoder, shape->rank, shape->dimensions);
}

static void put_expr(Encoder *encoder, const CvExpr *expr) {
    put(encoder, expr->op);
    if (expr->op == CV_X_NUMBER || expr->op == CV_X_SYMBOL)
        put(encoder, expr->value);
    for (unsigned i = 0; i < cv_expr_ops[expr->op].arity; i++)
        put(encoder, expr->parts[i]);
}

static void put_symbol(Encoder *encoder, const CvSymbol *symbol) {
    put(encoder, symbol->kind);
    put_string(encoder, symbol->name);
    put_origin(encoder, symbol->origin);
    put_optional(encoder, symbol->value);
    if (cv_is_view(symbol))
        put_shape(encoder, &symbol->shape);
}

static void put_directive(Encoder *encoder, const CvDirective *directive) {
    put_optional(encoder, directive->value);
    put_origin(encoder, directive->origin);
    put_string(encoder, directive->text);
}

static void put_register(Encoder *encoder, const CvRegister *reg) {
    put_string(encoder, reg->name);
    put(encoder, reg->instance);
    put(encoder, reg->proc);
    put_shape(encoder, &reg->shape);
    put_origin(encoder, reg->origin);
}

static void put_proc(Encoder *encoder, const CvProc *proc) {
    put_string(encoder, proc->name);
    put_origin(encoder, proc->origin);
    put(encoder, proc->first);
    put(encoder, proc->end);
    put(encoder, proc->params.count);
    CV_EACH (param, proc->params)
        put(encoder, *param);
}

static void put_operand(Encoder *encoder, CvOperand operand) {
    put(encoder, operand.kind);
    put(encoder, operand.id);
    put_optional(encoder, operand.index ? operand.index->term_count : CV_NONE);
    if (!operand.index)
        return;
    put(encoder, operand.index->offset);
    for (uint32_t i = 0; i < operand.index->term_count; i++) {
        put(encoder, operand.index->terms[i].factor);
        put_operand(encoder, operand.index->terms[i].operand);
    }
}

static void put_instr(Encoder *encoder, const CvInstr *instr) {
    put(encoder, instr->op);
    put(encoder, instr->operand_count);
    for (uint32_t i = 0; i < instr->operand_count; i++)
        put_operand(encoder, instr->operands[i]);
    if (instr->op == CV_CALL)
        put(encoder, instr->has_result);
    if (instr->op == CV_CALL || cv_is_jump(instr->op))
        put(encoder, instr->target);
    if (instr->op == CV_FAIL)
        put_string(encoder, instr->text);
    put_string(encoder, instr->label);
    put_origin(encoder, instr->origin);
}

#define PUT_ALL(encoder, vec, put_item) \
    do {                                \
        put(encoder, (vec).count);      \
        CV_EACH (item, vec)             \
            put_item(encoder, item);    \
    } while (0)

static void put_body(Encoder *encoder, const CvProgram *program) {
    PUT_ALL(encoder, program->exprs, put_expr);
    PUT_ALL(encoder, program->symbols, put_symbol);
    PUT_ALL(encoder, program->requirements, put_directive);
    put_directive(encoder, &program->errors);
    put_directive(encoder, &program->tape);
    put(encoder, program->varies);
    PUT_ALL(encoder, program->registers, put_register);
    PUT_ALL(encoder, program->procs, put_proc);
    PUT_ALL(encoder, program->code, put_instr);
    put(encoder, program->main);
}

// ---- The sections of version 2 ----

static void put_sections(Encoder *encoder, const CvProgram *program);

static void put_inout(Encoder *encoder, const CvProgram *program) {
    CV_EACH (symbol, program->symbols)
        if (symbol->kind == CV_CAT)
            put(encoder, symbol->is_inout);
}

static void put_wide(Encoder *encoder, const CvProgram *program) {
    CV_EACH (symbol, program->symbols)
        if (cv_is_view(symbol))
            put_optional(encoder, symbol->shape.is_wide ? symbol->shape.value_width : CV_NONE);
}

static void put_copy(Encoder *encoder, const uint32_t *proc) {
    put(encoder, *proc);
}

static void put_claim(Encoder *encoder, const CvClaim *claim) {
    put(encoder, claim->kind);
    put_origin(encoder, claim->origin);
    put_string(encoder, claim->message);
    if (claim->kind != CV_CLAIM_DEPTH)
        return;
    put_string(encoder, claim->procedure);
    PUT_ALL(encoder, claim->copies, put_copy);
    put_optional(encoder, claim->most_calls);
}

static void put_shown_value(Encoder *encoder, const CvShownValue *shown) {
    put_string(encoder, shown->label);
    put_operand(encoder, shown->operand);
}

static void put_claim_code(Encoder *encoder, const CvClaimCode *code) {
    put(encoder, code->first);
    put(encoder, code->end);
    put(encoder, code->claim);
    PUT_ALL(encoder, code->shown, put_shown_value);
}

static void put_build(Encoder *encoder, const CvClaimBuild *build) {
    CvProgram bare = *build->program;
    bare.structure = NULL;
    bare.claims = NULL;
    put_body(encoder, &bare);
    put_sections(encoder, &bare);
    PUT_ALL(encoder, build->code, put_claim_code);
}

static bool has_claims(const CvProgram *program) {
    return program->claims != NULL;
}

static void put_claims(Encoder *encoder, const CvProgram *program) {
    const CvClaims *claims = program->claims;
    PUT_ALL(encoder, claims->list, put_claim);
    put_string(encoder, claims->unchecked);
    if (!claims->unchecked)
        put_build(encoder, &claims->checked);
    put(encoder, claims->assumed.program != NULL);
    if (claims->assumed.program)
        put_build(encoder, &claims->assumed);
}

static void put_binding(Encoder *encoder, const CvBinding *binding) {
    put_string(encoder, binding->name);
    put(encoder, binding->is_ref);
    put_operand(encoder, binding->operand);
    put_dimensions(encoder, binding->rank, binding->dimensions);
}

static void put_region(Encoder *encoder, const CvCodeRegion *region) {
    put(encoder, region->kind);
    put(encoder, region->first);
    put(encoder, region->end);
    put_optional(encoder, region->parent);
    put_origin(encoder, region->origin);
    put(encoder, region->backwards);
    put_string(encoder, region->name);
    put(encoder, region->version);
    PUT_ALL(encoder, region->bindings, put_binding);
}

static bool has_structure(const CvProgram *program) {
    return program->structure != NULL;
}

static void put_structure(Encoder *encoder, const CvProgram *program) {
    PUT_ALL(encoder, program->structure->regions, put_region);
}

static const struct {
    const char *name;
    bool (*is_in)(const CvProgram *program);
    void (*put)(Encoder *encoder, const CvProgram *program);
    bool only_explains; // it alone is no reason for version 2
} sections[] = {{"inout", cv_has_inout, put_inout, false},
                {"wide", cv_has_wide_views, put_wide, false},
                {"claims", has_claims, put_claims, false},
                {"structure", has_structure, put_structure, true}};

static void put_sections(Encoder *encoder, const CvProgram *program) {
    for (size_t i = 0; i < CV_COUNT(sections); i++) {
        if (sections[i].is_in(program)) {
            put_string(encoder, sections[i].name);
            sections[i].put(encoder, program);
        }
    }
    put_string(encoder, NULL);
}

static bool needs_sections(const CvProgram *program) {
    for (size_t i = 0; i < CV_COUNT(sections); i++)
        if (!sections[i].only_explains && sections[i].is_in(program))
            return true;
    return false;
}

CvText cv_encode(CvContext *ctx, const CvProgram *program) {
    Encoder encoder = {.out = {.ctx = ctx}, .has_sections = needs_sections(program)};
    uint32_t header[] = {encoder.has_sections ? 2 : 1, 0};
    cv_append(&encoder.out, CV_CBC_MAGIC, CV_CBC_MAGIC_SIZE);
    cv_append(&encoder.out, header, sizeof header);
    put_body(&encoder, program);
    if (encoder.has_sections)
        put_sections(&encoder, program);
    header[1] =
        cv_checksum(encoder.out.data + CV_CBC_HEADER_SIZE, encoder.out.length - CV_CBC_HEADER_SIZE);
    memcpy(encoder.out.data + CV_CBC_MAGIC_SIZE, header, sizeof header);
    return encoder.out;
}

CvText cv_encode_meaning(CvContext *ctx, const CvProgram *program) {
    CvProgram bare = *program;
    bare.structure = NULL;
    return cv_encode(ctx, &bare);
}
