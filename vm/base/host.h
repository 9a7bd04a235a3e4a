// All that the library asks of the system besides memory. A context's `host` may be NULL, and so
// may any member here: the library then does without, or says that it cannot.
// api/system has the host of a Unix system.
#ifndef CV_BASE_HOST_H
#define CV_BASE_HOST_H

#include "vm/base/cancel.h"
#include "vm/base/text.h"

#define CV_HOST_HAS(host, member) ((host) && (host)->member)

enum { CV_FILE_PADDING = 16 }; // the zero bytes that follow a file's bytes

typedef struct {
    uint64_t identity[2]; // the same under every name of the file
    uint64_t size;        // if it is regular
    bool is_regular;      // and so can be read again, unlike a pipe
} CvFileStatus;

// Thread i calls task(data, i), for i from 0. Meanwhile the caller's thread calls tick(data): at
// once, and then every 50 ms until all have ended. Neither function may unwind.
typedef struct {
    void (*task)(void *data, unsigned index);
    void (*tick)(void *data);
    void *data;
} CvThreadWork;

typedef struct {
    const char *program;
    CvText problem, answer; // in SMT-LIB; the answer is left empty if the run is cut short
    uint64_t effort;        // a limit, in the solver's own units
    double seconds_left;    // the run takes off what it uses
    CvCancel *cancel;
} CvSolverRun;

// A function that gives an int gives 0 or an errno.
struct CvHost {
    bool (*find_file)(const char *path, CvFileStatus *status); // a folder is no file
    // Fills the empty `bytes` with at most `most`, and pads them. A NULL path is standard input.
    int (*read_file)(const char *path, uint64_t most, CvText *bytes);
    // Leaves the old file or the new one, even if the machine stops. False after a report.
    bool (*save_file)(CvContext *ctx, const char *path, const void *bytes, size_t count);

    unsigned (*usable_cores)(void); // at least 1
    // Starts up to `count` threads with stacks of 8 MiB, waits for them, and says how many started.
    unsigned (*run_threads)(CvThreadWork work, unsigned count);

    // Fails only if the solver cannot be started. However it ends, no process or file is left.
    int (*run_solver)(CvSolverRun *run);
    const struct CvSatLibrary *sat; // see sat.h

    const struct CvNativeEngine *native; // see vm/run/native/native.h

    // `token` is one JSON string with its quotes, or one word such as 2.5e3 or null. Gives why it
    // is not valid, or NULL, and then a string has been replaced by its content, which is never
    // longer.
    const char *(*decode_json_token)(CvText *token);
};

#endif
