#include "common/parallel.h"

#include <locale.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum {
    MOST_THREADS = 256
};

typedef struct {
    bq_task task;
    void *context;
    size_t count;
    atomic_size_t next;
    locale_t locale; /* the caller's, so that numbers read and print alike on every thread */
} task_queue;

static void *drain(void *argument) {
    task_queue *queue = argument;
    uselocale(queue->locale);
    for (;;) {
        const size_t index = atomic_fetch_add(&queue->next, 1);
        if (index >= queue->count) {
            return NULL;
        }
        queue->task(queue->context, index);
    }
}

unsigned bq_core_count(void) {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) {
        return 1;
    }
    return (unsigned)CPU_COUNT(&allowed);
}

void bq_parallel_for(unsigned threads, size_t count, bq_task task, void *context) {
    task_queue queue = {
        .task = task, .context = context, .count = count, .locale = uselocale((locale_t)0)};
    const size_t wanted = threads == 0 ? bq_core_count() : threads;
    pthread_t workers[MOST_THREADS];
    size_t started = 0;
    while (started + 1 < wanted && started + 1 < count && started < MOST_THREADS &&
           pthread_create(&workers[started], NULL, drain, &queue) == 0) {
        started++;
    }
    drain(&queue);
    for (size_t i = 0; i < started; i++) {
        pthread_join(workers[i], NULL);
    }
}
