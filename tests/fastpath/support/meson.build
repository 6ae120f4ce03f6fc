# Also used by perf/.
frames = declare_dependency(
  link_with: static_library('frames', 'frames.cpp', 'mbufs.cpp', dependencies: [dpdk, base],
                            build_by_default: false),
  dependencies: base,
)

rig = declare_dependency(
  link_with: static_library('rig', 'rig.cpp', dependencies: [compiler, frames, gtest, pipeline],
                            build_by_default: false, override_options: ['optimization=0']),
  dependencies: [compiler, frames, pipeline, threads],
)
