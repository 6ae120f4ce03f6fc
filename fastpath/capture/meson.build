capture = declare_dependency(
  link_with: static_library(
    'capture',
    'capture.cpp',
    dependencies: [dpdk, punt],
    override_options: ['unity_size=8'],
  ),
  dependencies: [punt],
)
