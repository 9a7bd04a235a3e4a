// Running another program, with no shell.
#ifndef CV_BASE_PROCESS_H
#define CV_BASE_PROCESS_H

#include <stdbool.h>
#include <sys/types.h>

// `command` ends with NULL, and its first word is looked for on the PATH. It reads the file
// `input`, or nothing, and all that it prints goes to the new file `output`. One that is `apart`
// leads its own group, and so does not see Ctrl-C. Gives 0 or an errno.
int cv_spawn(pid_t *process, const char *const command[], const char *input, const char *output,
             bool apart);

// The same, with an environment of its own, which ends with NULL.
int cv_spawn_in(pid_t *process, const char *const command[], const char *const environment[],
                const char *input, const char *output, bool apart);

void cv_await_process(pid_t process);

// Ends it, with its children if it is apart, and waits for it.
void cv_end_process(pid_t process);

#endif
