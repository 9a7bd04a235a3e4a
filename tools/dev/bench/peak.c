// usage: peak COMMAND...    Runs it, then prints its peak resident memory in bytes as a last line.
// A child's peak starts at its parent's size, so a parent as large as Python would hide it.
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __APPLE__
enum { BYTES_PER_UNIT = 1 };
#else
enum { BYTES_PER_UNIT = 1024 };
#endif

int main(int argc, char **argv) {
    if (argc < 2)
        return 2;
    pid_t child = fork();
    if (child == 0) {
        execv(argv[1], argv + 1);
        perror(argv[1]);
        _exit(127);
    }
    int status;
    struct rusage usage;
    if (child < 0 || waitpid(child, &status, 0) < 0 || getrusage(RUSAGE_CHILDREN, &usage) != 0) {
        perror("peak");
        return 2;
    }
    printf("\n%lld\n", (long long)usage.ru_maxrss * BYTES_PER_UNIT);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 2;
}
