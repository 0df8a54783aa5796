check_suites += {'law': files('test_law.c')}
