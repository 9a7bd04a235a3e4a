// Assembly text to a Program, and back.
#ifndef CV_ASM_ASSEMBLE_H
#define CV_ASM_ASSEMBLE_H

#include "vm/ir/builder.h"

typedef CV_VEC(const char *) CvFolders;

// A verified program, or NULL. `folders` are searched for includes.
CvProgram *cv_assemble(CvContext *ctx, const CvSource *source, CvFolders folders);

// Self-contained text that assembles to the same program. With `show_source`, each group of
// instructions follows the source line that it came from, as a comment.
const char *cv_disassemble(CvContext *ctx, const CvProgram *program, bool show_source);

// For code generators: the macros of a built-in file, to expand into an open procedure.
typedef struct CvAssembler CvAssembler;
CvAssembler *cv_open_library(CvBuilder *builder, const char *file);

// An argument is an operand, or a whole array (an operand with no index).
void cv_use_macro(CvAssembler *as, const char *name, const CvOperand *arguments, uint32_t count);

// An argument may also be a name: of a register that the macro allocates or frees, or of a label.
typedef struct {
    CvOperand operand;
    CvName name; // NULL for an operand
    uint32_t instance;
} CvArgument;

CvArgument cv_new_name(CvBuilder *builder, const char *name); // one that collides with none
CvArgument cv_label_argument(CvAssembler *as, CvLabel label);
void cv_use_macro_with(CvAssembler *as, const char *name, const CvArgument *arguments,
                       uint32_t count);

#define CV_USE(as, name, ...)                          \
    cv_use_macro(as, name, (CvOperand[]){__VA_ARGS__}, \
                 sizeof((CvOperand[]){__VA_ARGS__}) / sizeof(CvOperand))

#endif
