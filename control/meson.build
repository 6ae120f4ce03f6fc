# In dependency order: a folder includes only from those above it.
subdir('base')
subdir('fib')
subdir('routing')
subdir('protocols')
subdir('management')
subdir('daemon')
subdir('cli')
