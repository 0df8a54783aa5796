check_suites += {
  'axes': files('test_axes.c'),
  'verdict': files('test_verdict.c'),
}
