// Files and directives.
#include "asm/assembler.h"

#include <assert.h>

static CvAssembler *new_assembler(CvBuilder *builder, const CvSource *first, CvFolders folders) {
    CvAssembler *as = CV_NEW(builder->ctx, CvAssembler, 1);
    as->ctx = builder->ctx;
    as->builder = builder;
    as->includes = cv_includes_new(builder, first, folders);
    return as;
}

static void close_unended_proc(CvAssembler *as) {
    const CvProc *proc = &CV_LAST(as->builder->program->procs);
    cv_error(as->ctx, proc->origin, "'%s' has no '.end'", proc->name);
    cv_end_proc(as->builder);
}

static void read_source(CvAssembler *as, const CvSource *source) {
    uint32_t open_before = as->builder->proc;
    CvScan scan = {.ctx = as->ctx, .source = source};
    cv_asm_parse(as, &scan);
    if (scan.stopped)
        cv_give_up(as->builder);
    if (as->defining) {
        cv_error(as->ctx, as->defining->origin, "'%s' has no '.endm'", as->defining->name);
        as->defining = NULL;
    }
    if (as->builder->proc != CV_NONE && as->builder->proc != open_before)
        close_unended_proc(as);
}

static void include(CvAssembler *as, const char *name, CvOrigin request) {
    const CvSource *source = cv_include(&as->includes, name, request);
    as->includes.depth++;
    if (source)
        read_source(as, source);
    as->includes.depth--;
}

static void begin_proc(CvAssembler *as, const CvScope *scope, const CvStatement *heading) {
    if (as->builder->proc != CV_NONE)
        close_unended_proc(as);
    cv_begin_proc(as->builder, heading->name);
    for (const CvNode *param = heading->operands; param; param = param->next) {
        as->builder->origin = cv_asm_origin(scope, param->span);
        if (param->kind != CV_NODE_NAME || !param->width)
            cv_error(as->ctx, as->builder->origin,
                     "a parameter is a name and a width, as in 'n : 8'");
        if (param->kind == CV_NODE_NAME)
            cv_add_param(as->builder, param->name, 0,
                         param->width ? cv_asm_size(as, scope, param->width)
                                      : cv_number(as->builder, 0));
    }
}

static void define(CvAssembler *as, const CvScope *scope, const CvStatement *statement,
                   CvSymbolKind kind) {
    CvShape shape =
        statement->operands ? cv_asm_view_shape(as, scope, statement->operands) : (CvShape){0};
    CvExprId value = statement->extra ? cv_asm_size(as, scope, statement->extra) : CV_NONE;
    CvProgram *program = as->builder->program;
    uint32_t next = program->symbols.count;
    if (cv_define(as->builder, kind, statement->name, value, shape) == next)
        program->symbols.items[next].is_inout = statement->kind == CV_STATEMENT_INOUT;
}

static void obey(CvAssembler *as, const CvScope *scope, const CvStatement *statement) {
    CvBuilder *builder = as->builder;
    CvOrigin origin = builder->origin = cv_asm_origin(scope, statement->span);
    switch (statement->kind) {
    case CV_STATEMENT_PARAM: define(as, scope, statement, CV_PARAM); break;
    case CV_STATEMENT_CONST: define(as, scope, statement, CV_CONST); break;
    case CV_STATEMENT_INPUT: define(as, scope, statement, CV_INPUT); break;
    case CV_STATEMENT_INOUT:
    case CV_STATEMENT_CAT: define(as, scope, statement, CV_CAT); break;
    case CV_STATEMENT_REQUIRE:
        cv_require(builder, cv_asm_size(as, scope, statement->operands), statement->name);
        break;
    case CV_STATEMENT_ERRORS:
        cv_set_directive(builder, &builder->program->errors,
                         cv_asm_size(as, scope, statement->operands));
        break;
    case CV_STATEMENT_TAPE:
        cv_set_directive(builder, &builder->program->tape,
                         cv_asm_size(as, scope, statement->operands));
        break;
    case CV_STATEMENT_VARIES: builder->program->varies = true; break;
    case CV_STATEMENT_PROC: begin_proc(as, scope, statement); break;
    case CV_STATEMENT_MACRO: cv_asm_begin_macro(as, scope, statement); break;
    case CV_STATEMENT_ENDM:
        cv_error(as->ctx, origin, "there is no '.macro' for this to end");
        break;
    case CV_STATEMENT_INCLUDE: include(as, statement->name, origin); break;
    case CV_STATEMENT_END:
        if (builder->proc == CV_NONE)
            cv_error(as->ctx, origin, "there is no '.proc' for this to end");
        else
            cv_end_proc(builder);
        break;
    default:
        if (builder->proc != CV_NONE)
            cv_asm_code(as, scope, statement);
        else if (statement->kind != CV_STATEMENT_BROKEN)
            cv_error(as->ctx, origin, "instructions and labels belong between '.proc' and '.end'");
    }
}

void cv_asm_statement(CvAssembler *as, CvScan *scan, CvStatement statement) {
    CvScope scope = {.source = scan->source};
    if (scan->stopped || cv_too_many_errors(as->ctx))
        cv_give_up(as->builder);
    if (as->defining)
        cv_asm_record(as, &scope, &statement);
    else
        obey(as, &scope, &statement);
    assert(as->arguments.count == 0); // each expansion takes its own off the stack
    cv_clear_scratch(as->ctx);
}

CvNode *cv_asm_node(CvAssembler *as, CvScan *scan, CvNode node) {
    for (const CvNode *part = node.parts; part; part = part->next)
        node.depth = (uint32_t)cv_max(node.depth, part->depth + 1);
    cv_scan_within_nesting(scan, node.span, node.depth);
    CvNode *kept = as->defining ? CV_NEW(as->ctx, CvNode, 1) : cv_scratch(as->ctx, sizeof node);
    *kept = node;
    return kept;
}

static void read_main_file(void *assembler) {
    CvAssembler *as = assembler;
    CvOrigin file = as->builder->origin;
    read_source(as, file.source);
    as->builder->origin = file;
}

CvProgram *cv_assemble(CvContext *ctx, const CvSource *source, CvFolders folders) {
    uint32_t first_diag = ctx->diags.count;
    CvBuilder *builder = cv_builder_new(ctx);
    builder->origin = (CvOrigin){.source = source};
    CvProgram *program = cv_build(builder, read_main_file, new_assembler(builder, source, folders));
    cv_sort_diags(ctx, first_diag);
    return program;
}

CvAssembler *cv_open_library(CvBuilder *builder, const char *file) {
    CvOrigin origin = builder->origin;
    CvAssembler *as = new_assembler(builder, NULL, (CvFolders){0});
    include(as, file, CV_NOWHERE);
    builder->origin = origin;
    return as;
}
