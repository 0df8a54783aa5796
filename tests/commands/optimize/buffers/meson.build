check_suites += {
  'size': files('test_size.c'),
  'size_check': files('test_size_check.c'),
  'size_goals': files('test_size_goals.c'),
  'servers': files('test_servers.c'),
}
script_tests += {'size_commands': files('commands.sh')}
