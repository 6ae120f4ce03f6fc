store_sources = files('objects.cpp', 'overlay.cpp', 'store.cpp')
