compile = declare_dependency(
  link_with: static_library(
    'compile', 'adjacencies.cpp', 'backlog.cpp', 'buckets.cpp', 'compiler.cpp', 'entries.cpp',
    'group_builder.cpp', 'ledger.cpp', 'node_setup.cpp', 'reclaimer.cpp', 'rewrites.cpp',
    'rules.cpp', 'slots.cpp', 'standby.cpp',
    dependencies: [plan, spdlog, tables], override_options: ['unity_size=16']),
  dependencies: [plan, tables],
)
