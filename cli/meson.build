data_folder = get_option('datadir') / 'basq'
scenario_folder = get_option('prefix') / data_folder / 'scenarios'
cli_args = source_warnings + ['-DBQ_SCENARIO_FOLDER="@0@"'.format(scenario_folder)]

basq = executable(
  'basq',
  'arguments.c',
  'checkpoint_path.c',
  'destination.c',
  'generated_files.c',
  'help.c',
  'interrupt.c',
  'main.c',
  'terminal.c',
  c_args: cli_args,
  dependencies: core_dep,
  install: true,
)

# The rest of what is installed. The library is the core, of which only basq.h is visible.
libbasq = shared_library(
  'basq',
  dependencies: core_dep,
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'libbasq.map',
  link_depends: 'libbasq.map',
  version: meson.project_version(),
  soversion: '0',
  install: true,
)
install_headers('../commands/library/basq.h')
import('pkgconfig').generate(
  name: 'basq',
  description: 'Simulates and solves queueing networks with blocking after service',
  libraries: ['-L${libdir}', '-lbasq'],
  variables: ['scenariodir=' + '${prefix}' / data_folder / 'scenarios'],
)

# Built here so that it cannot go stale.
example = executable(
  'example_compare',
  '../examples/compare.c',
  include_directories: include_directories('../commands/library'),
  link_with: libbasq,
  build_by_default: false,
)

man_page = custom_target(
  input: configure_file(
    input: 'basq.1.in',
    output: 'basq.1.template',
    configuration: {'VERSION': meson.project_version(), 'SCENARIOS': scenario_folder},
  ),
  output: 'basq.1',
  command: executable('man_page', 'help.c', 'man_page.c', c_args: cli_args, dependencies: core_dep),
  feed: true,
  capture: true,
  install: true,
  install_dir: get_option('mandir') / 'man1',
)
install_data(
  'completion.bash',
  rename: 'basq',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions',
)
install_subdir('../scenarios', install_dir: data_folder)
install_subdir('../scripts/cluster', install_dir: data_folder)
install_subdir('../examples', install_dir: data_folder)
