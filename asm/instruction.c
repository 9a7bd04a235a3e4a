// Labels and instructions. Each function that returns false has reported why.
#include <string.h>
#include <strings.h>

#include "asm/assembler.h"
#include "vm/base/map.h"

enum { MNEMONIC_COUNT = CV_OPCODE_COUNT + CV_ALIAS_COUNT };

static const char *mnemonic_text(uint32_t id) {
    return id < CV_OPCODE_COUNT ? cv_opcodes[id].mnemonic
                                : cv_aliases[id - CV_OPCODE_COUNT].mnemonic;
}

uint32_t cv_asm_mnemonic(CvAssembler *as, CvName name) {
    uint32_t *known = cv_name_slot(as->ctx, &as->mnemonics, name, 0);
    for (uint32_t id = 0; id < MNEMONIC_COUNT && *known == CV_NONE; id++)
        if (strcasecmp(name, mnemonic_text(id)) == 0)
            *known = id;
    return *known;
}

CvLabel *cv_asm_label_slot(CvAssembler *as, CvName name, uint32_t instance) {
    return cv_name_slot(as->ctx, &as->labels, name, (uint64_t)as->builder->proc << 32 | instance);
}

static CvLabel label_named(CvAssembler *as, const CvValue *name) {
    CvLabel *label = cv_asm_label_slot(as, name->name, name->label_instance);
    if (*label == CV_NONE) {
        *label = cv_new_label(as->builder, name->name);
        as->builder->labels.items[*label].origin = name->origin;
    }
    return *label;
}

static bool add_operand(CvAssembler *as, const CvScope *scope, const CvNode *node, CvRole role) {
    CvOperand operand = {0};
    bool fine = cv_asm_operand(as, scope, node, role, &operand);
    CV_PUSH(as->ctx, as->operands, operand);
    return fine;
}

static bool emit_if(CvAssembler *as, bool fine, CvInstr instr) {
    instr.operands = as->operands.items;
    instr.operand_count = as->operands.count;
    if (fine)
        cv_emit(as->builder, instr);
    return fine;
}

static bool wrong_form(CvAssembler *as, const char *form) {
    return cv_error(as->ctx, as->builder->origin, "this instruction is written %s", form);
}

static bool assemble_alloc(CvAssembler *as, const CvScope *scope, const CvNode *node) {
    if (!node || node->next || !node->width)
        return wrong_form(as, "'alloc x : width' or 'alloc x[length] : width'");
    CvValue name;
    CvNode bare = {.kind = CV_NODE_NAME, .name = node->name, .span = node->span};
    if (!cv_asm_bare_name(as, scope, &bare, "a register", &name))
        return false;
    cv_emit_alloc(as->builder, name.name, name.register_instance, cv_asm_shape(as, scope, node));
    return true;
}

static bool assemble_free(CvAssembler *as, const CvScope *scope, const CvNode *node) {
    if (!node)
        return wrong_form(as, "'free x, y, ...'");
    for (; node; node = node->next) {
        CvValue name;
        if (!cv_asm_bare_name(as, scope, node, "a register", &name))
            continue;
        uint32_t id = cv_live_register(as->builder, name.name, name.register_instance);
        if (id == CV_NONE)
            cv_error(as->ctx, name.origin,
                     "'%s' is not a live register of this procedure, so it cannot be freed",
                     name.name);
        else
            CV_PUSH(as->ctx, as->operands, {CV_REGISTER, id, NULL});
    }
    return emit_if(as, as->operands.count > 0, (CvInstr){.op = CV_FREE});
}

static bool assemble_call(CvAssembler *as, const CvScope *scope, const CvStatement *statement) {
    CvValue callee;
    if (!statement->operands)
        return wrong_form(as, "'call f, a, ...' or 'call f, a, ... -> d'");
    if (!cv_asm_bare_name(as, scope, statement->operands, "a procedure", &callee))
        return false;
    bool fine = true;
    for (const CvNode *node = statement->operands->next; node; node = node->next)
        fine &= add_operand(as, scope, node, CV_SOURCE);
    if (statement->extra)
        fine &= add_operand(as, scope, statement->extra, CV_DESTINATION);
    return emit_if(as, fine,
                   (CvInstr){.op = CV_CALL,
                             .has_result = statement->extra != NULL,
                             .target = cv_callee(as->builder, callee.name)});
}

static bool assemble_ret(CvAssembler *as, const CvScope *scope, const CvNode *node) {
    if (node && node->next)
        return wrong_form(as, "'ret' or 'ret a'");
    return emit_if(as, !node || add_operand(as, scope, node, CV_SOURCE), (CvInstr){.op = CV_RET});
}

static bool assemble_fail(CvAssembler *as, const CvNode *node) {
    if (!node || node->next || node->kind != CV_NODE_STRING)
        return wrong_form(as, "'fail \"text\"'");
    cv_emit_fail(as->builder, node->name);
    return true;
}

static bool wrong_operand_count(CvAssembler *as, uint32_t mnemonic, const CvOpcodeInfo *info,
                                size_t written) {
    CvText form = {.ctx = as->ctx};
    const char *sources = info->roles[0] == CV_COUNTER ? "n" : "abp", *destinations = "de";
    cv_printf(&form, "'%s", mnemonic_text(mnemonic));
    for (size_t i = 0; i < written; i++) {
        char role = info->roles[i];
        cv_printf(&form, "%s%c", i ? ", " : " ",
                  role == CV_SOURCE    ? *sources++
                  : role == CV_COUNTER ? 'i'
                                       : *destinations++);
    }
    cv_puts(&form, info->form == CV_FORM_JUMP ? (written ? ", label'" : " label'") : "'");
    if (info->form == CV_FORM_BINARY)
        cv_printf(&form, " or '%s d, b'", info->mnemonic);
    if (mnemonic < CV_OPCODE_COUNT)
        cv_printf(&form, " (%s)", info->meaning);
    return wrong_form(as, cv_string(&form));
}

static bool assemble_regular(CvAssembler *as, const CvScope *scope, uint32_t mnemonic,
                             const CvNode *node) {
    const CvAlias *alias =
        mnemonic < CV_OPCODE_COUNT ? NULL : &cv_aliases[mnemonic - CV_OPCODE_COUNT];
    CvInstr instr = {.op = alias ? alias->op : (CvOpcode)mnemonic};
    const CvOpcodeInfo *info = &cv_opcodes[instr.op];
    size_t written = strlen(info->roles) - (alias != NULL), given = cv_node_count(node);
    bool short_form = info->form == CV_FORM_BINARY && given == 2, fine = true;
    if (!short_form && given != written + cv_is_jump(instr.op))
        return wrong_operand_count(as, mnemonic, info, written);
    for (size_t i = 0; i < written; i++) {
        if (short_form && i == 1) {
            CV_PUSH(as->ctx, as->operands, as->operands.items[0]);
        } else {
            fine &= add_operand(as, scope, node, (CvRole)info->roles[i]);
            node = node->next;
        }
    }
    if (alias)
        CV_PUSH(as->ctx, as->operands, cv_constant(as->builder, alias->last_operand));
    if (cv_is_jump(instr.op)) {
        CvValue label;
        if (!cv_asm_bare_name(as, scope, node, "a label", &label))
            return false;
        instr.target = label_named(as, &label);
    }
    return emit_if(as, fine, instr);
}

static bool report_unknown_mnemonic(CvAssembler *as, CvName name) {
    CvSuggestion suggestion = {.typed = name};
    for (uint32_t id = 0; id < MNEMONIC_COUNT; id++)
        cv_suggest(&suggestion, mnemonic_text(id));
    CV_EACH (macro, as->macros)
        cv_suggest(&suggestion, (*macro)->name);
    CvOrigin origin = as->builder->origin;
    origin.length = (uint32_t)strlen(name);
    return cv_error(as->ctx, origin, "there is no instruction or macro '%s'%s", name,
                    cv_did_you_mean(as->ctx, &suggestion));
}

static bool assemble_instruction(CvAssembler *as, const CvScope *scope,
                                 const CvStatement *statement) {
    CvMacro *macro = cv_asm_find_macro(as, statement->name);
    uint32_t mnemonic = macro ? CV_NONE : cv_asm_mnemonic(as, statement->name);
    if (!macro && mnemonic == CV_NONE)
        return report_unknown_mnemonic(as, statement->name);
    if (statement->extra && mnemonic != CV_CALL)
        return cv_error(as->ctx, cv_asm_origin(scope, statement->extra->span),
                        "only 'call' takes '->'");
    as->operands.count = 0;
    switch (mnemonic) {
    case CV_NONE: return cv_asm_expand(as, scope, macro, statement);
    case CV_ALLOC: return assemble_alloc(as, scope, statement->operands);
    case CV_FREE: return assemble_free(as, scope, statement->operands);
    case CV_CALL: return assemble_call(as, scope, statement);
    case CV_RET: return assemble_ret(as, scope, statement->operands);
    case CV_FAIL: return assemble_fail(as, statement->operands);
    default: return assemble_regular(as, scope, mnemonic, statement->operands);
    }
}

void cv_asm_code(CvAssembler *as, const CvScope *scope, const CvStatement *statement) {
    as->builder->origin = cv_asm_origin(scope, statement->span);
    if (statement->kind == CV_STATEMENT_LABEL) {
        CvValue name;
        CvNode bare = {.kind = CV_NODE_NAME, .name = statement->name, .span = statement->span};
        if (cv_asm_bare_name(as, scope, &bare, "a label", &name))
            cv_place_label(as->builder, label_named(as, &name));
    } else if (statement->kind == CV_STATEMENT_BROKEN ||
               !assemble_instruction(as, scope, statement)) {
        cv_emit_placeholder(as->builder);
    }
}
