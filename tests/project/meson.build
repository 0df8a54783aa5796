script_tests += {
  'documented_commands': files('documented_commands.sh'),
  'includes': files('includes.sh'),
  'results_are_current': files('results_are_current.sh'),
}
