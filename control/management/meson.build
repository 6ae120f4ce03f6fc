subdir('config')
subdir('store')
subdir('rest')
subdir('features')

# Folders share libraries, since each unity file parses the same heavy headers again.
libsystemd = dependency('libsystemd', include_type: 'system')
json = dependency('nlohmann_json', include_type: 'system')
settings_needs = [bgp_values, policy, plan, spdlog, json]

# The configuration file and the stored state, for both programs.
settings = declare_dependency(
  link_with: static_library(
    'settings', config_sources, store_sources, reader_sources,
    dependencies: [settings_needs, libsystemd, dependency('sqlite3', include_type: 'system'),
                   dependency('yaml-0.1', include_type: 'system')],
    override_options: ['unity_size=18'],
  ),
  dependencies: settings_needs,
)

# REST and the metrics, for the daemon.
api_needs = [settings, routing, compiler, bgp, inspect, ports, bfd, threads]
api = declare_dependency(
  link_with: [http_server, static_library(
    'api', rest_sources, resource_sources, 'service.cpp',
    cpp_args: '-DSRHEAD_VERSION="@0@"'.format(meson.project_version()),
    dependencies: api_needs,
    override_options: ['unity_size=24'],
  )],
  dependencies: api_needs,
)
