# When it optimises, GCC 12 sees overreads in copies of Boost's small_vector that are not there.
compile_arguments = []
if get_option('optimization') != '0'
  compile_arguments = meson.get_compiler('cpp').get_supported_arguments('-Wno-stringop-overread')
endif

compiler = declare_dependency(
  link_with: static_library(
    'compiler', 'adjacencies.cpp', 'backlog.cpp', 'buckets.cpp', 'compiler.cpp', 'entries.cpp',
    'group_compiler.cpp', 'counters.cpp', 'node_setup.cpp', 'reclaimer.cpp', 'rewrites.cpp',
    'rules.cpp', 'slots.cpp', 'standby.cpp',
    cpp_args: compile_arguments,
    dependencies: [plan, spdlog, tables], override_options: ['unity_size=16']),
  dependencies: [plan, tables],
)
