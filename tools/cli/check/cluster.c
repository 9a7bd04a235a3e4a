#include "tools/cli/check/cluster.h"

Cluster cluster_start(void) {
    return (Cluster){.size = 1, .on_this_machine = 1};
}

const char **cluster_gather(CvContext *ctx, const char *text) {
    return cv_copy(ctx, &text, 1, sizeof text);
}

int cluster_finish(int status) {
    return status;
}
