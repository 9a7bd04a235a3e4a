// Components of the call graph are done callees first. Within one, the procedures that claim a
// depth cut every cycle. So a stack of frames is a way to the first of them, *steps* from each to
// the next, and a *tail* after the last. If one procedure claims the depth d, the stack takes at
// most
//
//     (d - 1) * step + deepest tail, or (d - 2) * step + tail,
//
// where the deepest tail is one that makes no further call of it. With several claims, each allows
// d steps from its procedure, and a tail takes the place of one step.
#include "vm/analysis/formula/peak.h"

#include "vm/analysis/formula/guards.h"
#include "vm/analysis/formula/order.h"
#include "vm/analysis/formula/simplify.h"
#include "vm/ir/claims.h"

typedef struct {
    uint32_t claim;   // the first `depth` that it has, or CV_NONE
    uint32_t waiting; // its calls of procedures that must be done before it

    // The clean bits from its frame on.
    CvArms step, tail, deepest_tail;
    CvArms total;

    bool deepest_returns; // it can return without a call that a claim counts
} Procedure;

typedef CV_VEC(uint32_t) Ids;

typedef struct {
    const CvSizeFormulas *sizes;
    CvAlgebra *algebra;
    const CvProgram *program;
    CvGuards guards;
    Procedure *procs;
    bool *doomed, *in_deepest; // by instruction
    CvPeakFormula result;
} Analysis;

static const CvProc *proc_at(const Analysis *self, uint32_t id) {
    return &self->program->procs.items[id];
}

static bool is_inner_call(const Analysis *self, const CvInstr *instr) {
    return instr->op == CV_CALL &&
           proc_at(self, instr->target)->component == proc_at(self, instr->proc)->component;
}

static bool is_counted_call(const Analysis *self, const CvInstr *instr) {
    return is_inner_call(self, instr) && self->procs[instr->target].claim != CV_NONE;
}

// Whether its callee must be done before its caller.
static bool is_awaited_call(const Analysis *self, uint32_t pc) {
    const CvInstr *instr = &self->program->code.items[pc];
    return self->guards.reached[pc] && is_inner_call(self, instr) && !is_counted_call(self, instr);
}

static bool may_end_run(const CvInstr *instr) {
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (instr->operands[i].kind == CV_VIEW || instr->operands[i].index)
            return true;
    CvOpcodeClass kind = cv_class_of(instr->op);
    return cv_opcodes[instr->op].divisor || kind == CV_CLASS_HALT || kind == CV_CLASS_FAIL ||
           kind == CV_CLASS_DRAW || kind == CV_CLASS_OUTPUT;
}

static bool leads_to_doom(const Analysis *self, uint32_t from, uint32_t to) {
    return to == CV_NONE || (to > from && self->doomed[to]);
}

// An instruction is doomed if a counted call is sure to follow, before any fault, loop or return.
static bool is_doomed(const Analysis *self, uint32_t pc) {
    const CvInstr *instr = &self->program->code.items[pc];
    if (instr->op == CV_RET || may_end_run(instr))
        return false;
    if (instr->op == CV_CALL)
        return is_counted_call(self, instr) ||
               (is_awaited_call(self, pc) && self->doomed[proc_at(self, instr->target)->first]);
    CvSuccessors to = self->guards.edges[pc];
    return leads_to_doom(self, pc, to.next) && leads_to_doom(self, pc, to.target);
}

// Marks where a procedure can be when one more counted call would break the claim.
static void find_deepest_part(Analysis *self, uint32_t id) {
    const CvProc *proc = proc_at(self, id);
    for (uint32_t pc = proc->end; pc-- > proc->first;)
        self->doomed[pc] = is_doomed(self, pc);
    Ids pending = {0};
    CV_PUSH(self->algebra->ctx, pending, proc->first);
    while (pending.count) {
        uint32_t pc = pending.items[--pending.count];
        if (pc == CV_NONE || !self->guards.reached[pc] || self->doomed[pc] || self->in_deepest[pc])
            continue;
        self->in_deepest[pc] = true;
        const CvInstr *instr = &self->program->code.items[pc];
        self->procs[id].deepest_returns |= instr->op == CV_RET;
        if (is_counted_call(self, instr) ||
            (is_inner_call(self, instr) && !self->procs[instr->target].deepest_returns))
            continue;
        CV_PUSH(self->algebra->ctx, pending, self->guards.edges[pc].next);
        CV_PUSH(self->algebra->ctx, pending, self->guards.edges[pc].target);
    }
}

static const CvFormula *register_bits(const Analysis *self, uint32_t reg) {
    return cv_times(self->algebra, self->guards.of_register[reg],
                    cv_shape_bits(self->sizes, &self->program->registers.items[reg].shape));
}

// Adds base + factor * arm, for each of `more`.
static void add_arms(Analysis *self, CvArms *arms, const CvFormula *base, const CvFormula *factor,
                     CvArms more) {
    CV_EACH (arm, more)
        cv_add_arm(self->algebra, arms,
                   cv_plus(self->algebra, base, cv_times(self->algebra, factor, *arm)));
}

static void add_call(Analysis *self, uint32_t pc, const CvFormula *live) {
    CvAlgebra *algebra = self->algebra;
    const CvInstr *call = &self->program->code.items[pc];
    Procedure *caller = &self->procs[call->proc], *callee = &self->procs[call->target];
    const CvFormula *guard = self->guards.of_instr[pc];
    unsigned site_bits = cv_site_bits(proc_at(self, call->target));
    const CvFormula *base = cv_plus(algebra, live, cv_times_number(algebra, guard, site_bits));
    if (is_counted_call(self, call)) {
        cv_add_arm(algebra, &caller->step, base);
        return;
    }
    bool inner = is_inner_call(self, call);
    if (inner)
        add_arms(self, &caller->step, base, guard, callee->step);
    add_arms(self, &caller->tail, base, guard, inner ? callee->tail : callee->total);
    if (self->in_deepest[pc])
        add_arms(self, &caller->deepest_tail, base, guard,
                 inner ? callee->deepest_tail : callee->total);
}

static void measure_procedure(Analysis *self, uint32_t id) {
    CvAlgebra *algebra = self->algebra;
    const CvProc *proc = proc_at(self, id);
    Procedure *own = &self->procs[id];
    if (proc->recursive)
        find_deepest_part(self, id);
    const CvFormula *live = cv_formula_number(algebra, 0), *added = NULL;
    CV_EACH (param, proc->params)
        live = cv_plus(algebra, live, register_bits(self, *param));
    for (uint32_t pc = proc->first; pc < proc->end; pc++) {
        const CvInstr *instr = &self->program->code.items[pc];
        if (self->guards.reached[pc] && instr->op != CV_ALLOC && (live != added || !live)) {
            cv_add_arm(algebra, &own->tail, live);
            added = live;
        }
        if (self->in_deepest[pc])
            cv_add_arm(algebra, &own->deepest_tail, live);
        if (self->guards.reached[pc] && instr->op == CV_CALL)
            add_call(self, pc, live);
        if (instr->op == CV_ALLOC)
            live = cv_plus(algebra, live, register_bits(self, instr->operands[0].id));
        for (uint32_t i = 0; instr->op == CV_FREE && i < instr->operand_count; i++)
            live = cv_minus(algebra, live, register_bits(self, instr->operands[i].id));
    }
}

// Each waiting procedure calls another, so following such calls comes round to a cycle.
static uint32_t procedure_on_cycle(const Analysis *self, uint32_t id) {
    bool *seen = CV_NEW(self->algebra->ctx, bool, self->program->procs.count);
    while (!seen[id]) {
        seen[id] = true;
        uint32_t pc = proc_at(self, id)->first;
        while (!is_awaited_call(self, pc) ||
               !self->procs[self->program->code.items[pc].target].waiting)
            pc++;
        id = self->program->code.items[pc].target;
    }
    return id;
}

// False if a cycle has no claim.
static bool measure_members(Analysis *self, Ids members) {
    Ids ready = {0};
    CV_EACH (id, members) {
        for (uint32_t pc = proc_at(self, *id)->first; pc < proc_at(self, *id)->end; pc++)
            self->procs[*id].waiting += is_awaited_call(self, pc);
        if (!self->procs[*id].waiting)
            CV_PUSH(self->algebra->ctx, ready, *id);
    }
    for (uint32_t i = 0; i < ready.count; i++) {
        const CvProc *callee = proc_at(self, ready.items[i]);
        measure_procedure(self, ready.items[i]);
        CV_EACH (site, callee->sites) {
            uint32_t caller = self->program->code.items[*site].proc;
            if (is_awaited_call(self, *site) && --self->procs[caller].waiting == 0)
                CV_PUSH(self->algebra->ctx, ready, caller);
        }
    }
    CV_EACH (id, members) {
        if (self->procs[*id].waiting) {
            self->result.unclaimed = procedure_on_cycle(self, *id);
            return false;
        }
    }
    return true;
}

// All the copies of a procedure that has a claim.
typedef struct {
    uint32_t claim;
    CvArms step, tail, deepest_tail;
} Level;

typedef CV_VEC(Level) Levels;

static Levels levels_of(Analysis *self, Ids members) {
    const CvFormula *zero = cv_formula_number(self->algebra, 0);
    const CvFormula *one = cv_formula_number(self->algebra, 1);
    Levels levels = {0};
    CV_EACH (id, members) {
        const Procedure *proc = &self->procs[*id];
        if (proc->claim == CV_NONE || !self->guards.reached[proc_at(self, *id)->first])
            continue;
        uint32_t at = 0;
        while (at < levels.count && levels.items[at].claim != proc->claim)
            at++;
        if (at == levels.count)
            CV_PUSH(self->algebra->ctx, levels, {.claim = proc->claim});
        add_arms(self, &levels.items[at].step, zero, one, proc->step);
        add_arms(self, &levels.items[at].tail, zero, one, proc->tail);
        add_arms(self, &levels.items[at].deepest_tail, zero, one, proc->deepest_tail);
    }
    return levels;
}

static void assume(Analysis *self, uint32_t claim) {
    CV_EACH (known, self->result.assumed)
        if (*known == claim)
            return;
    CV_PUSH(self->algebra->ctx, self->result.assumed, claim);
}

// The least that the procedure claims. A depth below 1 allows no call, and so may count as 1.
static const CvFormula *assumed_depth(Analysis *self, uint32_t first) {
    const CvClaims *claims = self->program->claims;
    const CvFormula *depth = self->sizes->depths[first];
    for (uint32_t i = first; i < claims->list.count; i++) {
        const CvClaim *claim = &claims->list.items[i];
        if (self->sizes->depths[i] && claim->copies.count &&
            self->procs[claim->copies.items[0]].claim == first) {
            assume(self, i);
            depth = cv_formula_binary(self->algebra, CV_X_MIN, depth, self->sizes->depths[i]);
        }
    }
    return cv_formula_binary(self->algebra, CV_X_MAX, depth, cv_formula_number(self->algebra, 1));
}

// The clean bits from the first counted frame on.
static CvArms stack_of(Analysis *self, Levels levels) {
    CvAlgebra *algebra = self->algebra;
    const CvFormula *one = cv_formula_number(algebra, 1), *depth = one;
    const CvFormula *all_steps = cv_formula_number(algebra, 0);
    CV_EACH (level, levels) {
        depth = level->step.count || levels.count > 1 ? assumed_depth(self, level->claim) : NULL;
        if (level->step.count)
            all_steps = cv_plus(algebra, all_steps,
                                cv_times(algebra, depth, cv_greatest(algebra, level->step)));
    }
    CvArms stack = {0};
    CV_EACH (level, levels) {
        const CvFormula *step = cv_greatest(algebra, level->step);
        const CvFormula *below = cv_minus(algebra, all_steps, step);
        if (levels.count > 1 || !level->step.count) {
            add_arms(self, &stack, below, one, level->tail);
            continue;
        }
        add_arms(self, &stack, below, one, level->deepest_tail);
        if (depth != one)
            add_arms(self, &stack, cv_minus(algebra, below, step), one, level->tail);
    }
    return stack;
}

static void total_members(Analysis *self, Ids members) {
    const CvFormula *zero = cv_formula_number(self->algebra, 0);
    const CvFormula *one = cv_formula_number(self->algebra, 1);
    CvArms stack = stack_of(self, levels_of(self, members));
    CV_EACH (id, members) {
        Procedure *proc = &self->procs[*id];
        if (proc->claim != CV_NONE) {
            proc->total = stack;
            continue;
        }
        add_arms(self, &proc->total, zero, one, proc->tail);
        if (proc->step.count)
            add_arms(self, &proc->total, cv_greatest(self->algebra, proc->step), one, stack);
    }
}

static void note_claims(Analysis *self) {
    const CvClaims *claims = self->program->claims;
    for (uint32_t id = 0; id < self->program->procs.count; id++)
        self->procs[id].claim = CV_NONE;
    for (uint32_t i = 0; claims && i < claims->list.count; i++)
        CV_EACH (id, claims->list.items[i].copies)
            if (self->sizes->depths[i] && self->procs[*id].claim == CV_NONE)
                self->procs[*id].claim = i;
}

CvPeakFormula cv_peak_formula(const CvSizeFormulas *sizes) {
    CvContext *ctx = sizes->algebra->ctx;
    const CvProgram *program = sizes->program;
    Analysis self = {.sizes = sizes,
                     .algebra = sizes->algebra,
                     .program = program,
                     .guards = cv_find_guards(sizes),
                     .procs = CV_NEW(ctx, Procedure, program->procs.count),
                     .doomed = CV_NEW(ctx, bool, program->code.count),
                     .in_deepest = CV_NEW(ctx, bool, program->code.count),
                     .result.unclaimed = CV_NONE};
    note_claims(&self);
    const uint32_t *next = program->callees_first, *end = next + program->procs.count;
    while (next < end) {
        Ids members = {0};
        uint32_t component = proc_at(&self, *next)->component;
        while (next < end && proc_at(&self, *next)->component == component)
            CV_PUSH(ctx, members, *next++);
        if (!measure_members(&self, members))
            return (CvPeakFormula){.unclaimed = self.result.unclaimed};
        total_members(&self, members);
    }
    self.result.arms = self.procs[program->main].total;
    return self.result;
}
