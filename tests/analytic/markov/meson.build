check_suites += {'markov_chain': files('test_chain.c')}
