bgp_rib_library = static_library(
  'bgp_rib',
  'admission.cpp', 'backlog.cpp', 'decision.cpp', 'domain_edge.cpp', 'export_rules.cpp', 'feed.cpp',
  'imports.cpp', 'intake.cpp', 'next_hop.cpp', 'next_hop_tracker.cpp', 'own_next_hop.cpp',
  'own_paths.cpp', 'path_status.cpp', 'restart_helper.cpp', 'rib.cpp', 'table.cpp',
  dependencies: [bgp_values, spdlog], override_options: 'unity_size=16')
