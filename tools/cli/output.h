// Writing a command's files, with no harm to those that it reads.
#ifndef CV_CLI_OUTPUT_H
#define CV_CLI_OUTPUT_H

#include "api/open.h"
#include "tools/cli/command.h"

// Refuses an output that cannot be written, or that would destroy one of the files read so far.
bool may_write(Command *command, const char *path);

bool save_program(Command *command, const CvProgram *program, CvForm form, const char *path);

// All of catasm and catc. `listing` is the flag that asks for assembly, of the form given.
typedef CvProgram *Opener(CvContext *ctx, const char *path, CvFolders folders);
int translate(Command *command, Opener *open, Option listing, CvForm listing_form);

#endif
