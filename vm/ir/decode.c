// The decoder checks only what it needs in order to read on. The verifier checks the rest.
#include <string.h>

#include "vm/base/map.h"
#include "vm/ir/cbc.h"
#include "vm/ir/claims.h"
#include "vm/ir/structure.h"
#include "vm/ir/verify.h"

// Passes add a few levels to the macro uses that the assembler allows.
enum { MAX_USE_DEPTH = 2 * CV_MAX_NESTING, MAX_INDEX_DEPTH = 2 };
enum { LONGEST_NAME_SHOWN = 60 };

typedef struct {
    CvOrigin *origin;
    uint32_t depth; // 0 while it is being read
} Use;

typedef struct {
    CvContext *ctx;
    const uint8_t *next, *end;
    bool broken; // from then on every number reads as 0
    CV_VEC(CvName) strings;
    CV_VEC(const CvSource *) sources;
    CV_VEC(Use) uses;
    CV_VEC(CvProgram *) programs; // the audited one, and the builds of its claims
    CvName unknown_section;
} Decoder;

static uint32_t refuse(Decoder *decoder) {
    decoder->broken = true;
    decoder->next = decoder->end;
    return 0;
}

static uint64_t get_wide(Decoder *decoder) {
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && decoder->next < decoder->end; shift += 7) {
        uint8_t byte = *decoder->next++;
        number |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80)
            return number;
    }
    return refuse(decoder);
}

static uint32_t get_up_to(Decoder *decoder, uint64_t most) {
    uint64_t number = get_wide(decoder);
    return number <= most ? (uint32_t)number : refuse(decoder);
}

static uint32_t get(Decoder *decoder) {
    return get_up_to(decoder, INT32_MAX);
}

static uint32_t get_optional(Decoder *decoder) {
    return get(decoder) - 1;
}

// Every item takes a byte at least, so a count cannot ask for memory that the file does not back.
static uint32_t get_count(Decoder *decoder) {
    uint32_t count = get(decoder);
    return count <= (size_t)(decoder->end - decoder->next) ? count : refuse(decoder);
}

static const char *get_bytes(Decoder *decoder, uint32_t *count) {
    *count = get_count(decoder);
    decoder->next += *count;
    return (const char *)decoder->next - *count;
}

static CvName get_optional_string(Decoder *decoder) {
    uint32_t number = get_up_to(decoder, decoder->strings.count + 1), length;
    if (number > decoder->strings.count) {
        const char *bytes = get_bytes(decoder, &length);
        if (memchr(bytes, '\0', length))
            refuse(decoder);
        CV_PUSH(decoder->ctx, decoder->strings, cv_intern_part(decoder->ctx, bytes, length));
    }
    return number ? decoder->strings.items[number - 1] : NULL;
}

static CvName get_string(Decoder *decoder) {
    CvName string = get_optional_string(decoder);
    return string ? string : "";
}

static const CvSource *get_source(Decoder *decoder) {
    uint32_t number = get_up_to(decoder, decoder->sources.count + 1), length;
    if (number > decoder->sources.count) {
        CvName name = get_string(decoder);
        const char *bytes = get_bytes(decoder, &length);
        char *text = memcpy(cv_alloc(decoder->ctx, length + 1, 1), bytes, length);
        CvSource *source = cv_source_new(decoder->ctx, name, text, length);
        source->name = name;
        CV_PUSH(decoder->ctx, decoder->sources, source);
    }
    return number ? decoder->sources.items[number - 1] : NULL;
}

// `within` counts the uses being read round this one; `depth` gets the length of its own chain.
static CvOrigin get_chain(Decoder *decoder, uint32_t within, uint32_t *depth) {
    CvOrigin origin = {.source = get_source(decoder)};
    *depth = 1;
    if (!origin.source)
        return origin;
    origin.offset = get_up_to(decoder, origin.source->length);
    origin.length = get_up_to(decoder, origin.source->length - origin.offset);
    uint32_t number = get_up_to(decoder, within < MAX_USE_DEPTH ? decoder->uses.count + 1 : 0);
    if (number > decoder->uses.count) {
        Use use = {CV_NEW(decoder->ctx, CvOrigin, 1), 0};
        CV_PUSH(decoder->ctx, decoder->uses, use);
        *use.origin = get_chain(decoder, within + 1, &use.depth);
        decoder->uses.items[number - 1] = use;
    }
    if (number) {
        Use use = decoder->uses.items[number - 1];
        if (use.depth == 0 || use.depth > MAX_USE_DEPTH)
            refuse(decoder);
        origin.use = use.origin;
        *depth += use.depth;
    }
    return origin;
}

static CvOrigin get_origin(Decoder *decoder) {
    uint32_t depth;
    return get_chain(decoder, 0, &depth);
}

static const CvExprId *get_dimensions(Decoder *decoder, uint32_t *rank) {
    *rank = get_count(decoder);
    CvExprId *dimensions = CV_NEW(decoder->ctx, CvExprId, *rank);
    for (uint32_t i = 0; i < *rank; i++)
        dimensions[i] = get(decoder);
    return dimensions;
}

static CvShape get_shape(Decoder *decoder) {
    CvShape shape = {.width = get(decoder)};
    shape.length = get_optional(decoder);
    shape.dimensions = get_dimensions(decoder, &shape.rank);
    return shape;
}

static CvExpr get_expr(Decoder *decoder) {
    CvExpr expr = {.op = get_up_to(decoder, CV_X_COUNT - 1)};
    if (expr.op == CV_X_NUMBER || expr.op == CV_X_SYMBOL)
        expr.value = get_wide(decoder);
    for (unsigned i = 0; i < cv_expr_ops[expr.op].arity; i++)
        expr.parts[i] = get(decoder);
    return expr;
}

static CvSymbol get_symbol(Decoder *decoder) {
    CvSymbol symbol = {.kind = get_up_to(decoder, CV_CAT)};
    symbol.name = get_string(decoder);
    symbol.origin = get_origin(decoder);
    symbol.value = get_optional(decoder);
    if (cv_is_view(&symbol))
        symbol.shape = get_shape(decoder);
    return symbol;
}

static CvDirective get_directive(Decoder *decoder) {
    CvDirective directive = {.value = get_optional(decoder)};
    directive.origin = get_origin(decoder);
    directive.text = get_optional_string(decoder);
    return directive;
}

static CvRegister get_register(Decoder *decoder) {
    CvRegister reg = {.name = get_string(decoder)};
    reg.instance = get(decoder);
    reg.proc = get(decoder);
    reg.shape = get_shape(decoder);
    reg.origin = get_origin(decoder);
    return reg;
}

#define GET_ALL(decoder, vec, get_item)                                          \
    for (uint32_t left = get_count(decoder); left && !(decoder)->broken; left--) \
    CV_PUSH((decoder)->ctx, vec, get_item(decoder))

static CvProc get_proc(Decoder *decoder) {
    CvProc proc = {.name = get_string(decoder)};
    proc.origin = get_origin(decoder);
    proc.first = get(decoder);
    proc.end = get(decoder);
    GET_ALL(decoder, proc.params, get);
    return proc;
}

static CvOperand get_operand(Decoder *decoder, unsigned depth) {
    CvOperand operand = {.kind = get_up_to(decoder, CV_VIEW)};
    operand.id = get(decoder);
    uint32_t terms = get_up_to(decoder, depth < MAX_INDEX_DEPTH ? CV_MAX_INDEX_TERMS + 1 : 0) - 1;
    if (terms == CV_NONE)
        return operand;
    CvIndex *index = CV_NEW(decoder->ctx, CvIndex, 1);
    *index = (CvIndex){.offset = get(decoder), .term_count = terms};
    for (uint32_t i = 0; i < terms; i++) {
        index->terms[i].factor = get(decoder);
        index->terms[i].operand = get_operand(decoder, depth + 1);
    }
    operand.index = index;
    return operand;
}

static CvInstr get_instr(Decoder *decoder) {
    CvInstr instr = {.op = get_up_to(decoder, CV_OPCODE_COUNT - 1)};
    instr.operand_count = get_count(decoder);
    CvOperand *operands = CV_NEW(decoder->ctx, CvOperand, instr.operand_count);
    for (uint32_t i = 0; i < instr.operand_count; i++)
        operands[i] = get_operand(decoder, 0);
    instr.operands = operands;
    if (instr.op == CV_CALL)
        instr.has_result = get_up_to(decoder, 1);
    if (instr.op == CV_CALL || cv_is_jump(instr.op))
        instr.target = get(decoder);
    if (instr.op == CV_FAIL)
        instr.text = get_optional_string(decoder);
    instr.label = get_optional_string(decoder);
    instr.origin = get_origin(decoder);
    return instr;
}

static CvProgram *get_body(Decoder *decoder) {
    CvProgram *program = CV_NEW(decoder->ctx, CvProgram, 1);
    GET_ALL(decoder, program->exprs, get_expr);
    GET_ALL(decoder, program->symbols, get_symbol);
    GET_ALL(decoder, program->requirements, get_directive);
    program->errors = get_directive(decoder);
    program->tape = get_directive(decoder);
    program->varies = get_up_to(decoder, 1);
    GET_ALL(decoder, program->registers, get_register);
    GET_ALL(decoder, program->procs, get_proc);
    GET_ALL(decoder, program->code, get_instr);
    program->main = get(decoder);
    CV_PUSH(decoder->ctx, decoder->programs, program);
    return program;
}

// ---- The sections of version 2 ----

static void get_sections(Decoder *decoder, CvProgram *program, bool is_audited);

static void get_inout(Decoder *decoder, CvProgram *program) {
    CV_EACH (symbol, program->symbols)
        if (symbol->kind == CV_CAT)
            symbol->is_inout = get_up_to(decoder, 1);
}

static void get_wide_views(Decoder *decoder, CvProgram *program) {
    CV_EACH (symbol, program->symbols) {
        if (cv_is_view(symbol)) {
            symbol->shape.value_width = get_optional(decoder);
            symbol->shape.is_wide = symbol->shape.value_width != CV_NONE;
        }
    }
}

static CvClaim get_claim(Decoder *decoder) {
    CvClaim claim = {.kind = get_up_to(decoder, CV_CLAIM_GHOST)};
    claim.origin = get_origin(decoder);
    claim.message = get_string(decoder);
    claim.most_calls = CV_NONE;
    if (claim.kind == CV_CLAIM_DEPTH) {
        claim.procedure = get_string(decoder);
        GET_ALL(decoder, claim.copies, get);
        claim.most_calls = get_optional(decoder);
    }
    return claim;
}

static CvShownValue get_shown_value(Decoder *decoder) {
    CvShownValue shown = {.label = get_string(decoder)};
    shown.operand = get_operand(decoder, 0);
    return shown;
}

static CvClaimCode get_claim_code(Decoder *decoder) {
    CvClaimCode code = {.first = get(decoder)};
    code.end = get(decoder);
    code.claim = get(decoder);
    GET_ALL(decoder, code.shown, get_shown_value);
    return code;
}

static CvClaimBuild get_build(Decoder *decoder) {
    CvProgram *program = get_body(decoder);
    get_sections(decoder, program, false);
    CvClaimBuild build = {.program = program};
    GET_ALL(decoder, build.code, get_claim_code);
    return build;
}

static void get_claims(Decoder *decoder, CvProgram *program) {
    CvClaims *claims = CV_NEW(decoder->ctx, CvClaims, 1);
    GET_ALL(decoder, claims->list, get_claim);
    claims->unchecked = get_optional_string(decoder);
    if (!claims->unchecked)
        claims->checked = get_build(decoder);
    if (get_up_to(decoder, 1))
        claims->assumed = get_build(decoder);
    program->claims = claims;
}

static CvBinding get_binding(Decoder *decoder) {
    CvBinding binding = {.name = get_string(decoder)};
    binding.is_ref = get_up_to(decoder, 1);
    binding.operand = get_operand(decoder, 0);
    binding.dimensions = get_dimensions(decoder, &binding.rank);
    return binding;
}

static CvCodeRegion get_region(Decoder *decoder) {
    CvCodeRegion region = {.kind = get_up_to(decoder, CV_REGION_INVERSE_BLOCK)};
    region.first = get(decoder);
    region.end = get(decoder);
    region.parent = get_optional(decoder);
    region.origin = get_origin(decoder);
    region.backwards = get_up_to(decoder, 1);
    region.name = get_optional_string(decoder);
    region.version = get_up_to(decoder, CV_WRITTEN_INVERSE);
    GET_ALL(decoder, region.bindings, get_binding);
    return region;
}

static void get_structure(Decoder *decoder, CvProgram *program) {
    CvStructure *structure = CV_NEW(decoder->ctx, CvStructure, 1);
    GET_ALL(decoder, structure->regions, get_region);
    program->structure = structure;
}

static const struct {
    const char *name;
    void (*get)(Decoder *decoder, CvProgram *program);
    bool only_audited; // no build of the claims has it
} sections[] = {{"inout", get_inout, false},
                {"wide", get_wide_views, false},
                {"claims", get_claims, true},
                {"structure", get_structure, true}};

// A section may change what the program means, so one that is not known cannot be skipped.
static void get_sections(Decoder *decoder, CvProgram *program, bool is_audited) {
    bool seen[CV_COUNT(sections)] = {0};
    for (CvName name; (name = get_optional_string(decoder)) && !decoder->broken;) {
        size_t i = 0;
        while (i < CV_COUNT(sections) && strcmp(name, sections[i].name) != 0)
            i++;
        if (i == CV_COUNT(sections))
            decoder->unknown_section = name;
        if (i == CV_COUNT(sections) || seen[i] || (sections[i].only_audited && !is_audited)) {
            refuse(decoder);
            return;
        }
        seen[i] = true;
        sections[i].get(decoder, program);
    }
}

// ---- The whole file ----

static const char *header_problem(CvContext *ctx, const uint8_t *bytes, size_t count,
                                  uint32_t *version) {
    uint32_t header[2];
    if (memcmp(bytes, CV_CBC_MAGIC, (size_t)cv_min(count, CV_CBC_MAGIC_SIZE)) != 0)
        return "is not a .cbc file";
    if (count < CV_CBC_HEADER_SIZE)
        return "is cut short";
    memcpy(header, bytes + CV_CBC_MAGIC_SIZE, sizeof header);
    *version = header[0];
    if (*version < 1 || *version > CV_CBC_NEWEST_VERSION)
        return cv_format(ctx, "has format version %u, and this catvm reads versions 1 to %d",
                         *version, CV_CBC_NEWEST_VERSION);
    if (header[1] != cv_checksum(bytes + CV_CBC_HEADER_SIZE, count - CV_CBC_HEADER_SIZE))
        return "is damaged or cut short: its checksum does not match";
    return NULL;
}

static const char *content_problem(const Decoder *decoder, const CvProgram *program) {
    CvContext *ctx = decoder->ctx;
    CvName unknown = decoder->unknown_section;
    if (unknown)
        return cv_format(
            ctx, "has a section '%s', which this catvm does not know",
            cv_printable(ctx, unknown, (size_t)cv_min(strlen(unknown), LONGEST_NAME_SHOWN)));
    if (decoder->broken || decoder->next != decoder->end)
        return "is malformed";
    CV_EACH (each, decoder->programs)
        if (!cv_verify(ctx, *each))
            return "breaks the machine's rules";
    const char *problem = cv_claims_problem(ctx, program);
    if (!problem)
        problem = cv_structure_problem(ctx, program);
    return problem ? cv_format(ctx, "is malformed: %s", problem) : NULL;
}

CvProgram *cv_decode(CvContext *ctx, const char *path, const void *bytes, size_t count) {
    uint32_t version = 0;
    const char *problem = header_problem(ctx, bytes, count, &version);
    if (!problem) {
        const uint8_t *start = bytes;
        Decoder decoder = {.ctx = ctx, .next = start + CV_CBC_HEADER_SIZE, .end = start + count};
        CvProgram *program = get_body(&decoder);
        if (version > 1)
            get_sections(&decoder, program, true);
        problem = content_problem(&decoder, program);
        if (!problem)
            return program;
    }
    cv_error(ctx, CV_NOWHERE, "'%s' %s", path, problem);
    return NULL;
}
