# The headers are free of DPDK, so the control plane can include them cheaply.
tables = declare_dependency(
  link_with: static_library('tables', 'alarms.cpp', 'arena.cpp', 'classifier.cpp', 'drops.cpp',
                            'grace.cpp', 'prefix_table.cpp', 'tables.cpp',
                            include_directories: root, dependencies: [boost, dpdk]),
  include_directories: root,
)
