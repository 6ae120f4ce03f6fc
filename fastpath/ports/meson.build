# The facade, engine.hpp, is free of DPDK headers.
ports = declare_dependency(
  link_with: static_library(
    'ports',
    'af_packet_fanout.cpp', 'capture_switch.cpp', 'device.cpp', 'device_args.cpp',
    'device_plan.cpp', 'device_running.cpp', 'eal.cpp', 'engine.cpp', 'kernel_interface.cpp',
    'link_monitor.cpp', 'machine.cpp', 'pools.cpp', 'port_filter.cpp', 'ports.cpp',
    'queue_plan.cpp', 'transmitter.cpp', 'worker.cpp',
    dependencies: [capture, dpdk, fmt, pipeline, spdlog],
    override_options: ['unity_size=10'],
  ),
  # DPDK's drivers must find the setsockopt() of af_packet_fanout.cpp.
  link_args: ['-Wl,--undefined=setsockopt', '-Wl,--export-dynamic-symbol=setsockopt'],
  dependencies: [capture],
)
