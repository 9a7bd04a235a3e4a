#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for sched_getaffinity
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "api/system/members.h"

enum {
    TICK_NANOSECONDS = 50000000,
    NANOSECONDS = 1000000000,
    // Native code recurses on the C stack, and a C library's default may be as little as 128 KiB.
    STACK_BYTES = 8 << 20,
};

unsigned cv_system_usable_cores(void) {
#ifdef __linux__
    cpu_set_t allowed; // a batch system may give a job only some of the machine's cores
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}

typedef struct {
    CvThreadWork work;
    pthread_mutex_t lock; // guards the counts
    pthread_cond_t one_ended;
    unsigned begun, ended;
} Team;

static void *run_task(void *data) {
    Team *team = data;
    pthread_mutex_lock(&team->lock);
    unsigned index = team->begun++;
    pthread_mutex_unlock(&team->lock);
    team->work.task(team->work.data, index);
    pthread_mutex_lock(&team->lock);
    team->ended++;
    pthread_cond_signal(&team->one_ended);
    pthread_mutex_unlock(&team->lock);
    return NULL;
}

static bool start_thread(pthread_t *thread, Team *team) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    bool started = pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0 &&
                   pthread_create(thread, &attributes, run_task, team) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}

unsigned cv_system_run_threads(CvThreadWork work, unsigned count) {
    Team team = {work, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 0, 0};
    pthread_t *threads = calloc(count, sizeof(pthread_t));
    unsigned started = 0;
    pthread_mutex_lock(&team.lock);
    while (threads && started < count && start_thread(&threads[started], &team))
        started++;
    while (team.ended < started) {
        work.tick(work.data);
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec += (until.tv_nsec + TICK_NANOSECONDS) / NANOSECONDS;
        until.tv_nsec = (until.tv_nsec + TICK_NANOSECONDS) % NANOSECONDS;
        pthread_cond_timedwait(&team.one_ended, &team.lock, &until);
    }
    pthread_mutex_unlock(&team.lock);
    for (unsigned i = 0; i < started; i++)
        pthread_join(threads[i], NULL);
    free((void *)threads);
    return started;
}
