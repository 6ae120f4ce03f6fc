bgp_rib = declare_dependency(
  link_with: static_library(
    'bgp_rib',
    'admission.cpp', 'backlog.cpp', 'decision.cpp', 'domain_edge.cpp', 'export_rules.cpp',
    'feed.cpp', 'intake.cpp', 'next_hop.cpp', 'own_next_hop.cpp',
    'origination.cpp', 'policy_reporter.cpp', 'restart_helper.cpp', 'rib.cpp',
    'table.cpp', 'next_hop_tracker.cpp',
    dependencies: [bgp_link_state, spdlog], override_options: 'unity_size=16'),
  dependencies: bgp_link_state,
)
