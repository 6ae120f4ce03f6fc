# The facade (engine.hpp) and the host channel are free of DPDK headers.
io = declare_dependency(
  link_with: static_library(
    'io',
    'device.cpp', 'engine.cpp', 'gate.cpp', 'host_outlet.cpp', 'pools.cpp', 'ports.cpp',
    'transmitter.cpp', 'worker.cpp',
    'device_args.cpp', 'eal.cpp', 'host_channel.cpp', 'host_class.cpp', 'kernel_interface.cpp',
    'machine.cpp', 'queue_plan.cpp',
    dependencies: [boost, dpdk, fmt, pipeline, spdlog, tables, threads],
  ),
  include_directories: root,
  dependencies: [boost, threads],
)
