mnl = dependency('libmnl', include_type: 'system')

kernel = declare_dependency(
  link_with: static_library(
    'kernel',
    'admission.cpp', 'host.cpp', 'kernel.cpp', 'mirror.cpp', 'muted_interface.cpp', 'neighbors.cpp',
    'netlink.cpp', 'network_namespace.cpp', 'notices.cpp', 'ports.cpp', 'route_import.cpp',
    'stack.cpp', 'sysctl.cpp', 'tap.cpp',
    dependencies: [base, boost, compiler, mnl, ports, routing, spdlog],
    override_options: ['unity_size=8'],
  ),
  dependencies: [base, ports],
)
