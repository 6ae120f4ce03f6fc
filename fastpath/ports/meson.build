# The facade (engine.hpp), the host channel and the capture are free of DPDK headers.
io = declare_dependency(
  link_with: static_library(
    'io',
    'device.cpp', 'device_plan.cpp', 'device_running.cpp', 'engine.cpp', 'gate.cpp',
    'host_outlet.cpp', 'keeper.cpp', 'pools.cpp', 'ports.cpp', 'transmitter.cpp', 'worker.cpp',
    'capture.cpp', 'capture_switch.cpp',
    'device_args.cpp', 'eal.cpp', 'host_channel.cpp', 'host_class.cpp', 'kernel_interface.cpp',
    'machine.cpp', 'queue_plan.cpp', 'datagram_codec.cpp', 'probe_port.cpp',
    'af_packet_fanout.cpp',
    dependencies: [boost, dpdk, fmt, pipeline, spdlog, tables, threads],
    override_options: ['unity_size=13'],
  ),
  # DPDK's drivers must find the setsockopt() of af_packet_fanout.cpp.
  link_args: ['-Wl,--undefined=setsockopt', '-Wl,--export-dynamic-symbol=setsockopt'],
  include_directories: root,
  dependencies: [boost, threads],
)
