// Sorts parameters into families, and decides which of those are shared.
#include "compiler/lang/share.h"

// Past these, a program keeps its frames, so that it compiles in good time.
enum { MOST_PARAMETERS = 32, MOST_WORK = 1 << 24, MOST_WRITTEN_INTO_MAIN = 32 };

typedef struct {
    CV_VEC(uint32_t) members; // none if the parameter cannot be shared, or has joined another
    bool saves_bits;          // a recursive call passes it something that the caller holds already
} Family;

typedef struct {
    CvSharing sharing;
    Family *families; // by register
    uint64_t work;
} Sorter;

static void note_writes(CvSharing *sharing, const CvInstr *instr) {
    for (uint32_t i = 0; i < instr->operand_count; i++) {
        CvOperand operand = instr->operands[i];
        if (cv_role(instr, i) == CV_SOURCE)
            continue;
        if (operand.kind == CV_REGISTER)
            sharing->is_written[operand.id] = true;
        else
            sharing->tape_is_written = true;
    }
}

static CvSharing survey(CvBuilder *builder, const CvProgram *program) {
    CvContext *ctx = builder->ctx;
    CvSharing sharing = {.ctx = ctx, .builder = builder, .program = program};
    sharing.is_target = CV_NEW(ctx, bool, program->code.count + 1);
    sharing.starts_region = CV_NEW(ctx, bool, program->code.count + 1);
    sharing.follows_region = CV_NEW(ctx, bool, program->code.count + 1);
    sharing.alloc = CV_NEW(ctx, uint32_t, program->registers.count);
    sharing.is_written = CV_NEW(ctx, bool, program->registers.count);
    sharing.family = CV_NEW(ctx, uint32_t, program->registers.count);
    for (uint32_t id = 0; id < program->registers.count; id++)
        sharing.alloc[id] = sharing.family[id] = CV_NONE;
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        const CvInstr *instr = &program->code.items[pc];
        if (cv_is_jump(instr->op))
            sharing.is_target[instr->target] = true;
        if (instr->op == CV_ALLOC)
            sharing.alloc[instr->operands[0].id] = pc;
        if (instr->proc != program->main)
            note_writes(&sharing, instr);
    }
    CV_EACH (region, program->structure->regions)
        sharing.starts_region[region->first] = sharing.follows_region[region->end] = true;
    return sharing;
}

static void start_families(Sorter *sorter) {
    CvSharing *sharing = &sorter->sharing;
    sorter->families = CV_NEW(sharing->ctx, Family, sharing->program->registers.count);
    CV_EACH (proc, sharing->program->procs) {
        CV_EACH (param, proc->params) {
            if (param - proc->params.items >= MOST_PARAMETERS || !cv_comes_back(sharing, *param))
                continue;
            sharing->family[*param] = *param;
            CV_PUSH(sharing->ctx, sorter->families[*param].members, *param);
        }
    }
}

static bool has_member(const CvSharing *sharing, uint32_t proc, uint32_t family) {
    CV_EACH (param, sharing->program->procs.items[proc].params)
        if (sharing->family[*param] == family)
            return true;
    return false;
}

// A family has one width, and at most one member in each procedure. It keeps the name of `keeper`.
static void join(Sorter *sorter, uint32_t keeper, uint32_t other) {
    CvSharing *sharing = &sorter->sharing;
    uint32_t from = sharing->family[other], to = sharing->family[keeper];
    if (from == CV_NONE || to == CV_NONE || from == to || !cv_equal_widths(sharing, from, to))
        return;
    Family *leaving = &sorter->families[from], *staying = &sorter->families[to];
    sorter->work += leaving->members.count;
    CV_EACH (member, leaving->members)
        if (has_member(sharing, sharing->program->registers.items[*member].proc, to))
            return;
    CV_EACH (member, leaving->members) {
        sharing->family[*member] = to;
        CV_PUSH(sharing->ctx, staying->members, *member);
    }
    staying->saves_bits |= leaving->saves_bits;
    *leaving = (Family){0};
}

// Whether they stand for one parameter of the text, in two copies of its procedure.
static bool are_twins(const CvRegister *a, const CvRegister *b) {
    return a->origin.source == b->origin.source && a->origin.offset == b->origin.offset;
}

static bool is_callers_own(const CvProgram *program, const CvInstr *call, CvOperand argument) {
    return argument.kind == CV_REGISTER && program->registers.items[argument.id].proc == call->proc;
}

// The rounds in which families grow. What an earlier one has joined, a later one cannot part.
typedef enum { TWINS, WITHIN_CYCLES, INTO_CYCLES } Round;

static void join_at(Sorter *sorter, uint32_t pc, uint32_t position, Round round) {
    const CvSharing *sharing = &sorter->sharing;
    const CvProgram *program = sharing->program;
    const CvInstr *call = &program->code.items[pc];
    const CvProc *caller = &program->procs.items[call->proc];
    const CvProc *callee = &program->procs.items[call->target];
    uint32_t param = callee->params.items[position];
    CvOperand argument = call->operands[position];
    if (sharing->family[param] == CV_NONE ||
        (caller->component != callee->component) != (round == INTO_CYCLES))
        return;
    Family *family = &sorter->families[sharing->family[param]];
    family->saves_bits |= round != INTO_CYCLES && is_callers_own(program, call, argument);
    if (round == INTO_CYCLES && !family->saves_bits)
        return;
    CV_EACH (own, caller->params) {
        CvChange change;
        sorter->work++;
        // The audit shows the name that the recursion has for it where it is first entered.
        bool came_first = round != INTO_CYCLES && sharing->family[*own] < sharing->family[param];
        if (round == TWINS
                ? are_twins(&program->registers.items[*own], &program->registers.items[param])
                : cv_same_operand(argument, cv_register_operand(*own)) ||
                      cv_find_change(sharing, pc, position, *own, &change))
            join(sorter, came_first ? *own : param, came_first ? param : *own);
    }
}

static void join_all(Sorter *sorter, Round round) {
    const CvProgram *program = sorter->sharing.program;
    for (uint32_t i = 0; i < program->procs.count; i++) {
        const CvProc *callee = &program->procs.items[program->callees_first[i]];
        CV_EACH (site, callee->sites)
            for (uint32_t at = 0; at < callee->params.count && sorter->work < MOST_WORK; at++)
                join_at(sorter, *site, at, round);
    }
}

// Main can make the family's register for free only round a call of a member's procedure. This
// finds any other call of main that leads to one, and gives its procedure; or else CV_NONE.
static uint32_t entry_without_member(Sorter *sorter, uint32_t family, uint32_t *visited_for) {
    const CvSharing *sharing = &sorter->sharing;
    const CvProgram *program = sharing->program;
    CV_VEC(uint32_t) procs = {0};
    CV_EACH (member, sorter->families[family].members)
        CV_PUSH(sharing->ctx, procs, program->registers.items[*member].proc);
    uint32_t found = CV_NONE;
    while (procs.count) {
        uint32_t proc = procs.items[--procs.count];
        if (visited_for[proc] == family + 1)
            continue;
        visited_for[proc] = family + 1;
        CV_EACH (site, program->procs.items[proc].sites) {
            uint32_t caller = program->code.items[*site].proc;
            sorter->work++;
            if (caller != program->main)
                CV_PUSH(sharing->ctx, procs, caller);
            else if (!has_member(sharing, proc, family) &&
                     (found == CV_NONE || program->procs.items[found].sites.count == 1))
                found = proc; // one that has other calls settles the matter, so that is kept
        }
    }
    return found;
}

// Leaves only the families that are to be shared, and tells whether there is any. `obstacle` is set
// to a procedure that keeps one from being shared, if it can be written into main at no cost.
static bool choose_families(Sorter *sorter, uint32_t *obstacle) {
    CvSharing *sharing = &sorter->sharing;
    const CvProgram *program = sharing->program;
    uint32_t *visited_for = CV_NEW(sharing->ctx, uint32_t, program->procs.count);
    bool any = false;
    start_families(sorter);
    for (Round round = TWINS; round <= INTO_CYCLES; round++)
        join_all(sorter, round);
    for (uint32_t id = 0; id < program->registers.count; id++) {
        bool shared = sorter->families[id].saves_bits && sorter->work < MOST_WORK;
        uint32_t entry = shared ? entry_without_member(sorter, id, visited_for) : CV_NONE;
        if (entry != CV_NONE && program->procs.items[entry].sites.count == 1)
            *obstacle = entry;
        if (shared && entry == CV_NONE)
            any = true;
        else
            CV_EACH (member, sorter->families[id].members)
                sharing->family[*member] = CV_NONE;
    }
    return any;
}

CvProgram *cv_share_parameters(CvBuilder *builder, CvProgram *program,
                               const CvExprId *full_widths) {
    assert(program->registers.count == builder->program->registers.count); // none has moved
    CvProgram *original = program;
    for (uint32_t written = 0; cv_is_recursive(program); written++) {
        Sorter sorter = {.sharing = survey(builder, program)};
        sorter.sharing.full_widths = full_widths;
        uint32_t obstacle = CV_NONE;
        bool any = choose_families(&sorter, &obstacle);
        program = obstacle != CV_NONE && written < MOST_WRITTEN_INTO_MAIN
                      ? cv_write_into_main(&sorter.sharing, obstacle)
                      : NULL;
        if (!program) {
            CvProgram *shared = any ? cv_rewrite_shared(&sorter.sharing) : NULL;
            return shared ? shared : original;
        }
    }
    return original;
}
