bgp_family_libraries = [
  static_library(
    'bgp_families',
    'ip_family.cpp', 'rules.cpp',
    'labeled.cpp', 'link_state.cpp', 'sr_policy.cpp', 'unicast.cpp', 'vpn.cpp',
    dependencies: bgp_values, override_options: 'unity_size=16'),
  static_library(
    'bgp_link_state',
    'link_state/element.cpp', 'link_state/link.cpp', 'link_state/list_report.cpp',
    'link_state/nlri.cpp', 'link_state/node.cpp', 'link_state/policy_report.cpp',
    'link_state/policy_reporter.cpp', 'link_state/prefix.cpp', 'link_state/values.cpp',
    dependencies: [bgp_values, spdlog], override_options: 'unity_size=16'),
]
