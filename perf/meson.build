subdir('forwarding')
