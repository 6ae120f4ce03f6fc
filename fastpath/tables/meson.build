# The headers are free of DPDK, so the control plane can include them cheaply.
tables = declare_dependency(
  link_with: static_library('tables', 'arena.cpp', 'drops.cpp', 'grace.cpp',
                            include_directories: root, dependencies: dpdk),
  include_directories: root,
)
