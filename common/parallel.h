/* Independent tasks on threads. */
#ifndef BQ_COMMON_PARALLEL_H
#define BQ_COMMON_PARALLEL_H

#include <stddef.h>

typedef void (*bq_task)(void *context, size_t index);

/* The cores that this process may use; at least 1. */
unsigned bq_core_count(void);

/* Runs task(context, i) once for each i < count, started in order, on up to `threads` threads
 * (0: every core), the caller's among them. Cannot fail: it does with the threads it gets. */
void bq_parallel_for(unsigned threads, size_t count, bq_task task, void *context);

#endif
