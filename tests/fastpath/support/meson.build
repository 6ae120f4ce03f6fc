# Also used by perf/.
frames = declare_dependency(
  link_with: static_library('frames', 'frames.cpp', 'mbufs.cpp', dependencies: [dpdk, net],
                            build_by_default: false),
  dependencies: net,
)
