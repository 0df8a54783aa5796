check_suites += {
  'batch_simulator': files('../random/checks.c', 'test_batch.c'),
  'batch_quantiles': files('test_quantiles.c'),
}
