mnl = dependency('libmnl', include_type: 'system')

host = declare_dependency(
  link_with: static_library(
    'host',
    'admission.cpp', 'hold_queue.cpp', 'host.cpp', 'mirror.cpp', 'neighbors.cpp', 'ports.cpp',
    'relay.cpp', 'route_import.cpp',
    'kernel.cpp', 'muted_interface.cpp', 'netlink.cpp', 'network_namespace.cpp', 'notices.cpp',
    'stack.cpp', 'sysctl.cpp', 'tap.cpp',
    dependencies: [boost, compile, io, mnl, net, routing, spdlog, tables],
  ),
  dependencies: [io, net],
)
