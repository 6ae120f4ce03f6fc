subdir('tables')
subdir('io')
