version_argument = '-DSRHEAD_VERSION="@0@"'.format(meson.project_version())

# CLI11 is slow to compile and gains nothing from optimisation.
daemon_arguments = static_library(
  'daemon_arguments',
  'arguments.cpp',
  cpp_args: version_argument,
  dependencies: [base, dependency('CLI11', include_type: 'system')],
  override_options: ['optimization=0'],
)

# The sanitizers bring their own.
allocator = []
if get_option('b_sanitize') == 'none'
  allocator = declare_dependency(sources: 'allocator.cpp', dependencies: dependency('jemalloc'))
endif

srhead = executable(
  'srhead',
  'main.cpp',
  'credentials.cpp',
  'privileges.cpp',
  'publisher.cpp',
  'supervisor.cpp',
  cpp_args: version_argument,
  link_with: daemon_arguments,
  dependencies: [allocator, api, bgp, compiler, kernel, inspect, ports, libsystemd, bfd, pipeline, routing,
                 settings, spdlog],
  install: true,
)
