library_sources += files('mapping.c', 'periodic.c', 'pipeline.c', 'trial.c')
kernel_sources += files('execution.c')
