subdir('policy')
subdir('topology')

routing = declare_dependency(
  link_with: static_library(
    'routing',
    'rib/label_table.cpp', 'rib/next_hop_table.cpp', 'rib/rib.cpp', 'next_hop/compression.cpp',
    'next_hop/egress.cpp', 'next_hop/links.cpp', 'next_hop/own_links.cpp',
    'next_hop/resolution.cpp', 'next_hop/underlay.cpp', 'protection/monitors.cpp',
    'protection/repair_paths.cpp', 'steering/color_choice.cpp', 'steering/group_builder.cpp',
    'steering/link_backups.cpp',
    'steering/list_resolver.cpp', 'steering/local_entries.cpp', 'steering/next_hop_planner.cpp',
    'steering/on_demand.cpp', 'steering/policy_installer.cpp', 'steering/rules.cpp',
    'steering/static_routes.cpp', 'steering/steering.cpp', 'steering/topology_watch.cpp',
    'limits.cpp', 'own_routes.cpp', 'parts.cpp', 'pass.cpp', 'preview.cpp', 'report.cpp', 'router.cpp',
    dependencies: [topology],
    override_options: ['unity_size=16'],
  ),
  dependencies: [topology],
)
