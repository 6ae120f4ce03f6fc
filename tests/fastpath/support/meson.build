# Also used by perf/.
frames = declare_dependency(
  link_with: static_library('frames', 'frames.cpp', 'mbufs.cpp', dependencies: [dpdk, net],
                            build_by_default: false),
  dependencies: net,
)

rig = declare_dependency(
  link_with: static_library('rig', 'rig.cpp', dependencies: [compile, frames, gtest, pipeline],
                            build_by_default: false, override_options: ['optimization=0']),
  dependencies: [compile, frames, pipeline, threads],
)
