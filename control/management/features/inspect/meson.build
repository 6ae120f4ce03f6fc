libpcap = dependency('libpcap', include_type: 'system')

# Apart, so that srheadctl needs no DPDK.
capture_files = declare_dependency(
  link_with: static_library('capture_files', 'pcap.cpp', 'pcapng.cpp', dependencies: [libpcap, base]),
  dependencies: base,
)

inspect = declare_dependency(
  link_with: static_library(
    'inspect',
    'dissection.cpp', 'dry_run.cpp', 'journey.cpp', 'packet.cpp', 'replay.cpp',
    dependencies: [capture_files, compiler, dpdk, ports, pipeline, routing],
  ),
  dependencies: capture_files,
)
