check_suites += {'output': files('test_output.c')}
