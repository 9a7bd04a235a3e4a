// Random circuits go as text through the C interface, and each verdict must be the simulator's.
#include "tests/compiler/circuit/oracle/generate.h"
#include "tests/support/handle.h"

TestSuite(circuit_verdicts, .init = start_handle, .fini = finish_handle);

typedef struct {
    unsigned checks, holds, refused;
    unsigned violated[FLAW_COUNT];
    unsigned unknown, needlessly_unknown; // the latter with no run that ends in superposition
} Tally;

static void set(CvText *story, const char *option, const char *value) {
    cv_printf(story, " --%s '%s'", option, value);
    MUST(catvm_set_option(vm, option, value));
}

// Returns all that it told the product, for a failure to show.
static const char *pose(const Question *question, const char *coverage, Dice *dice) {
    const Circuit *circuit = &question->circuit;
    CvText story = {.ctx = ctx};
    const char *text = circuit_text(circuit, dice);
    cv_puts(&story, text);
    cr_assert(
        catvm_open_text(vm, circuit->is_kickmix ? "tested.kmx" : "tested.qasm", text, strlen(text)),
        "%s\n%s", catvm_message(vm), text);
    set(&story, coverage, "");
    set(&story, "jobs", "1");
    if (circuit->sizes[REG_DIRTY])
        set(&story, "dirty", register_names[REG_DIRTY]);
    if (circuit->sizes[REG_ZEROED] && !circuit->is_kickmix)
        set(&story, "zeroed", register_names[REG_ZEROED]);
    // Kickmix's are zeroed unasked, but some option must say what to check.
    if (circuit->is_kickmix && !circuit->sizes[REG_DIRTY] && !question->claim && !question->against)
        set(&story, "zeroed", cv_format(ctx, "q[%u]", first_qubit(circuit, REG_ZEROED)));
    for (int i = 0; question->claim && i < 2 && question->claim->ensures[i]; i++)
        set(&story, "ensure", question->claim->ensures[i]);
    if (question->any_phase)
        set(&story, "any-phase", "");
    if (question->against) {
        const char *path = question->against->is_kickmix ? "plain.kmx" : "plain.qasm";
        const char *plain = circuit_text(question->against, dice);
        add_in_memory(path, plain);
        set(&story, "against", path);
        cv_printf(&story, "\n%s", plain);
    }
    return cv_string(&story);
}

static unsigned bits_at(const char *json, const char *pointer) {
    const char *digits = json_member(json, pointer);
    unsigned value = 0;
    for (unsigned i = 0; digits[i]; i++)
        value |= (digits[i] == '1') << i;
    return value;
}

static Start counterexample_in(const char *json, const Circuit *circuit) {
    Start start = {0};
    for (Register reg = 0; reg < REG_ZEROED; reg++)
        if (circuit->sizes[reg])
            start.state |=
                bits_at(json, cv_format(ctx, "/counterexample/wires/%s", register_names[reg]))
                << first_qubit(circuit, reg);
    if (circuit->has_key)
        start.key = bits_at(json, "/counterexample/wires/key");
    if (measurement_count(circuit))
        start.outcomes = bits_at(json, "/counterexample/outcomes");
    return start;
}

// Whether the product is right. Of several flaws it may name any, but must give a run that has it.
static bool judge(const Runs *runs, CatvmVerdict verdict, Tally *tally) {
    unsigned flaws = all_flaws(runs);
    tally->checks++;
    switch (verdict) {
    case CATVM_HOLDS: tally->holds++; return !flaws;
    case CATVM_NO_VERDICT: tally->refused++; return strstr(catvm_message(vm), "superposition");
    case CATVM_UNKNOWN:
        tally->unknown++;
        tally->needlessly_unknown += !(flaws >> SUPERPOSED & 1);
        return strstr(report_as(CATVM_JSON), "superposition");
    case CATVM_VIOLATED: break;
    }
    const char *json = report_as(CATVM_JSON), *reason = json_member(json, "/counterexample/reason");
    unsigned shown = flaws_at(runs, counterexample_in(json, &runs->question->circuit));
    for (Flaw flaw = 0; flaw < SUPERPOSED; flaw++)
        if (strcmp(reason, flaw_names[flaw]) == 0) {
            tally->violated[flaw]++;
            return shown >> flaw & 1;
        }
    return false;
}

static const char *flaw_list(unsigned flaws) {
    CvText text = {.ctx = ctx};
    for (Flaw flaw = 0; flaw < FLAW_COUNT; flaw++)
        if (flaws >> flaw & 1)
            cv_printf(&text, " %s", flaw_names[flaw]);
    return flaws ? cv_string(&text) : " no flaw";
}

static void compare(const Question *question, Dice *dice, Tally *tally) {
    const Runs *runs = simulate_every_start(question);
    static const char *const coverages[] = {"prove", "exhaustive"};
    for (size_t i = 0; i < CV_COUNT(coverages); i++) {
        const char *story = pose(question, coverages[i], dice);
        CatvmVerdict verdict = catvm_check(vm);
        if (!judge(runs, verdict, tally))
            cr_assert_fail("seed %d: the simulator finds%s\n%s\n%s", (int)dice->seed,
                           flaw_list(all_flaws(runs)), story,
                           cv_format(ctx, "%s",
                                     verdict == CATVM_NO_VERDICT ? catvm_message(vm)
                                                                 : catvm_report(vm, CATVM_TEXT)));
    }
}

typedef void Spoiler(Dice *dice, Circuit *circuit);

static void spoil_often(Dice *dice, Circuit *circuit) {
    for (int i = 0; i < 2; i++)
        if (roll(dice, 2))
            insert_a_gate(dice, circuit);
    if (!roll(dice, 8))
        remove_a_gate(dice, circuit);
}

static Tally try_circuits(unsigned count, Asking asking, bool is_kickmix, Spoiler *spoil) {
    Tally tally = {0};
    for (unsigned seed = 0; seed < seeds(count); seed++, fresh_context()) {
        Dice dice = {seed * 8 + asking * 2 + is_kickmix};
        Question question = random_question(&dice, asking, is_kickmix);
        spoil(&dice, &question.circuit);
        compare(&question, &dice, &tally);
    }
    cr_log_info(
        "%u checks: %u hold; %u %u %u %u %u violated; %u unknown, %u needlessly; %u refused",
        tally.checks, tally.holds, tally.violated[0], tally.violated[1], tally.violated[2],
        tally.violated[3], tally.violated[4], tally.unknown, tally.needlessly_unknown,
        tally.refused);
    cr_assert_leq(tally.refused + tally.needlessly_unknown, tally.checks / 25);
    return tally;
}

// `last` is the reason that the question adds to the promise's own.
static void expect_every_verdict(Tally tally, Flaw last) {
    cr_assert_gt(tally.holds, tally.checks / 8);
    for (Flaw flaw = 0; flaw < SUPERPOSED; flaw++)
        if (flaw <= WRONG_PHASE || flaw == last)
            cr_assert_gt(tally.violated[flaw], tally.checks / 100, "%s", flaw_names[flaw]);
}

Test(circuit_verdicts, the_promise_alone) {
    expect_every_verdict(try_circuits(600, ASK_PROMISE, false, spoil_often), WRONG_PHASE);
}

Test(circuit_verdicts, with_ensure) {
    expect_every_verdict(try_circuits(600, ASK_ENSURE, false, spoil_often), CLAIM_FAILED);
}

Test(circuit_verdicts, against_another_circuit) {
    expect_every_verdict(try_circuits(600, ASK_AGAINST, false, spoil_often), DIFFERS_FROM_PLAIN);
}

Test(circuit_verdicts, kickmix_alone) {
    expect_every_verdict(try_circuits(300, ASK_PROMISE, true, spoil_often), WRONG_PHASE);
}

Test(circuit_verdicts, kickmix_with_ensure) {
    expect_every_verdict(try_circuits(300, ASK_ENSURE, true, spoil_often), CLAIM_FAILED);
}

Test(circuit_verdicts, kickmix_against_another_circuit) {
    expect_every_verdict(try_circuits(300, ASK_AGAINST, true, spoil_often), DIFFERS_FROM_PLAIN);
}

Test(circuit_verdicts, one_gate_is_missing) {
    for (int is_kickmix = 0; is_kickmix < 2; is_kickmix++) {
        Tally tally = try_circuits(200, ASK_ENSURE, is_kickmix, remove_a_gate);
        cr_assert_gt(tally.checks - tally.holds - tally.unknown, tally.checks / 4);
    }
}
