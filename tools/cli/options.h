// The flags that several commands share, and their help.
#ifndef CV_CLI_OPTIONS_H
#define CV_CLI_OPTIONS_H

#include "tools/cli/command.h"

void add_folder_option(Command *command, CvOptions *options);
void add_load_options(Command *command, CvOptions *options); // sizes, inputs and folders
void add_circuit_options(Command *command, CvOptions *options);
void add_engine_flag(Command *command, CvOptions *options);

// The program that is the command's one argument. NULL after a report.
CvProgram *open_argument(Command *command, const CvOptions *options);

#endif
