#include "check/lines.h"

#include <assert.h>
#include <string.h>

#include "vm/base/map.h"
#include "vm/ir/structure.h"

typedef struct {
    CvOrigin origin;
    bool has_statement; // that starts on it, and does more than `fail`
} Line;

// A statement, and the one round it or the macro use that led to it. Either may be CV_NONE.
typedef struct {
    uint32_t line, outer;
} Statement;

// What a run reaches by coming to an instruction. Its own line need not start a statement: it may
// hold the rest of a long one, or only a brace.
typedef struct {
    uint32_t own_line, statement;
} Site;

struct CvLines {
    CvContext *ctx;
    const CvProgram *program;
    CV_VEC(Line) lines;
    CV_VEC(Statement) statements; // each after its outer one
    CvMap line_ids, statement_ids;
    Site *sites; // by instruction
};

// CV_NONE for text that is not the user's.
static uint32_t line_at(CvLines *lines, CvOrigin origin) {
    if (!origin.source ||
        strncmp(origin.source->name, CV_BUILT_IN_FOLDER, strlen(CV_BUILT_IN_FOLDER)) == 0)
        return CV_NONE;
    CvName file = cv_intern(lines->ctx, origin.source->path);
    uint32_t *id = cv_name_slot(lines->ctx, &lines->line_ids, file, cv_line_number(origin));
    if (*id == CV_NONE) {
        *id = lines->lines.count;
        CV_PUSH(lines->ctx, lines->lines, {.origin = origin});
    }
    return *id;
}

static uint32_t statement_within(CvLines *lines, uint32_t outer, CvOrigin origin) {
    Statement statement = {line_at(lines, origin), outer};
    if (statement.line == CV_NONE)
        return outer;
    uint32_t *id = cv_map_slot(lines->ctx, &lines->statement_ids, &statement, sizeof statement);
    if (*id == CV_NONE) {
        *id = lines->statements.count;
        CV_PUSH(lines->ctx, lines->statements, statement);
    }
    return *id;
}

// With no table of regions, each instruction is a statement, and so is each use of a macro.
static uint32_t statement_from(CvLines *lines, CvOrigin origin) {
    return statement_within(lines, origin.use ? statement_from(lines, *origin.use) : CV_NONE,
                            origin);
}

static void find_sites(CvLines *lines) {
    const CvProgram *program = lines->program;
    const CvStructure *structure = program->structure;
    uint32_t count = structure ? structure->regions.count : 0;
    uint32_t *of_region = CV_NEW(lines->ctx, uint32_t, count);
    for (uint32_t id = 0; id < count; id++) {
        const CvCodeRegion *region = &structure->regions.items[id];
        uint32_t outer = region->parent == CV_NONE ? CV_NONE : of_region[region->parent];
        of_region[id] =
            cv_is_statement(region) ? statement_within(lines, outer, region->origin) : outer;
    }
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        CvOrigin origin = program->code.items[pc].origin;
        const CvCodeRegion *region = cv_region_at(program, pc);
        lines->sites[pc].own_line = line_at(lines, origin);
        lines->sites[pc].statement = !structure ? statement_from(lines, origin)
                                     : region   ? of_region[region - structure->regions.items]
                                                : CV_NONE;
    }
}

const CvLines *cv_lines_of(CvContext *ctx, const CvProgram *program) {
    CvLines *lines = CV_NEW(ctx, CvLines, 1);
    *lines =
        (CvLines){.ctx = ctx, .program = program, .sites = CV_NEW(ctx, Site, program->code.count)};
    find_sites(lines);
    const Statement *statements = lines->statements.items;
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        if (program->code.items[pc].op == CV_FAIL)
            continue;
        for (uint32_t id = lines->sites[pc].statement; id != CV_NONE; id = statements[id].outer) {
            assert(id < lines->statements.count);
            lines->lines.items[statements[id].line].has_statement = true;
        }
    }
    return lines;
}

// By line: whether it has a statement, and no run has been there.
static const bool *find_unreached(CvContext *ctx, const CvLines *lines, const uint64_t *visits) {
    const Statement *statements = lines->statements.items;
    bool *unreached = CV_NEW(ctx, bool, lines->lines.count);
    for (uint32_t line = 0; line < lines->lines.count; line++)
        unreached[line] = lines->lines.items[line].has_statement;
    for (uint32_t pc = 0; pc < lines->program->code.count; pc++) {
        if (!visits[pc])
            continue;
        Site site = lines->sites[pc];
        if (site.own_line != CV_NONE)
            unreached[site.own_line] = false;
        for (uint32_t id = site.statement; id != CV_NONE; id = statements[id].outer)
            unreached[statements[id].line] = false;
    }
    return unreached;
}

static bool reaches_any(const CvLines *lines, Site site, const bool *wanted) {
    const Statement *statements = lines->statements.items;
    for (uint32_t id = site.statement; id != CV_NONE; id = statements[id].outer)
        if (wanted[statements[id].line])
            return true;
    return site.own_line != CV_NONE && wanted[site.own_line];
}

const bool *cv_telling_instructions(CvContext *ctx, const CvLines *lines, const uint64_t *visits) {
    const CvProgram *program = lines->program;
    const bool *unreached = find_unreached(ctx, lines, visits);
    bool *telling = CV_NEW(ctx, bool, program->code.count);
    // Where a run can only have come from the instruction before, at the same site, that one tells.
    CV_EACH (proc, program->procs)
        telling[proc->first] = true;
    CV_EACH (instr, program->code)
        if (cv_is_jump(instr->op))
            telling[instr->target] = true;
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        const Site *site = &lines->sites[pc];
        telling[pc] = (telling[pc] || memcmp(site, site - 1, sizeof *site) != 0) &&
                      reaches_any(lines, *site, unreached);
    }
    return telling;
}

CvRemarks cv_unreached_lines(CvContext *ctx, const CvLines *lines, const uint64_t *visits) {
    const bool *unreached = find_unreached(ctx, lines, visits);
    CvRemarks remarks = {0};
    for (uint32_t line = 0; line < lines->lines.count; line++)
        if (unreached[line])
            cv_remarks_add(ctx, &remarks, cv_remark(ctx, lines->lines.items[line].origin, ""));
    return remarks;
}
