punt = declare_dependency(
  link_with: static_library(
    'punt',
    'datagram_codec.cpp', 'hold_queue.cpp', 'host_channel.cpp', 'host_class.cpp', 'host_outlet.cpp',
    'probe_port.cpp', 'relay.cpp',
    dependencies: [boost, dpdk, pipeline, spdlog, threads],
    override_options: ['unity_size=8'],
  ),
  dependencies: [boost, tables, threads],
)
