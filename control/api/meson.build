api_needs = [settings, routing, compiler, bgp, inspect, ports, bfd, threads]

# Beast is slow to compile, so it stays out of the other unity files.
api_http = static_library('api_http', 'http.cpp', 'http_connection.cpp',
                          dependencies: [bgp_values, spdlog])

api = declare_dependency(
  link_with: [api_http, static_library(
    'api',
    'background.cpp', 'binding_keeper.cpp', 'counters.cpp', 'editor.cpp', 'error.cpp',
    'event_log.cpp', 'openapi.cpp', 'outcome.cpp', 'paging.cpp', 'routes.cpp', 'service.cpp',
    'stored_peers.cpp', 'writable.cpp',
    'resources/changes.cpp', 'resources/clearing.cpp', 'resources/events.cpp',
    'resources/ip_routes.cpp', 'resources/metrics.cpp', 'resources/peers.cpp',
    'resources/policies.cpp', 'resources/ports.cpp', 'resources/rules.cpp', 'resources/status.cpp',
    'resources/liveness.cpp',
    'resources/topology.cpp',
    'resources/capture.cpp', 'resources/decisions.cpp', 'resources/explain.cpp',
    cpp_args: '-DSRHEAD_VERSION="@0@"'.format(meson.project_version()),
    dependencies: api_needs,
    override_options: ['unity_size=12'],
  )],
  dependencies: api_needs,
)
