// The wires and registers of a kickmix circuit.
#include "compiler/circuit/kickmix/read.h"

#include "compiler/circuit/kickmix/reader.h"
#include "vm/base/map.h"

uint32_t cv_kmx_wire(CvKmxReader *reader, CvKmxOperand qubit_or_bit) {
    CvContext *ctx = reader->ctx;
    bool is_qubit = qubit_or_bit.kind == CV_KMX_QUBIT;
    CvWireRegister *all = is_qubit ? &reader->qubits : &reader->bits;
    if (!all->wires.count)
        all->origin = cv_kmx_origin(reader, qubit_or_bit.span);
    while (all->wires.count <= qubit_or_bit.id) {
        CV_PUSH(ctx, all->wires, reader->circuit->wires.count);
        CV_PUSH(ctx, reader->circuit->wires, {.kind = is_qubit ? CV_WIRE_QUBIT : CV_WIRE_BIT});
    }
    return all->wires.items[qubit_or_bit.id];
}

CvKmxRegister *cv_kmx_register(CvKmxReader *reader, CvKmxOperand operand) {
    CvContext *ctx = reader->ctx;
    while (reader->registers.count <= operand.id)
        CV_PUSH(ctx, reader->registers, {0});
    CvKmxRegister *reg = &reader->registers.items[operand.id];
    if (!reg->declared.name)
        reg->declared = (CvWireRegister){.name = cv_intern(ctx, cv_format(ctx, "r%u", operand.id)),
                                         .origin = cv_kmx_origin(reader, operand.span)};
    return reg;
}

static CvName given_name(CvContext *ctx, const CvKmxRegister *reg) {
    CvOrigin given = reg->given_name;
    return given.length ? cv_intern_part(ctx, given.source->text + given.offset, given.length)
                        : NULL;
}

// Operands are often called a and b, and a claim needs those more than it needs the bits' numbers.
static const char *name_of_bits(CvKmxReader *reader) {
    CvName usual = cv_intern(reader->ctx, "b");
    CV_EACH (reg, reader->registers)
        if (given_name(reader->ctx, reg) == usual)
            return "bit";
    return usual;
}

static void name_wires(CvKmxReader *reader, CvWireRegister *all, const char *name) {
    CvContext *ctx = reader->ctx;
    all->name = cv_intern(ctx, name);
    for (uint32_t i = 0; i < all->wires.count; i++)
        reader->circuit->wires.items[all->wires.items[i]].name =
            cv_intern(ctx, cv_format(ctx, "%s[%u]", name, i));
}

// Any text may name a register, but an option can only use a name that means one thing.
static CvName usable_name(CvContext *ctx, CvMap *taken, const CvKmxRegister *reg) {
    CvName name = given_name(ctx, reg), numbered = reg->declared.name;
    if (!name)
        return numbered;
    uint32_t *slot = cv_name_slot(ctx, taken, name, 0);
    if (name == numbered || (*slot == CV_NONE && cv_is_name(name))) {
        *slot = 0;
        return name;
    }
    cv_warning(ctx, reg->given_name, "this name %s, so the register is called %s",
               cv_is_name(name) ? "is taken" : "is not one word", numbered);
    return numbered;
}

static void list_registers(CvKmxReader *reader) {
    CvContext *ctx = reader->ctx;
    CV_VEC(CvWireRegister) numberings = {0};
    CvMap taken = {0};
    if (reader->qubits.wires.count)
        CV_PUSH(ctx, numberings, reader->qubits);
    if (reader->bits.wires.count)
        CV_PUSH(ctx, numberings, reader->bits);
    CV_EACH (numbering, numberings)
        *cv_name_slot(ctx, &taken, numbering->name, 0) = 0;
    CV_EACH (reg, reader->registers)
        if (reg->declared.name)
            *cv_name_slot(ctx, &taken, reg->declared.name, 0) = 0;
    CV_EACH (reg, reader->registers) {
        if (!reg->declared.name)
            continue;
        CvWireRegister named = reg->declared;
        named.name = usable_name(ctx, &taken, reg);
        CV_PUSH(ctx, reader->circuit->registers, named);
        if (named.name != reg->declared.name)
            CV_PUSH(ctx, numberings, reg->declared);
    }
    CV_EACH (numbering, numberings) {
        numbering->only_numbers = true;
        CV_PUSH(ctx, reader->circuit->registers, *numbering);
    }
}

CvCircuit *cv_read_kickmix(CvContext *ctx, const CvSource *source) {
    uint32_t errors = ctx->errors;
    CvKmxReader reader = {
        .ctx = ctx, .scan = {.ctx = ctx, .source = source}, .circuit = CV_NEW(ctx, CvCircuit, 1)};
    cv_kmx_parse(&reader);
    if (ctx->errors > errors || reader.scan.stopped)
        return NULL;
    name_wires(&reader, &reader.qubits, "q");
    name_wires(&reader, &reader.bits, name_of_bits(&reader));
    list_registers(&reader);
    return reader.circuit;
}
