// The processes that share one check. tools/mpi has the version for many; cluster.c is for one.
#ifndef CV_CLI_CHECK_CLUSTER_H
#define CV_CLI_CHECK_CLUSTER_H

#include "vm/base/context.h"

typedef struct {
    unsigned rank, size;
    unsigned sharing_cores; // the ranks that may run on this one's cores, itself included
} Cluster;

typedef struct {
    bool failed;
    const char *text; // its part of the check, or why it failed
} RankReport;

Cluster cluster_start(void);

// Whether another rank has failed, so that further work is in vain.
bool cluster_has_failed(void);

// All ranks call this once, or none does. Rank 0 gets every report, and the others NULL.
const RankReport *cluster_gather(CvContext *ctx, RankReport own);

int cluster_finish(int status); // every rank calls it, and gets rank 0's status

#endif
