library_sources += files(
  'check.c',
  'confirm.c',
  'frontier.c',
  'goals.c',
  'keep.c',
  'limit.c',
  'refine.c',
  'response.c',
  'run_length.c',
  'size.c',
  'sizer.c',
  'tables.c',
)
