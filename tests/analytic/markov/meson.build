check_suites += {'markov_chain': files('test_chain.c')}
check_suites += {'markov_agreement': files('test_agreement.c')}
check_suites += {'markov': files('test_markov.c')}
