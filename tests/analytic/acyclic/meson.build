check_suites += {'acyclic': files('test_acyclic.c')}
