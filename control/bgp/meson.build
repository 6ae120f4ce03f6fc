bgp = declare_dependency(
  link_with: static_library('bgp', 'config.cpp', 'status.cpp', dependencies: [policy]),
  dependencies: [policy],
)
