library_sources += files(
  'elimination.c',
  'explore.c',
  'grouping.c',
  'mixing.c',
  'multilevel.c',
  'rates.c',
  'stationary.c',
)
