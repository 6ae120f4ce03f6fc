rest_sources = files('background.cpp', 'error.cpp', 'openapi.cpp', 'paging.cpp', 'routes.cpp',
                     'writable.cpp')

# Beast is slow to compile, so it stays out of the other unity files.
http_server = static_library('http_server', 'http.cpp', 'http_connection.cpp',
                             dependencies: [bgp_values, spdlog])
