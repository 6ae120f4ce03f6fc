# In dependency order: a folder includes only from those above it.
subdir('net')
subdir('plan')
subdir('policy')
subdir('routing')
subdir('bgp')
subdir('host')
subdir('settings')
subdir('api')
