check_suites += {'mapping_io': files('test_mapping_io.c')}
