api_needs = [settings, threads]

# Beast is slow to compile, so it stays out of the unity files.
api_http = static_library('api_http', 'http.cpp', dependencies: [bgp, spdlog],
                          override_options: ['unity=off'])

api = declare_dependency(
  link_with: [api_http, static_library(
    'api',
    'background.cpp', 'counters.cpp', 'error.cpp', 'paging.cpp', 'routes.cpp', 'service.cpp',
    'resources/ip_routes.cpp', 'resources/peers.cpp', 'resources/policies.cpp',
    'resources/ports.cpp', 'resources/status.cpp',
    cpp_args: '-DSRHEAD_VERSION="@0@"'.format(meson.project_version()),
    dependencies: api_needs,
    override_options: ['unity_size=12'],
  )],
  dependencies: api_needs,
)
