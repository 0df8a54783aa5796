library_sources += files('mapping.c', 'periodic.c', 'pipeline.c', 'rates.c')
kernel_sources += files('execution.c')
