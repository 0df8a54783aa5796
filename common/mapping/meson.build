library_sources += files('mapping.c')
if import('fs').exists('../input/sheet.c')
  library_sources += files('check.c', 'derive.c', 'read.c', 'write.c')
endif
