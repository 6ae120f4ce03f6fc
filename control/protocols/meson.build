subdir('bgp')
subdir('kernel')
subdir('bfd')
