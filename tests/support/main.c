#include "tests/support/support.h"

#include <gsl/gsl_errno.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
    (void)argc;
    gsl_set_error_handler_off();
    const char *slash = strrchr(argv[0], '/');
    Suite *suite = suite_create(slash == NULL ? argv[0] : slash + 1);
    TCase *tests = tcase_create("tests");
    tcase_set_timeout(tests, 600);
    add_tests(tests);
    suite_add_tcase(suite, tests);

    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
