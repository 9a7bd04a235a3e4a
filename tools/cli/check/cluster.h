// The processes that share one check. tools/mpi has the version for many; cluster.c is for one.
#ifndef CV_CLI_CHECK_CLUSTER_H
#define CV_CLI_CHECK_CLUSTER_H

#include "vm/base/context.h"

typedef struct {
    unsigned rank, size;
    unsigned on_this_machine;
} Cluster;

Cluster cluster_start(void);

// Every process must call each of these. Rank 0 gets all the texts, and the others NULL.
const char **cluster_gather(CvContext *ctx, const char *text);
int cluster_finish(int status); // gives rank 0's status

#endif
