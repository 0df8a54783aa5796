basq = executable(
  'basq',
  'arguments.c',
  'checkpoint_path.c',
  'destination.c',
  'help.c',
  'interrupt.c',
  'main.c',
  'terminal.c',
  c_args: source_warnings,
  dependencies: core_dep,
  install: true,
)
