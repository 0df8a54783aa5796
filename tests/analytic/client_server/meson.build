check_suites += {'client_server': files('test_client_server.c')}
