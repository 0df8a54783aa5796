subdir('optimize_batch')
subdir('optimize_mapping')
subdir('report')
subdir('size')
