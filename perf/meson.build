subdir('forwarding')
subdir('topology')
