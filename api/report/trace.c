#include "api/report/trace.h"

#include <inttypes.h>
#include <string.h>

#include "api/circuit/claim.h"
#include "vm/run/audit.h"
#include "vm/run/foresee.h"
#include "vm/run/names.h"
#include "vm/run/shown.h"

static const CvInstr *current(const CvState *state) {
    return &state->image->program->code.items[state->pc];
}

static bool offer(CvSuggestion *suggestion, const char *name) {
    cv_suggest(suggestion, name);
    return strcmp(name, suggestion->typed) == 0;
}

bool cv_can_watch(CvContext *ctx, const CvProgram *program, const char *name) {
    CvSuggestion suggestion = {.typed = name};
    bool writable = false, read_only = cv_symbol_named(program, name) != CV_NONE;
    CV_EACH (symbol, program->symbols)
        writable |= symbol->kind == CV_CAT && offer(&suggestion, symbol->name);
    CV_EACH (reg, program->registers)
        writable |= offer(&suggestion, reg->name);
    if (program->structure)
        CV_EACH (region, program->structure->regions)
            CV_EACH (binding, region->bindings) {
                writable |= (binding->is_ref || region->kind == CV_REGION_PROCEDURE) &&
                            offer(&suggestion, binding->name);
                read_only |= strcmp(binding->name, name) == 0;
            }
    const char *shown = cv_excerpt(ctx, name, strlen(name));
    if (writable)
        return true;
    if (read_only)
        return cv_error(ctx, CV_NOWHERE, "no step writes '%s', so it cannot be watched", shown);
    if (strchr(name, '['))
        return cv_error(ctx, CV_NOWHERE, "--watch takes a name with no index, not '%s'", shown);
    return cv_error(ctx, CV_NOWHERE, "there is no variable or view '%s' to watch%s", shown,
                    cv_did_you_mean(ctx, &suggestion));
}

// Views may overlap, so a write to one can be a write to another.
static bool lies_in_view(const CvImage *image, const CvWrite *write, const char *name) {
    CvOperand view = {CV_VIEW, cv_symbol_named(image->program, name), NULL};
    if (write->operand.kind != CV_VIEW || view.id == CV_NONE ||
        !cv_is_on(image->program, view, CV_CAT))
        return false;
    const CvExtent *written = cv_extent(image, write->operand), *watched = cv_extent(image, view);
    CvWide first = written->place + write->element * written->width;
    return first + written->width > watched->place &&
           first < watched->place + (CvWide)watched->length * watched->width;
}

static bool is_named(const CvState *state, const CvWrite *write, const char *name) {
    const CvProgram *program = state->image->program;
    const CvCodeRegion *call = cv_enclosing_call(program, cv_region_at(program, state->pc));
    if (call)
        CV_EACH (ref, call->bindings)
            if (strcmp(ref->name, name) == 0 &&
                (call->kind == CV_REGION_PROCEDURE && !ref->is_ref
                     ? cv_same_operand(ref->operand, write->operand)
                     : cv_element_of_ref(state, ref, write->operand, write->element) >= 0))
                return true;
    return strcmp(cv_name_of(program, write->operand), name) == 0 ||
           lies_in_view(state->image, write, name);
}

// The side table also has the parameters that a recursion keeps in a register of main.
static bool has_parameter(const CvProgram *program, const CvProc *proc, const char *name) {
    CV_EACH (param, proc->params)
        if (strcmp(program->registers.items[*param].name, name) == 0)
            return true;
    const CvCodeRegion *region = cv_procedure_at(program, proc->first);
    if (region)
        CV_EACH (binding, region->bindings)
            if (!binding->is_ref && strcmp(binding->name, name) == 0)
                return true;
    return false;
}

bool cv_step_writes(const CvState *state, const char *name) {
    const CvProgram *program = state->image->program;
    if (current(state)->op == CV_CALL &&
        has_parameter(program, &program->procs.items[current(state)->target], name))
        return true;
    CvWrites writes = cv_foresee_writes(state);
    CvState room;
    for (uint32_t i = 0; i < writes.count; i++)
        if (is_named(cv_writing_frame(state, &room), &writes.items[i], name))
            return true;
    return false;
}

// What is written through a ref gets both of its names.
static void show_writes(CvText *line, const CvState *state) {
    CvWrites writes = cv_foresee_writes(state);
    CvState room;
    for (uint32_t i = 0; i < writes.count; i++) {
        const CvWrite *write = &writes.items[i];
        const char *name = cv_element_name(line->ctx, state->image, write->operand, write->element);
        const char *local = cv_local_name(line->ctx, cv_writing_frame(state, &room), write->operand,
                                          write->element);
        if (local && strcmp(local, name) != 0)
            name = cv_format(line->ctx, "%s (%s)", local, name);
        CvShown shown = cv_show_element(line->ctx, cv_writing_frame(state, &room), write->operand,
                                        write->element, write->value, CV_WIDEST_IN_A_STEP);
        cv_printf(line, "%s%s%s = %s", i ? ", " : "   -> ", shown.part, name, shown.digits);
    }
}

// Steps that a line of a .cat file implies, but does not spell out.
static void show_bookkeeping(CvText *line, const CvState *state) {
    const CvProgram *program = state->image->program;
    const CvInstr *instr = current(state);
    if (instr->op == CV_CALL) {
        uint32_t first = program->procs.items[instr->target].first;
        const CvCodeRegion *callee = cv_procedure_at(program, first);
        cv_printf(line, "   | call %s", callee ? callee->name : "");
    } else if (instr->op == CV_RET) {
        cv_puts(line, "   | return");
    } else if (instr->op == CV_JMP) {
        cv_printf(line, "   | on to line %u",
                  cv_line_number(program->code.items[instr->target].origin));
    } else if (instr->op == CV_ALLOC || instr->op == CV_FREE) {
        cv_puts(line, instr->op == CV_ALLOC ? "   | new " : "   | end of ");
        for (uint32_t i = 0; i < instr->operand_count; i++)
            cv_printf(line, "%s%s", i ? ", " : "", cv_name_of(program, instr->operands[i]));
    }
}

// The lines of a hand-written inverse run as they stand, so they get a mark of their own.
static const char *direction(const CvProgram *program, uint32_t pc) {
    const CvCodeRegion *statement = cv_statement_at(program, pc);
    const CvCodeRegion *call = cv_enclosing_call(program, cv_region_at(program, pc));
    if (statement && statement->backwards)
        return "(backwards) ";
    return call && call->version == CV_WRITTEN_INVERSE ? "(inverse) " : "";
}

const char *cv_trace_line(CvContext *ctx, const CvState *state) {
    CvOrigin origin = current(state)->origin;
    CvText line = {.ctx = ctx};
    cv_printf(&line, "%6" PRIu64 "  clean %-4" PRIu64 " ", state->steps + 1, state->clean.length);
    if (state->image->program->circuit && origin.use) // a definition is often one long line
        cv_puts(&line, cv_gate_text(ctx, origin));
    else
        cv_printf(&line, "%s: %s%s", cv_place_text(ctx, origin),
                  direction(state->image->program, state->pc), cv_line_text(ctx, origin));
    if (state->image->program->structure)
        show_bookkeeping(&line, state);
    const char *values = cv_local_values_text(ctx, state);
    cv_printf(&line, "%s%s", *values ? "   | " : "", values);
    show_writes(&line, state);
    cv_puts(&line, "\n");
    return cv_string(&line);
}
