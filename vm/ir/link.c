// The builder's last step: resolve calls and globals, and drop what main cannot reach.
#include "vm/base/map.h"
#include "vm/ir/builder.h"
#include "vm/ir/callgraph.h"
#include "vm/ir/verify.h"

typedef struct {
    CvBuilder *builder;
    CvProgram *linked;
    uint32_t *new_proc, *new_register;
    CvMap globals; // main's registers, by name and instance
    uint32_t proc, next_region;
    CvStructure *structure;
    bool unresolved;
} Link;

static void make_placeholder(CvInstr *instr) {
    *instr = (CvInstr){.op = CV_FAIL, .text = "", .origin = instr->origin};
}

static void resolve_call(CvBuilder *builder, CvInstr *call) {
    CvName name = builder->callees.items[call->target];
    call->target = cv_name_get(&builder->procs, name, 0);
    if (call->target != CV_NONE)
        return;
    CvSuggestion suggestion = {.typed = name};
    for (uint32_t i = 0; i < builder->program->procs.count && !cv_too_many_errors(builder->ctx);
         i++)
        cv_suggest(&suggestion, builder->program->procs.items[i].name);
    cv_error(builder->ctx, call->origin, "there is no procedure '%s'%s", name,
             cv_did_you_mean(builder->ctx, &suggestion));
    make_placeholder(call);
}

static void number_what_is_kept(Link *link) {
    CvContext *ctx = link->builder->ctx;
    const CvProgram *whole = link->builder->program;
    for (uint32_t id = 0, kept = 0; id < whole->procs.count; id++)
        link->new_proc[id] = whole->procs.items[id].component == CV_NONE ? CV_NONE : kept++;
    link->linked->main = link->new_proc[whole->main];
    for (uint32_t id = 0; id < whole->registers.count; id++) {
        CvRegister reg = whole->registers.items[id];
        link->new_register[id] = CV_NONE;
        if (reg.proc == CV_NONE || link->new_proc[reg.proc] == CV_NONE)
            continue;
        link->new_register[id] = link->linked->registers.count;
        if (reg.proc == whole->main)
            *cv_name_slot(ctx, &link->globals, reg.name, reg.instance) = link->new_register[id];
        reg.proc = link->new_proc[reg.proc];
        CV_PUSH(ctx, link->linked->registers, reg);
    }
}

static CvOperand renumber(void *data, CvOperand operand) {
    Link *link = data;
    if (operand.kind != CV_REGISTER)
        return operand;
    const CvRegister *reg = &link->builder->program->registers.items[operand.id];
    operand.id = reg->proc == CV_NONE ? cv_name_get(&link->globals, reg->name, reg->instance)
                                      : link->new_register[operand.id];
    if (operand.id == CV_NONE && !link->unresolved)
        cv_report_unknown(link->builder, reg->origin, reg->name, reg->instance, link->proc);
    link->unresolved |= operand.id == CV_NONE;
    return operand;
}

// A procedure's regions stand together, so all their parents move by the same amount.
static void keep_regions(Link *link, const CvProc *proc, uint32_t dropped) {
    CvContext *ctx = link->builder->ctx;
    const CvStructure *whole = &link->builder->structure;
    for (; link->next_region < whole->regions.count; link->next_region++) {
        CvCodeRegion region = whole->regions.items[link->next_region];
        if (region.first >= proc->end)
            return;
        if (region.first < proc->first)
            continue;
        region.first -= dropped;
        region.end -= dropped;
        if (region.parent != CV_NONE)
            region.parent -= link->next_region - link->structure->regions.count;
        CV_EACH (binding, region.bindings)
            binding->operand = cv_map_operand(ctx, binding->operand, renumber, link);
        link->structure->regions.items[link->structure->regions.count++] = region;
    }
}

// Kept instructions and regions move down within their arrays, which may be very large.
static void keep_proc(Link *link, uint32_t id) {
    CvContext *ctx = link->builder->ctx;
    CvProgram *linked = link->linked;
    CvProc proc = link->builder->program->procs.items[id];
    uint32_t dropped = proc.first - linked->code.count;
    link->proc = id;
    for (uint32_t pc = proc.first; pc < proc.end; pc++) {
        CvInstr instr = linked->code.items[pc];
        link->unresolved = false;
        instr.operands = cv_map_operands(ctx, &instr, renumber, link);
        if (link->unresolved)
            make_placeholder(&instr);
        else if (instr.op == CV_CALL)
            instr.target = link->new_proc[instr.target];
        else if (cv_is_jump(instr.op))
            instr.target -= dropped;
        linked->code.items[linked->code.count++] = instr;
    }
    keep_regions(link, &proc, dropped);
    CV_EACH (param, proc.params)
        *param = link->new_register[*param];
    proc.first -= dropped;
    proc.end -= dropped;
    CV_PUSH(ctx, linked->procs, proc);
}

// An error may have cost a procedure its only call, and the verifier would complain of that too.
static bool all_reachable(CvContext *ctx, CvProgram *program) {
    cv_find_components(ctx, program);
    CV_EACH (proc, program->procs)
        if (proc->component == CV_NONE)
            return false;
    return true;
}

CvProgram *cv_link(CvBuilder *builder) {
    CvContext *ctx = builder->ctx;
    CvProgram *whole = builder->program;
    CV_EACH (instr, whole->code)
        if (instr->op == CV_CALL)
            resolve_call(builder, instr);
    whole->main = cv_name_get(&builder->procs, cv_intern(ctx, "main"), 0);
    if (whole->main == CV_NONE) {
        if (ctx->errors == builder->errors_before)
            cv_error(ctx, builder->origin, "there is no procedure 'main', where a run starts");
        return NULL;
    }
    cv_find_components(ctx, whole);

    CvProgram *linked = cv_copy(ctx, whole, 1, sizeof *whole);
    linked->registers = (__typeof__(linked->registers)){0};
    linked->procs = (__typeof__(linked->procs)){0};
    linked->code.count = 0;
    Link link = {.builder = builder,
                 .linked = linked,
                 .structure = cv_copy(ctx, &builder->structure, 1, sizeof builder->structure),
                 .new_proc = CV_NEW(ctx, uint32_t, whole->procs.count),
                 .new_register = CV_NEW(ctx, uint32_t, whole->registers.count)};
    link.structure->regions.count = 0;
    linked->structure = builder->structure.regions.count ? link.structure : NULL;
    number_what_is_kept(&link);
    for (uint32_t id = 0; id < whole->procs.count; id++)
        if (link.new_proc[id] != CV_NONE)
            keep_proc(&link, id);
    bool clean = ctx->errors == builder->errors_before;
    return (clean || all_reachable(ctx, linked)) && cv_verify(ctx, linked) && clean ? linked : NULL;
}
