// tools/cli/check/cluster.h over MPI. Linked first, it takes the place of the one-process version.
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for sched_getaffinity
#include "tools/cli/check/cluster.h"

#include <mpi.h>
#include <sched.h>
#include <string.h>
#include <time.h>

// An alarm is empty, and goes from a rank that has failed to all the others.
enum { TAG_PART, TAG_FAILURE, TAG_ALARM };

static int rank, size;
static bool receiving; // stays true if memory runs out while other ranks wait to send

// Ranks that the launcher has bound to cores of their own share with nobody.
static unsigned count_sharing(MPI_Comm machine) {
    int neighbours;
    MPI_Comm_size(machine, &neighbours);
#ifdef __linux__
    cpu_set_t own;
    if (sched_getaffinity(0, sizeof own, &own) != 0)
        memset(&own, 0xFF, sizeof own);
    unsigned sharing = 0;
    for (int neighbour = 0; neighbour < neighbours; neighbour++) {
        cpu_set_t other = own;
        MPI_Bcast(&other, sizeof other, MPI_BYTE, neighbour, machine);
        CPU_AND(&other, &other, &own);
        sharing += CPU_COUNT(&other) > 0;
    }
    return sharing;
#else
    return (unsigned)neighbours;
#endif
}

Cluster cluster_start(void) {
    int support;
    MPI_Comm machine;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &support);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &machine);
    unsigned sharing = count_sharing(machine);
    MPI_Comm_free(&machine);
    return (Cluster){(unsigned)rank, (unsigned)size, sharing};
}

bool cluster_has_failed(void) {
    int alarmed;
    MPI_Iprobe(MPI_ANY_SOURCE, TAG_ALARM, MPI_COMM_WORLD, &alarmed, MPI_STATUS_IGNORE);
    return alarmed;
}

// The analyser knows only MPI_Wait as the end of a request.
// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker)
static void raise_alarm(void) {
    for (int other = 0; other < size; other++) {
        MPI_Request request;
        if (other != rank &&
            MPI_Isend(NULL, 0, MPI_CHAR, other, TAG_ALARM, MPI_COMM_WORLD, &request) == MPI_SUCCESS)
            MPI_Request_free(&request);
    }
}

// Waits for every rank, and takes in their alarms. A blocking call would spin, on a core that a
// slower rank's threads could use.
static void wait_for_all(bool failed) {
    int own = failed, failures;
    MPI_Request request;
    MPI_Iallreduce(&own, &failures, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD, &request);
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done;)
        nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
    for (int alarm = 0; alarm < failures - own; alarm++)
        MPI_Recv(NULL, 0, MPI_CHAR, MPI_ANY_SOURCE, TAG_ALARM, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

static RankReport receive(CvContext *ctx, int sender) {
    MPI_Status status;
    int length;
    MPI_Probe(sender, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, MPI_CHAR, &length);
    char *text = cv_alloc(ctx, (size_t)length + 1, 1);
    MPI_Recv(text, length, MPI_CHAR, sender, status.MPI_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return (RankReport){status.MPI_TAG == TAG_FAILURE, text};
}

const RankReport *cluster_gather(CvContext *ctx, RankReport own) {
    if (own.failed)
        raise_alarm();
    wait_for_all(own.failed);
    if (rank != 0) {
        MPI_Send(own.text, (int)strlen(own.text), MPI_CHAR, 0, own.failed ? TAG_FAILURE : TAG_PART,
                 MPI_COMM_WORLD);
        return NULL;
    }
    receiving = true;
    RankReport *reports = CV_NEW(ctx, RankReport, (size_t)size);
    reports[0] = own;
    for (int sender = 1; sender < size; sender++)
        reports[sender] = receive(ctx, sender);
    receiving = false;
    return reports;
}

int cluster_finish(int status) {
    if (receiving)
        MPI_Abort(MPI_COMM_WORLD, status);
    MPI_Bcast(&status, 1, MPI_INT, 0, MPI_COMM_WORLD);
    MPI_Finalize();
    return status;
}
