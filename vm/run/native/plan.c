#include "vm/run/native/plan.h"

#include "vm/analysis/borrow.h"
#include "vm/analysis/flow.h"
#include "vm/analysis/operand.h"

enum { MOST_SPREAD_ITEMS = 1 << 20, MOST_VIEWS_COMPARED = 256 };

typedef struct {
    CvContext *ctx;
    CvNativePlan *plan;
    const CvImage *image;
    const bool *used; // this and the next two by symbol
    bool *written, *takes_result;
} Planner;

static bool is_array(const CvProgram *program, uint32_t reg) {
    return program->registers.items[reg].shape.length != CV_NONE;
}

// Words are shared between registers that are never live together. One that belongs to an array or
// to a global at any time stays in memory.
static void choose_locals(Planner *planner) {
    CvNativePlan *plan = planner->plan;
    const CvProgram *program = planner->image->program;
    const uint32_t *word_of = plan->layout->of_register;
    bool *in_memory = CV_NEW(planner->ctx, bool, plan->layout->word_count);
    bool *chosen = CV_NEW(planner->ctx, bool, plan->layout->word_count);
    CV_EACH (proc, program->procs) {
        plan->procs[proc - program->procs.items] =
            (CvProcPlan){.first_word = CV_NONE, .all_local = true};
        CV_EACH_MEMBER (reg, &program->sets, proc->globals)
            in_memory[word_of[reg]] = true;
    }
    for (uint32_t reg = 0; reg < program->registers.count; reg++)
        for (uint64_t i = 0; is_array(program, reg) && i < cv_words_of(planner->image, reg); i++)
            in_memory[word_of[reg] + i] = true;
    for (uint32_t reg = 0; reg < program->registers.count; reg++) {
        CvProcPlan *proc = &plan->procs[program->registers.items[reg].proc];
        uint32_t word = word_of[reg];
        if (word == CV_ZERO_WORD || word == CV_EMPTY_WORD) // it is never allocated, or has no bits
            continue;
        if (!in_memory[word] && !chosen[word] && proc->locals.count < CV_MOST_LOCALS) {
            chosen[word] = true;
            CV_PUSH(planner->ctx, proc->locals, word);
            for (uint32_t *at = &CV_LAST(proc->locals); at > proc->locals.items && at[-1] > word;
                 at--) {
                at[0] = at[-1];
                at[-1] = word;
            }
        }
        plan->is_local[reg] = chosen[word];
        proc->all_local &= chosen[word];
        proc->first_word = (uint32_t)cv_min(proc->first_word, word);
    }
}

// An activation can start where the interpreter tends to stop: at a jump back, and either side of a
// call.
static void survey(Planner *planner, uint32_t pc) {
    CvNativePlan *plan = planner->plan;
    const CvProgram *program = planner->image->program;
    const CvInstr *instr = &program->code.items[pc];
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (instr->operands[i].kind == CV_VIEW && cv_is_written(cv_role(instr, i)))
            planner->written[instr->operands[i].id] = true;
    if (cv_is_jump(instr->op) && instr->target <= pc)
        plan->is_entry[pc] = plan->is_entry[instr->target] = true;
    if (instr->op != CV_CALL)
        return;
    plan->is_entry[pc + 1] = plan->is_entry[program->procs.items[instr->target].first] = true;
    if (instr->has_result && instr->operands[instr->operand_count - 1].kind == CV_VIEW)
        planner->takes_result[instr->operands[instr->operand_count - 1].id] = true;
}

static void choose_quick_procedures(Planner *planner) {
    const CvProgram *program = planner->image->program;
    CvProcPlan *plans = planner->plan->procs;
    for (uint32_t i = program->procs.count; i-- > 0;) {
        uint32_t id = program->callees_first[i];
        const CvProc *proc = &program->procs.items[id];
        plans[id].has_quick |= proc->recursive;
        for (uint32_t pc = proc->first; plans[id].has_quick && pc < proc->end; pc++)
            if (program->code.items[pc].op == CV_CALL)
                plans[program->code.items[pc].target].has_quick = true;
    }
}

static CvRange bits_of_view(const CvImage *image, uint32_t symbol) {
    const CvExtent *view = &image->views[symbol];
    return cv_bits_of_elements(view, (CvRange){0, (CvWide)view->length - 1});
}

static bool overlaps_another(const Planner *planner, uint32_t symbol) {
    const CvImage *image = planner->image;
    for (uint32_t id = 0; id < image->program->symbols.count; id++)
        if (id != symbol && planner->used[id] && image->program->symbols.items[id].kind == CV_CAT &&
            cv_ranges_overlap(bits_of_view(image, symbol), bits_of_view(image, id)))
            return true;
    return false;
}

// A call's result may be written from outside the generated code, so its view stays in place.
static void choose_spread_views(Planner *planner) {
    CvNativePlan *plan = planner->plan;
    const CvProgram *program = planner->image->program;
    for (uint32_t id = 0, compared = 0; id < program->symbols.count; id++) {
        CvOperand view = {CV_VIEW, id, NULL};
        unsigned width = planner->image->views[id].width;
        uint64_t length = planner->used[id] && width ? cv_usable_length(planner->image, view) : 0;
        if (!length || planner->takes_result[id] ||
            length > MOST_SPREAD_ITEMS - plan->spread_items || ++compared > MOST_VIEWS_COMPARED ||
            (cv_is_on(program, view, CV_CAT) && overlaps_another(planner, id)))
            continue;
        plan->spread_as[id] = plan->spread.count;
        plan->spread_items += length;
        CV_PUSH(planner->ctx, plan->spread,
                {id, length, 1U << cv_clog2((width + 7) / 8), planner->written[id]});
    }
}

const CvNativePlan *cv_plan_native(CvContext *ctx, const CvLayout *layout, bool watched,
                                   bool spreads) {
    const CvImage *image = layout->image;
    const CvProgram *program = image->program;
    CvNativePlan *plan = CV_NEW(ctx, CvNativePlan, 1);
    *plan = (CvNativePlan){.layout = layout,
                           .watched = watched,
                           .recurses = cv_is_recursive(program),
                           .procs = CV_NEW(ctx, CvProcPlan, program->procs.count),
                           .is_local = CV_NEW(ctx, bool, program->registers.count),
                           .most = cv_register_maxima(ctx, image),
                           .is_target = cv_jump_targets(ctx, program),
                           .never_borrows = cv_never_borrows(ctx, image),
                           .is_entry = CV_NEW(ctx, bool, program->code.count),
                           .spread_as = CV_NEW(ctx, uint32_t, program->symbols.count)};
    Planner planner = {ctx,
                       plan,
                       image,
                       cv_views_used(ctx, program),
                       CV_NEW(ctx, bool, program->symbols.count),
                       CV_NEW(ctx, bool, program->symbols.count)};
    choose_locals(&planner);
    choose_quick_procedures(&planner);
    for (uint32_t pc = 0; pc < program->code.count; pc++)
        survey(&planner, pc);
    plan->is_entry[program->procs.items[program->main].first] = true;
    for (uint32_t id = 0; id < program->symbols.count; id++)
        plan->spread_as[id] = CV_NONE;
    if (spreads && !watched)
        choose_spread_views(&planner);
    return plan;
}
