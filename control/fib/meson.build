subdir('plan')
subdir('compiler')
