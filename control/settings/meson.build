libsystemd = dependency('libsystemd', include_type: 'system')
json = dependency('nlohmann_json', include_type: 'system')
settings_needs = [bgp, policy, plan, spdlog, json]

settings = declare_dependency(
  link_with: static_library(
    'settings',
    'document.cpp', 'encoding.cpp', 'input.cpp', 'log_filter.cpp', 'logging.cpp', 'printable.cpp',
    'problems.cpp', 'scalars.cpp', 'schema.cpp',
    'settings.cpp', 'sections/bgp.cpp', 'sections/peers.cpp', 'sections/policies.cpp',
    'sections/ports.cpp', 'sections/references.cpp', 'sections/routes.cpp', 'sections/rules.cpp',
    'sections/segments.cpp', 'sections/srv6.cpp', 'sections/system.cpp', 'sections/vrfs.cpp',
    'sections/liveness.cpp',
    dependencies: [settings_needs, dependency('yaml-0.1', include_type: 'system'), libsystemd],
    override_options: ['unity_size=12'],
  ),
  dependencies: settings_needs,
)
