library_sources += files('check.c', 'derive.c', 'mapping.c', 'read.c', 'write.c')
