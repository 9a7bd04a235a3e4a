// A Program to the bytes of a .cbc.
#include <string.h>

#include "vm/base/map.h"
#include "vm/ir/cbc.h"

// Strings, sources and macro uses are written where they first occur, and later by number.
typedef struct {
    CvText out;
    CvMap strings, sources, uses;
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

static void put_origin(Encoder *encoder, CvOrigin origin) {
    if (!origin.source) {
        put(encoder, 0);
        return;
    }
    if (put_reference(encoder, &encoder->sources, &origin.source, sizeof origin.source)) {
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

static void put_shape(Encoder *encoder, const CvShape *shape) {
    put(encoder, shape->width);
    put_optional(encoder, shape->length);
    put(encoder, shape->rank);
    for (uint32_t i = 0; i < shape->rank; i++)
        put(encoder, shape->dimensions[i]);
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

CvText cv_encode(CvContext *ctx, const CvProgram *program) {
    Encoder encoder = {.out = {.ctx = ctx}};
    uint32_t header[] = {CV_CBC_VERSION, 0};
    cv_append(&encoder.out, CV_CBC_MAGIC, CV_CBC_MAGIC_SIZE);
    cv_append(&encoder.out, header, sizeof header);
    PUT_ALL(&encoder, program->exprs, put_expr);
    PUT_ALL(&encoder, program->symbols, put_symbol);
    PUT_ALL(&encoder, program->requirements, put_directive);
    put_directive(&encoder, &program->errors);
    put_directive(&encoder, &program->tape);
    put(&encoder, program->varies);
    PUT_ALL(&encoder, program->registers, put_register);
    PUT_ALL(&encoder, program->procs, put_proc);
    PUT_ALL(&encoder, program->code, put_instr);
    put(&encoder, program->main);
    header[1] =
        cv_checksum(encoder.out.data + CV_CBC_HEADER_SIZE, encoder.out.length - CV_CBC_HEADER_SIZE);
    memcpy(encoder.out.data + CV_CBC_MAGIC_SIZE, header, sizeof header);
    return encoder.out;
}
