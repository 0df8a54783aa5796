library_sources += files('bottleneck.c', 'explain.c', 'flow.c', 'restarts.c')
