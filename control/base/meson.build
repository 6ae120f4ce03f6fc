base = declare_dependency(
  link_with: static_library('base', 'address.cpp', 'prefix.cpp', 'sid.cpp', 'text.cpp', 'vpn.cpp',
                            include_directories: root, dependencies: fmt),
  include_directories: root,
  dependencies: fmt,
)
