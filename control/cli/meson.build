cli11 = dependency('CLI11', include_type: 'system')

# Beast and CLI11 are slow to compile and gain nothing from optimisation here.
cli_shell = static_library(
  'cli_shell', 'client.cpp', 'command_line.cpp',
  cpp_args: '-DSRHEAD_VERSION="@0@"'.format(meson.project_version()),
  dependencies: [base, boost, cli11],
  override_options: ['optimization=0'],
)

srheadctl = executable(
  'srheadctl',
  'body.cpp', 'command.cpp', 'keyboard.cpp', 'main.cpp', 'session.cpp', 'table.cpp', 'unicode.cpp',
  command_sources,
  link_with: cli_shell,
  dependencies: [settings, capture_files, bgp],
  override_options: ['optimization=1', 'unity_size=40'],
  install: true,
)
