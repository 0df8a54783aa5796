check_suites += {'mapping_simulator': files('../random/checks.c', 'test_mapping.c')}
