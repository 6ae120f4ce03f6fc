bgp_link_state = declare_dependency(
  link_with: static_library(
    'bgp_link_state',
    'element.cpp', 'link.cpp', 'list_report.cpp', 'policy_report.cpp', 'values.cpp',
    dependencies: bgp_codec),
  dependencies: bgp_codec,
)
