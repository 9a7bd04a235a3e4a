// tools/cli/check/cluster.h over MPI. Linked first, it takes the place of the one-process version.
#include "tools/cli/check/cluster.h"

#include <mpi.h>
#include <string.h>
#include <time.h>

// A blocking call would spin, on a core that a slower rank's threads could use.
static void wait_for_all(void) {
    MPI_Request request;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done;)
        nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
}

Cluster cluster_start(void) {
    int support, rank, size, neighbours;
    MPI_Comm machine;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &support);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours);
    MPI_Comm_free(&machine);
    return (Cluster){(unsigned)rank, (unsigned)size, (unsigned)neighbours};
}

const char **cluster_gather(CvContext *ctx, const char *text) {
    int rank, size;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    wait_for_all();
    if (rank != 0) {
        MPI_Send(text, (int)strlen(text), MPI_CHAR, 0, 0, MPI_COMM_WORLD);
        return NULL;
    }
    const char **texts = CV_NEW(ctx, const char *, (size_t)size);
    texts[0] = text;
    for (int sender = 1, length; sender < size; sender++) {
        MPI_Status status;
        MPI_Probe(sender, 0, MPI_COMM_WORLD, &status);
        MPI_Get_count(&status, MPI_CHAR, &length);
        char *received = cv_alloc(ctx, (size_t)length + 1, 1);
        MPI_Recv(received, length, MPI_CHAR, sender, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        texts[sender] = received;
    }
    return texts;
}

int cluster_finish(int status) {
    MPI_Bcast(&status, 1, MPI_INT, 0, MPI_COMM_WORLD);
    MPI_Finalize();
    return status;
}
