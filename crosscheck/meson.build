library_sources += files(
  'command.c',
  'compare.c',
  'option_table.c',
  'option_values.c',
  'options.c',
  'request.c',
  'solutions.c',
  'solve.c',
  'verdict.c',
  'words.c',
)
subdir('library')
subdir('optimize_batch')
subdir('optimize_mapping')
subdir('report')
subdir('size')
subdir('sweep')
