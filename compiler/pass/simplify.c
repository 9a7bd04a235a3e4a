#include "compiler/pass/simplify.h"

#include <assert.h>

#include "compiler/pass/copy.h"
#include "compiler/pass/flatten.h"
#include "compiler/pass/inline.h"
#include "compiler/pass/pin.h"
#include "vm/analysis/flow.h"

const CvImage *cv_reload(CvContext *ctx, const CvProgram *pinned, uint64_t input_length) {
    CvBits unread = {.length = input_length}, input;
    return pinned ? cv_load(ctx, pinned, &(CvLoadRequest){.raw_input = &unread}, &input) : NULL;
}

typedef struct {
    CvCopier copier;
    const bool *reached;
} Pruning;

static void copy_reached_calls(void *state) {
    CvCopier *copier = &((Pruning *)state)->copier;
    const bool *reached = ((Pruning *)state)->reached;
    CV_EACH (proc, copier->from->procs) {
        cv_copy_heading(copier, proc);
        cv_copy_labels(copier, proc);
        for (uint32_t pc = proc->first; pc < proc->end; pc++) {
            const CvInstr *instr = cv_copy_place(copier, pc);
            if (instr->op == CV_CALL && !reached[pc])
                cv_emit_fail(copier->builder, "no run reaches this call");
            else
                cv_copy_instr(copier, instr);
        }
        cv_end_proc(copier->builder);
    }
}

// So recursion that these sizes rule out needs no stack, and nothing is inlined in vain.
static CvProgram *remove_dead_calls(CvContext *ctx, const CvImage *image) {
    CvBuilder *builder = cv_builder_like(ctx, image->program);
    Pruning pruning = {cv_copier_new(builder, image->program, NULL),
                       cv_reachable(ctx, image, true)};
    return cv_build(builder, copy_reached_calls, &pruning);
}

static CvProgram *remove_calls(CvContext *ctx, const CvImage *image, CvGiven clean_limit) {
    CV_EACH (proc, image->program->procs) {
        if (!proc->recursive)
            continue;
        if (!clean_limit.known) {
            cv_error(ctx, proc->origin,
                     "'%s' is recursive, so --clean S is needed to bound its depth", proc->name);
            return NULL;
        }
        const CvProgram *flat = cv_flatten(ctx, image, (uint64_t)clean_limit.value);
        return flat ? cv_inline(ctx, flat) : NULL;
    }
    return cv_inline(ctx, image->program);
}

const CvImage *cv_prune(CvContext *ctx, const CvImage *image) {
    const CvImage *pinned = cv_reload(ctx, cv_pin(ctx, image), image->input_length);
    return pinned ? cv_reload(ctx, remove_dead_calls(ctx, pinned), image->input_length) : NULL;
}

const CvImage *cv_remove_calls(CvContext *ctx, const CvImage *pruned, CvGiven clean_limit) {
    const CvProgram *program = remove_calls(ctx, pruned, clean_limit);
    assert(!program || program->procs.count == 1);
    return cv_reload(ctx, program, pruned->input_length);
}

const CvImage *cv_simplify(CvContext *ctx, const CvImage *image, CvGiven clean_limit) {
    const CvImage *pruned = cv_prune(ctx, image);
    return pruned ? cv_remove_calls(ctx, pruned, clean_limit) : NULL;
}
