#include "common/parallel.h"
#include "tests/support/support.h"

#include <unistd.h>

enum {
    TASKS = 7,
    ROUNDS = 2000,
};

static void count_visit(void *visits, size_t index) {
    ((unsigned *)visits)[index]++;
}

START_TEST(a_round_ends_when_each_task_has_run_once) {
    static const unsigned threads[] = {0, 1, 2, 5, 1000};
    unsigned visits[TASKS] = {0};
    bq_team team;
    bq_team_start(&team, threads[_i], TASKS, count_visit, visits);
    size_t wrong = 0;
    for (unsigned round = 1; round <= ROUNDS; round++) {
        bq_team_run(&team);
        for (size_t i = 0; i < TASKS; i++) {
            wrong += visits[i] != round;
        }
    }
    bq_team_stop(&team);
    ck_assert_uint_eq(wrong, 0);
}

typedef struct {
    pthread_barrier_t all_here;
    unsigned visits[TASKS];
} meeting;

/* No task can end until each has a thread of its own. All but the first then end late. */
static void meet(void *context, size_t index) {
    meeting *place = context;
    pthread_barrier_wait(&place->all_here);
    if (index > 0) {
        usleep(20000);
    }
    place->visits[index]++;
}

START_TEST(workers_that_fell_asleep_join_the_next_round) {
    meeting place = {0};
    pthread_barrier_init(&place.all_here, NULL, TASKS);
    bq_team team;
    bq_team_start(&team, TASKS, TASKS, meet, &place);
    for (unsigned round = 1; round <= 3; round++) {
        usleep(50000);
        bq_team_run(&team);
        for (size_t i = 0; i < TASKS; i++) {
            ck_assert_uint_eq(place.visits[i], round);
        }
    }
    bq_team_stop(&team);
    pthread_barrier_destroy(&place.all_here);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_round_ends_when_each_task_has_run_once, 0, 5);
    tcase_add_test(tests, workers_that_fell_asleep_join_the_next_round);
}
