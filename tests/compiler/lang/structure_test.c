// The table of what a program's text looked like.
#include "vm/ir/structure.h"

#include "tests/compiler/lang/compiling.h"
#include "tests/support/checking.h"
#include "vm/base/map.h"

static CvProgram *compiled(const char *text) {
    CvProgram *program = try_compile(text);
    cr_assert(program, "%s", diagnostics());
    return program;
}

static void describe(CvText *out, const CvProgram *program, const CvCodeRegion *region) {
    static const char *const kinds[] = {"proc",  "inlined", "line",   "loop",   "within",
                                        "round", "first",   "second", "inverse"};
    static const char *const versions[] = {"", " generated", " written"};
    cv_printf(out, "%s %u%s", kinds[region->kind], cv_line_number(region->origin),
              region->backwards ? " backwards" : "");
    if (region->name)
        cv_printf(out, " %s%s", region->name, versions[region->version]);
    CV_EACH (binding, region->bindings) {
        CvOperand operand = binding->operand;
        cv_printf(out, " %s%s=%s", binding->is_ref ? "&" : "", binding->name,
                  operand.kind == CV_SIZE ? "size" : cv_name_of(program, operand));
        for (uint32_t i = 0; operand.index && i < operand.index->term_count; i++)
            cv_printf(out, "[%s]", cv_name_of(program, operand.index->terms[i].operand));
        if (binding->rank)
            cv_printf(out, " of rank %u", binding->rank);
    }
}

// One line to a region, indented by its depth. Each must lie within its parent.
static const char *outline(const CvProgram *program) {
    CvText out = {.ctx = ctx};
    CV_EACH (region, program->structure->regions) {
        cr_assert_lt(region->first, region->end);
        for (const CvCodeRegion *outer = cv_parent_region(program, region); outer;
             outer = cv_parent_region(program, outer)) {
            cr_assert(outer->first <= region->first && region->end <= outer->end);
            cv_puts(&out, " ");
        }
        describe(&out, program, region);
        cv_puts(&out, "\n");
    }
    return cv_string(&out);
}

static const char *const borrowing = "cat a[2] : 2, y : 2;\n"
                                     "proc bump(ref x, n : 2) {\n"
                                     "    x += n; }\n"
                                     "proc main() {\n"
                                     "    within { for i in 0 .. 2 { bump(a[i], 1); } }\n"
                                     "    do { y ^= a[0]; } }\n";

Test(structure, has_loops_withins_and_inlined_calls) {
    cr_assert_str_eq(outline(compiled(borrowing)), "proc 4 main\n"
                                                   " within 5\n"
                                                   "  first 5\n"
                                                   "   loop 5\n"
                                                   "    round 5 i=i\n"
                                                   "     line 5\n"
                                                   "      inlined 2 bump &x=a[i] n=size\n"
                                                   "       line 3\n"
                                                   "  second 5\n"
                                                   "   line 6\n"
                                                   "  inverse 5\n"
                                                   "   loop 5 backwards\n"
                                                   "    round 5 i=i\n"
                                                   "     line 5 backwards\n"
                                                   "      inlined 2 bump generated &x=a[i] n=size\n"
                                                   "       line 3 backwards\n");
}

Test(structure, names_the_versions_of_a_procedure) {
    const char *text = outline(compiled("cat a[2][2] : 2;\n"
                                        "proc f(ref row, n : 2) { if (n) f(row, n - 1); }\n"
                                        "inverse { row[0] += 1; }\n"
                                        "proc g(ref x, n : 2) { x += 1; if (n) g(x, n - 1); }\n"
                                        "proc main() { var i : 1; undo f(a[i], 1);\n"
                                        "    g(a[0][0], 1); undo g(a[0][0], 1); }\n"));
    ASSERT_CONTAINS(text, "proc 3 f written &row=a[row_index] of rank 1 n=n\n line 3\n");
    ASSERT_CONTAINS(text, "proc 4 g &x=a n=n\n line 4\n");
    ASSERT_CONTAINS(text, "proc 4 g generated &x=a n=n\n line 4 backwards\n");
}

Test(structure, undoing_twice_runs_forwards) {
    cr_assert_str_eq(outline(compiled("cat x : 2; proc main() {\nundo {\nundo {\nx += 1; } } }")),
                     "proc 1 main\n line 2\n  line 4\n");
}

Test(structure, finds_where_statements_start) {
    CvProgram *program = compiled("cat x : 2, y : 2; proc main() { x = y * y + 1; y += 1; }");
    cr_assert_eq(program->code.count, 4); // mul, add; add; and the halt, which the text lacks
    for (uint32_t pc = 0; pc < 4; pc++)
        cr_assert_eq(cv_starts_statement(program, pc), pc == 0 || pc == 2);
    program->structure = NULL;
    for (uint32_t pc = 0; pc < 4; pc++)
        cr_assert(cv_starts_statement(program, pc) && !cv_region_at(program, pc));
}

static void emit_unused_then_main(void *builder) {
    static const char *const names[] = {"unused", "main"};
    for (size_t i = 0; i < CV_COUNT(names); i++) {
        CvName name = cv_intern(ctx, names[i]);
        cv_begin_proc(builder, name);
        cv_begin_region(builder, (CvCodeRegion){.kind = CV_REGION_PROCEDURE, .name = name});
        CvCodeRegion round = {.kind = CV_REGION_LOOP_BODY};
        CvOperand reg = cv_emit_alloc(builder, name, 0, cv_scalar(cv_number(builder, 1)));
        CV_PUSH(ctx, round.bindings, {.name = name, .operand = reg});
        cv_begin_region(builder, round);
        cv_emit_fail(builder, "");
        cv_end_region(builder);
        cv_end_region(builder);
        cv_end_proc(builder);
    }
}

Test(structure, follows_the_code_that_linking_keeps) {
    CvBuilder *builder = cv_builder_new(ctx);
    const CvProgram *program = cv_build(builder, emit_unused_then_main, builder);
    cr_assert(program, "%s", diagnostics());
    cr_assert_eq(program->structure->regions.count, 2);
    const CvCodeRegion *round = cv_region_at(program, 1);
    cr_assert(round->first == 1 && round->end == 2 && round->parent == 0);
    cr_assert_eq(round->bindings.items[0].operand.id, 0);
    cr_assert_str_eq(cv_region_at(program, 0)->name, "main");
}

static const char *run_and_prove(const CvProgram *program) {
    Loaded loaded = load(program, "", NULL);
    CvCheck check = check_of(loaded);
    check.coverage = CV_COVER_PROVED;
    CvFindings findings = run_check(check);
    cr_assert_null(findings.proof.obstacle);
    return cv_format(ctx, "%s %s", run_loaded(loaded, (RunSetup){.tape = random_tape(1)}).summary,
                     verdict_of(&findings));
}

Test(structure, changes_no_run_and_no_proof) {
    const char *const texts[] = {
        borrowing, "cat x : 8, y : 8; proc main() { within { x += y; } do { out 1; } }"};
    for (size_t i = 0; i < CV_COUNT(texts); i++) {
        CvProgram *program = compiled(texts[i]);
        const char *with_table = run_and_prove(program);
        ASSERT_CONTAINS(with_table, i == 0 ? "violated" : "holds");
        program->structure = NULL;
        cr_assert_str_eq(run_and_prove(program), with_table);
    }
}
