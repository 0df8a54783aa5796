check_suites += {
  'lpp_exact': files('chains.c', 'test_exact.c'),
  'lpp_limits': files('chains.c', 'test_limits.c'),
  'lpp_sampled': files('chains.c', 'test_sampled.c'),
}
