# Only its libraries, since the headers need no compiler flags.
abseil = dependency('absl_btree').partial_dependency(link_args: true, links: true)

base = declare_dependency(
  link_with: static_library('base', 'address.cpp', 'prefix.cpp', 'sid.cpp', 'text.cpp', 'vpn.cpp',
                            include_directories: root, dependencies: fmt),
  include_directories: root,
  dependencies: [abseil, fmt],
)
