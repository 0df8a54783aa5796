check_suites += {'parallel': files('test_parallel.c')}
