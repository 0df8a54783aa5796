library_sources += files('mapping.c', 'periodic.c', 'trial.c', 'workflow.c')
kernel_sources += files('execution.c')
