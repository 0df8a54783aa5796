library_sources += files(
  'critical_cycle.c',
  'cycle_ratio.c',
  'marking_count.c',
  'markings.c',
  'methods.c',
  'net.c',
  'part.c',
  'throughput.c',
)
