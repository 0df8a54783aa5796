library_sources += files(
  'asymptotic.c',
  'contour.c',
  'curve.c',
  'deterministic.c',
  'distribution.c',
  'fredholm.c',
  'limit.c',
  'lpp.c',
  'pipeline.c',
  'random_matrix.c',
  'wishart.c',
)
