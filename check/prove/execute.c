// One instruction on one path. It follows vm/run/reference.c, with a goal for each fault.
#include "check/prove/carries.h"
#include "check/prove/cases.h"
#include "check/prove/collect.h"
#include "check/prove/decide.h"
#include "check/prove/long_sums.h"
#include "check/prove/path.h"
#include "check/prove/residues.h"
#include "check/prove/summary.h"
#include "vm/analysis/operand.h"
#include "vm/ir/semantics.h"

enum {
    MOST_OPERANDS = 4,
    WIDEST_CASE_SPLIT = 1024,
    SLOT_BITS = 27,
    LONGEST_CONDITION = 2048,
    CONDITIONS_PER_PRUNING = 8,
    FIRST_DEPTH_PRUNED = 64,
};

typedef struct {
    CvOperand operand;
    uint64_t address; // a slot, or a first bit
    unsigned width;
    CvSym value;
} Field;

// The registers of the top frame, or of the one that a `ret` goes back to.
typedef struct {
    uint32_t proc;
    uint64_t first_slot;
} Frame;

static Frame frame_of(const CvSymRun *run, uint32_t pc, const CvOpenCall *call) {
    return (Frame){run->image->program->code.items[pc].proc, call ? call->first_slot : 0};
}

static uint64_t slot_of(const CvSymRun *run, Frame frame, uint32_t reg) {
    bool own = run->image->program->registers.items[reg].proc == frame.proc;
    return (own ? frame.first_slot : 0) + run->layout->of_register[reg];
}

// False if it happens on every tape of the path, which then goes no further.
static bool forbid(CvSymRun *run, const CvPath *path, CvSym bit, const char *wanted) {
    bit = cv_given(run, path, bit);
    if (cv_is(bit, 0))
        return true;
    cv_count_memory(run->terms, 2 * sizeof(CvGoal));
    CV_PUSH(run->terms->ctx, run->goals,
            {cv_both(run->terms, cv_condition_bit(path->condition), bit), run->pc, wanted,
             cv_claim_in_hand(run), run->call});
    return bit.term != NULL;
}

// Whether a long condition has become one that no tape meets, as at the end of a loop.
static bool is_dead(CvSymRun *run, const CvPath *path) {
    uint32_t length = path->condition ? path->condition->length : 1;
    if (length > LONGEST_CONDITION)
        cv_lose_track(run->terms, "the tape decides how long this goes on");
    return length % CONDITIONS_PER_PRUNING == 0 &&
           cv_is_plainly_never(run->terms, cv_condition_bit(path->condition));
}

// A recursion on the tape may meet only tests that the condition has decided, so that the condition
// grows no longer. It is looked at each time that the depth has doubled.
static bool recurses_for_no_tape(CvSymRun *run, const CvPath *path) {
    uint32_t depth = path->call->depth;
    return depth >= FIRST_DEPTH_PRUNED && cv_popcount(depth) == 1 &&
           cv_is_plainly_never(run->terms, cv_condition_bit(path->condition));
}

// A term of an index must be a number. If it is not, the path is split into one for each of its
// values, and those try the instruction again.
static bool concretize(CvSymRun *run, CvPath *path, CvSym value, uint64_t last, uint64_t *number) {
    *number = value.number;
    for (uint32_t i = 0; value.term && i < path->case_count; i++)
        if (path->cases[i].term == value.term)
            value = cv_known(*number = path->cases[i].value);
    if (value.term && run->terms->by_cases) {
        if (!cv_settle_by_cases(run, path, &value))
            return false;
        *number = value.number;
    }
    if (!value.term)
        return true;
    last = cv_min(last, cv_most(value));
    if (last >= WIDEST_CASE_SPLIT || path->case_count == CV_MOST_CASES)
        cv_lose_track(run->terms, "an index depends on the tape, and can take too many values");
    forbid(run, path, cv_less(run->terms, cv_known(last), value),
           "this index stays inside its array");
    for (uint64_t each = 0; each <= last; each++) {
        CvSym holds = cv_given(run, path, cv_equal(run->terms, value, cv_known(each)));
        if (cv_is(holds, 0))
            continue;
        CvPath copy = cv_fork(run, path, holds);
        copy.cases[copy.case_count].term = value.term;
        copy.cases[copy.case_count++].value = each;
        cv_park(run, &copy);
    }
    return false;
}

static bool locate(CvSymRun *run, CvPath *path, Frame frame, CvOperand operand, Field *field);

// The greatest value of a term that can give an index inside the array.
static uint64_t last_useful(const CvImage *image, const CvIndex *index, uint32_t which,
                            uint64_t length) {
    CvWide factor = image->sizes[index->terms[which].factor];
    CvRange range = cv_index_range(image, index);
    CvWide last = factor > 0 ? ((CvWide)length - 1 - range.least) / factor : range.most / -factor;
    return last < 0 ? 0 : last > UINT64_MAX ? UINT64_MAX : (uint64_t)last;
}

static bool find_element(CvSymRun *run, CvPath *path, Frame frame, CvOperand operand,
                         uint64_t *element) {
    const CvImage *image = run->image;
    const CvIndex *index = operand.index;
    uint64_t length = cv_usable_length(image, operand);
    CvWide sum = index ? image->sizes[index->offset] : 0;
    for (uint32_t i = 0; index && i < index->term_count; i++) {
        CvWide factor = image->sizes[index->terms[i].factor];
        Field term;
        uint64_t number = 0;
        cv_spend_ticks(run->terms, 8);
        if (!locate(run, path, frame, index->terms[i].operand, &term) ||
            (factor &&
             !concretize(run, path, term.value,
                         term.value.term ? last_useful(image, index, i, length) : 0, &number)))
            return false;
        sum += factor * number;
    }
    *element = (uint64_t)sum;
    return forbid(run, path, cv_known(sum < 0 || sum >= length),
                  "this index stays inside its array");
}

static void read_element(CvSymRun *run, const CvPath *path, Frame frame, uint64_t element,
                         Field *field) {
    CvOperand operand = field->operand;
    const CvExtent *extent = cv_extent(run->image, operand);
    field->width = extent->width;
    if (field->width == 0)
        return;
    if (operand.kind == CV_REGISTER) {
        field->address = slot_of(run, frame, operand.id) + element;
        field->value = cv_memory_get(&path->registers, field->address).value;
        if (run->makes_summary &&
            run->image->program->registers.items[operand.id].proc != frame.proc)
            cv_note_global(run, (uint32_t)field->address);
        return;
    }
    field->address = extent->place + element * field->width;
    field->value = cv_is_on(run->image->program, operand, CV_CAT)
                       ? cv_read_tape(run, path, field->address, field->width)
                       : cv_read_input(run, field->address, field->width);
}

// False if the path has ended, or has been split.
static bool locate(CvSymRun *run, CvPath *path, Frame frame, CvOperand operand, Field *field) {
    *field = (Field){.operand = operand};
    uint64_t element;
    if (operand.kind == CV_SIZE) {
        field->value = cv_known(cv_size_value(run->image, operand.id));
        return true;
    }
    if (!find_element(run, path, frame, operand, &element))
        return false;
    read_element(run, path, frame, element, field);
    return true;
}

static void set_slot(CvSymRun *run, CvPath *path, uint64_t slot, CvSym value) {
    if (!cv_same(cv_memory_get(&path->registers, slot).value, value))
        cv_memory_set(run->terms, &path->registers, path->owner, slot, (CvCell){value, 0});
}

static void store(CvSymRun *run, CvPath *path, const Field *field, CvSym value) {
    value = cv_low_bits(run->terms, value, field->width);
    if (run->terms->by_cases)
        value = cv_name_if_long(run->terms, value);
    if (field->width && field->operand.kind == CV_REGISTER)
        set_slot(run, path, field->address, value);
    else if (field->width)
        cv_write_tape(run, path, field->address, field->width, value);
}

static void clear(CvSymRun *run, CvPath *path, Frame frame, uint32_t reg) {
    uint64_t first = slot_of(run, frame, reg), count = cv_words_of(run->image, reg);
    cv_spend_ticks(run->terms, 4 * (count + 1));
    for (uint64_t i = 0; i < count; i++)
        set_slot(run, path, first + i, cv_known(0));
}

// Dead registers are zeroed, so that a merge has nothing to choose between.
static void clear_dead(CvSymRun *run, CvPath *path, CvRegSet live_after) {
    const CvProgram *program = run->image->program;
    CvRegSet live = program->code.items[path->pc].live;
    for (uint32_t reg = cv_set_missing(&program->sets, live, live_after); reg != CV_NONE;
         reg = cv_set_next_missing(&program->sets, live, live_after, reg + 1))
        clear(run, path, frame_of(run, path->pc, path->call), reg);
}

static bool go_to(CvSymRun *run, CvPath *path, uint32_t pc) {
    clear_dead(run, path, run->image->program->code.items[pc].live);
    cv_move_to(run, path, pc);
    path->case_count = 0;
    path->steps++;
    return true;
}

static bool has_room(CvSymRun *run, const CvPath *path, uint64_t frame_bits) {
    uint64_t bits = (path->call ? path->call->bits_below : 0) + frame_bits;
    if (bits > run->image->clean_limit && run->build)
        cv_lose_track(run->terms, "the claims need more clean memory than the machine has");
    if (bits > run->image->clean_limit)
        return forbid(run, path, cv_known(1), "this stays within the clean bits allowed");
    CvGuarded peak = {cv_condition_bit(path->condition), cv_known(bits)};
    if (!path->condition)
        run->sure_peak = cv_max(run->sure_peak, bits);
    if (bits > run->sure_peak &&
        !(run->peaks.count && cv_same(CV_LAST(run->peaks).when, peak.when) &&
          CV_LAST(run->peaks).value.number >= bits)) {
        cv_count_memory(run->terms, 2 * sizeof peak);
        CV_PUSH(run->terms->ctx, run->peaks, peak);
    }
    return true;
}

static bool give_back(CvSymRun *run, CvPath *path, CvSym value);

static bool call(CvSymRun *run, CvPath *path, const CvInstr *instr) {
    const CvImage *image = run->image;
    const CvProc *callee = &image->program->procs.items[instr->target];
    Frame caller = frame_of(run, path->pc, path->call);
    // Only a recursive call needs new slots. Those start above all that the layout has.
    uint64_t shift = run->layout->saved[path->pc].count ? run->layout->first_temporary : 0;
    Frame frame = {instr->target, caller.first_slot + shift};
    Field argument;
    cv_spend(run->terms, callee->params.count);
    for (uint32_t i = 0; i < callee->params.count; i++)
        if (!locate(run, path, caller, instr->operands[i], &argument))
            return false;
    if (!has_room(run, path, image->live_bits[path->pc] + cv_call_bits(image, instr)))
        return false;
    if ((frame.first_slot + run->layout->first_temporary) >> SLOT_BITS)
        cv_lose_track(run->terms, "the recursion is too deep");
    for (uint32_t i = 0; i < callee->params.count; i++) {
        uint32_t param = callee->params.items[i];
        locate(run, path, caller, instr->operands[i], &argument);
        set_slot(run, path, slot_of(run, frame, param),
                 cv_low_bits(run->terms, argument.value, image->registers[param].width));
    }
    CvOpenCall open = {path->call, path->pc, path->call ? path->call->depth + 1 : 1,
                       frame.first_slot,
                       (path->call ? path->call->bits_below : 0) + image->live_bits[path->pc] +
                           cv_site_bits(callee)};
    path->call = cv_open_call(run->terms, open);
    path->rank = cv_rank(run, path->pc = callee->first);
    path->case_count = 0;
    path->steps++;
    CvSym result;
    CvCallOutcome outcome = run->summaries ? cv_use_summary(run, path, &result) : CV_NOT_SUMMARISED;
    if (outcome != CV_NOT_SUMMARISED)
        return outcome == CV_CALL_RETURNS && give_back(run, path, result);
    return !recurses_for_no_tape(run, path);
}

// The path ranks after all that have yet to return, so those that do are merged.
static bool leave_summary(CvSymRun *run, CvPath *path, CvSym value) {
    clear_dead(run, path, 0);
    set_slot(run, path, CV_RESULT_SLOT, value);
    path->pc = path->call->pc;
    path->call = NULL;
    path->rank = UINT32_MAX;
    path->case_count = 0;
    return true;
}

static bool give_back(CvSymRun *run, CvPath *path, CvSym value) {
    const CvOpenCall *open = path->call;
    if (run->makes_summary && !open->outer)
        return leave_summary(run, path, value);
    const CvInstr *site = &run->image->program->code.items[open->pc];
    Field result = {0};
    if (site->has_result && !locate(run, path, frame_of(run, open->pc, open->outer),
                                    site->operands[site->operand_count - 1], &result))
        return false;
    clear_dead(run, path, 0);
    store(run, path, &result, value);
    path->call = open->outer;
    path->pc = open->pc;
    return go_to(run, path, open->pc + 1);
}

// For `loop`, the counter gets one value where the jump is taken, and 0 where it is not.
static bool branch(CvSymRun *run, CvPath *path, CvSym taken, const Field *counter, CvSym raised) {
    uint32_t pc = path->pc, target = run->image->program->code.items[pc].target;
    taken = cv_given(run, path, taken);
    if (taken.term) {
        CvPath other = cv_fork(run, path, cv_bit_not(run->terms, taken));
        *path = cv_fork(run, path, taken);
        if (!is_dead(run, &other) && branch(run, &other, cv_known(0), counter, raised))
            cv_park(run, &other);
        if (is_dead(run, path))
            return false;
    }
    bool jumps = !cv_is(taken, 0);
    if (counter)
        store(run, path, counter, jumps ? raised : cv_known(0));
    return go_to(run, path, jumps ? target : pc + 1);
}

// What must be shown if `pc` leads straight to a `fail`, or else NULL. A circuit has a test for
// each zeroed wire, and their conditions would pile up.
static const char *failure_at(const CvSymRun *run, uint32_t pc) {
    if (cv_leads_to_broken_claim(run, pc))
        return "it holds";
    bool fails = run->image->program->code.items[pc].op == CV_FAIL;
    return fails && cv_keeps_gates(run->terms) && !run->build ? "this never fails" : NULL;
}

// Such a test is a goal, as a fault is. The path goes on as if it had passed, with no fork.
static bool test(CvSymRun *run, CvPath *path, CvSym taken) {
    if (taken.term && run->terms->by_cases && !cv_settle_test(run, path, &taken))
        return false;
    uint32_t sides[] = {path->pc + 1, run->image->program->code.items[path->pc].target};
    for (unsigned jumps = 0; taken.term && jumps <= 1; jumps++) {
        const char *wanted = failure_at(run, sides[jumps]);
        if (wanted)
            return forbid(run, path, jumps ? taken : cv_bit_not(run->terms, taken), wanted) &&
                   go_to(run, path, sides[!jumps]);
    }
    return branch(run, path, taken, NULL, cv_known(0));
}

static bool count(CvSymRun *run, CvPath *path, const Field *counter, CvSym rounds) {
    CvTerms *terms = run->terms;
    CvSym operands[4] = {[1] = counter->value, cv_known(1)};
    CvSym full = cv_equal(terms, counter->value, cv_known(cv_mask(counter->width)));
    CvSym again = cv_less(terms, cv_sym_compute(terms, CV_ADD, operands, 64), rounds);
    if (counter->width == 64)
        again = cv_bit_and(terms, again, cv_bit_not(terms, full));
    else if (!forbid(run, path, cv_both(terms, again, full), "this loop's counter is wide enough"))
        return false;
    return branch(run, path, again, counter,
                  cv_sym_compute(terms, CV_ADD, operands, counter->width));
}

static bool assign(CvSymRun *run, CvPath *path, CvOpcode op, const Field fields[]) {
    CvSym values[] = {fields[0].value, fields[1].value, fields[2].value, fields[3].value};
    unsigned divisor = cv_divisor_position(op);
    if (divisor && !forbid(run, path, cv_equal(run->terms, values[divisor], cv_known(0)),
                           "this divisor is not 0"))
        return false;
    if (op == CV_GFMUL || op == CV_GFMAC)
        cv_spend_ticks(run->terms, cv_product_ticks((CvRing){CV_FIELD, cv_most(values[3])}));
    cv_reduce_operands(run->terms, path->condition, op, values);
    store(run, path, &fields[0], cv_sym_compute(run->terms, op, values, fields[0].width));
    return true;
}

// An index that is `base` + `factor` * `value`.
typedef struct {
    CvWide base, factor;
    CvSym value;
} OpenIndex;

// False unless just one term of the destination's index is open, and has few enough values.
static bool has_open_index(CvSymRun *run, CvPath *path, Frame frame, const CvInstr *instr,
                           OpenIndex *open) {
    if (cv_class_of(instr->op) != CV_CLASS_COMPUTE || cv_divisor_position(instr->op) ||
        !instr->operands[0].index || path->case_count)
        return false;
    const CvIndex *index = instr->operands[0].index;
    *open = (OpenIndex){.base = run->image->sizes[index->offset]};
    for (uint32_t i = 0; i < index->term_count; i++) {
        CvWide factor = run->image->sizes[index->terms[i].factor];
        Field term;
        if (index->terms[i].operand.index ||
            !locate(run, path, frame, index->terms[i].operand, &term) ||
            (term.value.term && open->value.term))
            return false;
        if (term.value.term)
            *open = (OpenIndex){open->base, factor, term.value};
        else
            open->base += factor * term.value.number;
    }
    return open->factor && cv_most(open->value) < CV_WIDEST_UPDATE;
}

// Each element that the index may name gets its new value if it is the one, with no path for each.
static bool assign_to_each(CvSymRun *run, CvPath *path, Frame frame, const CvInstr *instr,
                           OpenIndex open) {
    CvTerms *terms = run->terms;
    CvOperand target = instr->operands[0];
    CvSym values[MOST_OPERANDS] = {0}, outside = cv_known(0);
    Field field;
    for (uint32_t i = 1; i < instr->operand_count; i++) {
        if (cv_same_operand(instr->operands[i], target))
            continue;
        if (!locate(run, path, frame, instr->operands[i], &field))
            return false;
        values[i] = field.value;
    }
    terms->by_cases->wide_updates++;
    for (uint64_t each = 0; each <= cv_most(open.value); each++) {
        CvSym holds = cv_opaque(terms, CV_JEQ, 1, (CvSym[4]){[1] = open.value, cv_known(each)}, 1);
        CvWide element = open.base + open.factor * each;
        if (element < 0 || element >= cv_usable_length(run->image, target)) {
            outside = cv_one_of(terms, outside, holds);
            continue;
        }
        field = (Field){.operand = target};
        read_element(run, path, frame, (uint64_t)element, &field);
        for (uint32_t i = 0; i < instr->operand_count; i++)
            if (cv_same_operand(instr->operands[i], target))
                values[i] = field.value;
        CvSym changed = cv_sym_compute(terms, instr->op, values, field.width);
        store(run, path, &field, cv_choose_by_xor(terms, holds, changed, field.value));
    }
    return forbid(run, path, outside, "this index stays inside its array") &&
           go_to(run, path, path->pc + 1);
}

// False if the path does not go on.
static bool step(CvSymRun *run, CvPath *path) {
    const CvInstr *instr = &run->image->program->code.items[path->pc];
    Frame frame = frame_of(run, path->pc, path->call);
    if (run->makes_summary && !path->call) {
        cv_count_memory(run->terms, 2 * sizeof(CvEnding));
        CV_PUSH(run->terms->ctx, run->endings, {.path = *path});
        return false;
    }
    // The tapes that are not on a summary's only path have met a goal.
    if (run->makes_summary && !run->waiting.count && !run->endings.count && !path->case_count)
        path->condition = NULL;
    if (instr->op == CV_CALL)
        return call(run, path, instr);
    if (instr->op == CV_ALLOC && !has_room(run, path, run->image->live_bits[path->pc + 1]))
        return false;
    if (instr->op == CV_ALLOC)
        clear(run, path, frame, instr->operands[0].id);
    if (instr->op == CV_ALLOC || instr->op == CV_FREE)
        return go_to(run, path, path->pc + 1);
    OpenIndex open;
    if (run->terms->by_cases && has_open_index(run, path, frame, instr, &open))
        return assign_to_each(run, path, frame, instr, open);
    Field fields[MOST_OPERANDS] = {0};
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (!locate(run, path, frame, instr->operands[i], &fields[i]))
            return false;
    switch (cv_class_of(instr->op)) {
    case CV_CLASS_ALLOC:
    case CV_CLASS_FREE:
    case CV_CLASS_CALL: abort(); // done above
    case CV_CLASS_FAIL:
        return forbid(run, path, cv_known(1),
                      run->build && cv_claim_code_at(run->build, path->pc)
                          ? "it holds"
                          : "this is never reached");
    case CV_CLASS_RETURN: return path->call && give_back(run, path, fields[0].value);
    case CV_CLASS_LOOP: return count(run, path, &fields[0], fields[1].value);
    case CV_CLASS_HALT:
        cv_count_memory(run->terms, 2 * sizeof(CvEnding));
        CV_PUSH(run->terms->ctx, run->endings, {*path, fields[0].value});
        return false;
    case CV_CLASS_OUTPUT:
        if (path->output_count == CV_MAX_OUTPUT_VALUES)
            cv_lose_track(run->terms, "the output is too long");
        cv_memory_set(run->terms, &path->output, path->owner, path->output_count++,
                      (CvCell){fields[0].value, run->pc + 1});
        break;
    case CV_CLASS_SWAP:
        store(run, path, &fields[0], fields[1].value);
        store(run, path, &fields[1], fields[0].value);
        break;
    case CV_CLASS_DRAW:
        store(run, path, &fields[0],
              cv_unknown(run->terms, CV_FROM_STREAM, CV_FIRST_STREAM_BIT + path->drawn,
                         fields[0].width));
        path->drawn += fields[0].width;
        break;
    case CV_CLASS_JUMP: return branch(run, path, cv_known(1), NULL, cv_known(0));
    case CV_CLASS_BRANCH:
        for (int i = 0; i < 2; i++)
            fields[i].value = cv_as_compared(run->terms, path->condition, fields[i].value);
        return test(run, path,
                    cv_is_taken_on(run, path, instr->op, fields[0].value, fields[1].value));
    case CV_CLASS_COMPUTE:
        if (!assign(run, path, instr->op, fields))
            return false;
    }
    return go_to(run, path, path->pc + 1);
}

void cv_run_symbolically(CvSymRun *run) {
    const CvProgram *program = run->image->program;
    uint32_t start = run->pc = program->procs.items[program->main].first;
    run->layout = cv_layout_new(run->terms->ctx, run->image);
    if (!run->layout)
        cv_lose_track(run->terms, "the program has too many clean fields");
    // Setting out, with the layout, is paid for by each input's run.
    cv_spend(run->terms,
             program->code.count + program->registers.count + 4 * (uint64_t)program->symbols.count);
    run->loops = cv_find_loops(run->terms->ctx, program);
    CvPath path = {.pc = start,
                   .rank = cv_rank(run, start),
                   .registers.levels = cv_levels_for(
                       cv_is_recursive(program) ? 1 << SLOT_BITS : run->layout->first_temporary),
                   .tape.levels = cv_levels_for(run->image->tape_length),
                   .output.levels = cv_levels_for(CV_MAX_OUTPUT_VALUES)};
    cv_follow_paths(run, path);
}

void cv_follow_paths(CvSymRun *run, CvPath path) {
    cv_keep_all(run->terms);
    do {
        for (;;) {
            cv_safe_point(run, &path);
            run->pc = path.pc;
            run->call = path.call;
            cv_spend(run->terms, 2);
            if (path.steps >= run->max_steps)
                cv_lose_track(run->terms, cv_too_many_steps);
            if (!step(run, &path))
                break;
            if (!cv_is_behind_all(run, &path)) {
                cv_park(run, &path);
                break;
            }
        }
    } while (cv_next_path(run, &path));
    cv_keep_all(run->terms);
}
