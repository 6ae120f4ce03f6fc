bgp_link_state = declare_dependency(
  link_with: static_library(
    'bgp_link_state',
    'element.cpp', 'link.cpp', 'list_report.cpp', 'node.cpp', 'policy_report.cpp', 'prefix.cpp',
    'values.cpp',
    dependencies: bgp_codec),
  dependencies: bgp_codec,
)
