check_suites += {'variates': files('test_variates.c'), 'random_kernels': files('test_kernels.c')}
