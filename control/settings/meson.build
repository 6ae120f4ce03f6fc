libsystemd = dependency('libsystemd', include_type: 'system')
json = dependency('nlohmann_json', include_type: 'system')
settings_needs = [bgp_values, policy, plan, spdlog, json]

settings = declare_dependency(
  link_with: static_library(
    'settings',
    'differences.cpp', 'document.cpp', 'encoding.cpp', 'input.cpp', 'ledger.cpp', 'log_filter.cpp',
    'logging.cpp', 'objects.cpp', 'printable.cpp', 'problems.cpp', 'scalars.cpp', 'schema.cpp',
    'store.cpp',
    'settings.cpp', 'sections/bgp.cpp', 'sections/peers.cpp', 'sections/policies.cpp',
    'sections/ports.cpp', 'sections/references.cpp', 'sections/routes.cpp', 'sections/rules.cpp',
    'sections/segments.cpp', 'sections/srv6.cpp', 'sections/system.cpp', 'sections/vrfs.cpp',
    'sections/dynamic_paths.cpp', 'sections/topology.cpp',
    'sections/liveness.cpp', 'sections/limits.cpp',
    dependencies: [settings_needs, libsystemd, dependency('sqlite3', include_type: 'system'),
                   dependency('yaml-0.1', include_type: 'system')],
    override_options: ['unity_size=14'],
  ),
  dependencies: settings_needs,
)
