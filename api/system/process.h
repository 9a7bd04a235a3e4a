// Running another program, with no shell.
#ifndef CV_SYSTEM_PROCESS_H
#define CV_SYSTEM_PROCESS_H

#include <sys/types.h>

// `command` ends with NULL, and its first word is looked for on the PATH. `environment` ends with
// NULL too, or is NULL for this process's own. It reads the file `input`, or nothing, and all that
// it prints goes to the new file `output`. It leads its own process group, and so does not see
// Ctrl-C. Gives 0 or an errno.
int cv_spawn(pid_t *process, const char *const command[], const char *const environment[],
             const char *input, const char *output);

// Ends it, with its children, and waits for it.
void cv_end_process(pid_t process);

#endif
