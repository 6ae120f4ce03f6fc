bfd = declare_dependency(
  link_with: static_library(
    'bfd', 'addressing.cpp', 'detector.cpp', 'detector_thread.cpp', 'initiator.cpp',
    'packet.cpp', 'restorer.cpp', 'service.cpp', 'single_hop.cpp',
    dependencies: [boost, compiler, pipeline, routing, spdlog, threads]),
  dependencies: [policy, tables],
)
