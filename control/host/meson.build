host = declare_dependency(
  link_with: static_library('host', 'ports.cpp', dependencies: [io, net]),
  dependencies: [io, net],
)
