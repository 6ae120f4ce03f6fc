subdir('tables')
subdir('pipeline')
subdir('io')
