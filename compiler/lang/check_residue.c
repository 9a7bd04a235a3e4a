// Declarations of registers mod P. The width of a borrowed one depends on how many there are in
// all, so the tape is laid out only when every declaration has been seen.
#include "compiler/lang/check.h"
#include "compiler/lang/width.h"

void cv_check_modulus(CvChecker *checker, const CvDecl *decl) {
    CvBuilder *builder = checker->builder;
    const CvTree *modulus = cv_modulus_of(decl);
    const char *rule =
        cv_format(checker->ctx, "the modulus of '%s' must be at least 2", decl->name);
    uint64_t number;
    builder->origin = modulus->origin;
    if (!cv_known_number(builder, modulus->size, &number))
        cv_require(builder, cv_fold(builder, CV_X_GE, modulus->size, cv_number(builder, 2)), rule);
    else if (number < 2)
        cv_error(checker->ctx, modulus->origin, "%s", rule);
}

void cv_check_residue_view(CvChecker *checker, const CvStmt *statement) {
    CvDecl *decl = statement->decl;
    if (statement->symbol_kind == CV_INPUT || decl->is_inout)
        cv_error(checker->ctx, decl->width->origin,
                 "an '%s' view cannot be mod a size, since its bits are the caller's; give it a "
                 "width",
                 decl->is_inout ? "inout" : "input");
    else if (decl->value)
        cv_error(checker->ctx, decl->value->origin,
                 "a register mod a size cannot be placed with '@', since the compiler lays it out");
    else
        CV_PUSH(checker->ctx, checker->unit->residues, decl);
}

void cv_widen_residues(CvChecker *checker) {
    CvBuilder *builder = checker->builder;
    CvExprId count = CV_NONE;
    CV_EACH (decl, checker->unit->residues) {
        builder->origin = (*decl)->origin;
        CvExprId length = (*decl)->is_array ? (*decl)->shape.length : cv_number(builder, 1);
        count = count == CV_NONE ? length : cv_fold(builder, CV_X_ADD, count, length);
    }
    if (count == CV_NONE)
        return;
    checker->unit->shift_width = cv_fold(builder, CV_X_BITS, count, 0);
    CV_EACH (item, checker->unit->residues) {
        CvDecl *decl = *item;
        builder->origin = decl->origin;
        decl->shape.width =
            cv_binary(builder, CV_X_ADD, decl->width->size, checker->unit->shift_width);
        cv_require(builder, cv_binary(builder, CV_X_LE, decl->shape.width, cv_number(builder, 64)),
                   cv_format(checker->ctx,
                             "'%s' would pass 64 bits: a borrowed register mod P takes clog2(P) + "
                             "bits(n), for n such registers in all",
                             decl->name));
    }
}
