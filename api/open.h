// Opens a program, whatever form it is in, and saves it.
#ifndef CV_API_OPEN_H
#define CV_API_OPEN_H

#include "asm/assemble.h"

// Each gives a verified program, or NULL after a report. Bytecode is known by its first bytes or
// the ending .cbc, the structured language by .cat, and a circuit by .qasm or .kmx. Anything else
// is assembly. See also cv_program_for.
CvProgram *cv_open_program(CvContext *ctx, const char *path, CvFolders folders);
CvProgram *cv_open_bytes(CvContext *ctx, const char *path, const char *bytes, size_t size,
                         CvFolders folders);

// As catc does: a file is in the structured language unless its name has one of those other
// endings.
CvProgram *cv_open_structured(CvContext *ctx, const char *path, CvFolders folders);

typedef enum { CV_AS_BYTECODE, CV_AS_ASSEMBLY, CV_AS_ASSEMBLY_WITH_SOURCE } CvForm;
CvText cv_save_program(CvContext *ctx, const CvProgram *program, CvForm form);

#endif
