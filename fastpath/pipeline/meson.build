subdir('lanes')

pipeline = declare_dependency(
  link_with: static_library(
    'pipeline', 'buffer.cpp', 'endpoint.cpp', 'errors.cpp', 'flow.cpp', 'fragmenter.cpp',
    'headers.cpp', 'icmp.cpp', 'ingress.cpp', 'lookup.cpp', 'pipeline.cpp', 'probes.cpp',
    'push.cpp', 'reroute.cpp', 'rules.cpp', 'send.cpp',
    dependencies: [dpdk, tables], link_with: lanes,
    # As one unit with hidden symbols, the steps inline into each other.
    gnu_symbol_visibility: 'hidden',
    override_options: ['unity_size=16']),
  dependencies: tables,
)
