subdir('vector')

pipeline = declare_dependency(
  link_with: static_library(
    'pipeline',
    'buffer.cpp', 'flow.cpp', 'headers.cpp', 'pipeline.cpp', 'probes.cpp', 'push.cpp',
    'reroute.cpp', 'rules.cpp', 'scalar/endpoint.cpp', 'scalar/errors.cpp', 'scalar/fragmenter.cpp',
    'scalar/icmp.cpp', 'scalar/ingress.cpp', 'scalar/lookup.cpp', 'scalar/sbfd.cpp',
    'scalar/send.cpp',
    dependencies: [dpdk, tables],
    link_with: vector_paths,
    # As one unit with hidden symbols, the steps inline into each other.
    gnu_symbol_visibility: 'hidden',
    override_options: ['unity_size=20'],
  ),
  dependencies: [tables],
)
