check_suites += {
  'petri': files('mappings.c', 'test_petri.c'),
  'petri_simulated': files('mappings.c', 'test_simulated.c'),
}
