#include "tools/cli/check/cluster.h"

Cluster cluster_start(void) {
    return (Cluster){.size = 1, .sharing_cores = 1};
}

bool cluster_has_failed(void) {
    return false;
}

const RankReport *cluster_gather(CvContext *ctx, RankReport own) {
    return cv_copy(ctx, &own, 1, sizeof own);
}

int cluster_finish(int status) {
    return status;
}
