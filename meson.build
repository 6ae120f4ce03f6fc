project(
  'srhead',
  'cpp',
  version: '0.1.0',
  meson_version: '>= 1.0',
  default_options: [
    'buildtype=release',
    'b_ndebug=if-release',  # Abseil's assertions cost its B-trees two thirds of their speed
    'cpp_std=c++20',
    'warning_level=2',
    # Parsing the heavy library headers once for several files keeps builds and clang-tidy quick.
    'unity=on',
    'unity_size=8',
  ],
)

add_project_arguments('-Wshadow', '-Wconversion', '-Wno-sign-conversion',
                      '-Wno-missing-field-initializers', language: 'cpp')

# Meson compiles static libraries with -fPIC, under which GCC would inline no function of theirs.
add_project_arguments('-fno-semantic-interposition', language: 'cpp')

# When it optimises, GCC 12 sees overflows in fmt 9's buffers that are not there.
if get_option('optimization') != '0'
  add_project_arguments(meson.get_compiler('cpp').get_supported_arguments('-Wno-stringop-overflow'),
                        language: 'cpp')
endif

# From 1.4 on, Meson has libstdc++ check every index, which the workers would pay for.
if meson.version().version_compare('>= 1.4') and get_option('optimization') != '0'
  add_project_arguments('-U_GLIBCXX_ASSERTIONS', language: 'cpp')
endif

root = include_directories('.')

boost = dependency('boost', version: '>= 1.81', include_type: 'system')
dpdk = dependency('libdpdk', version: '>= 22.11', include_type: 'system')
fmt = dependency('fmt', include_type: 'system')
spdlog = dependency('spdlog', include_type: 'system')
tbb = dependency('tbb', include_type: 'system')
threads = dependency('threads')

subdir('fastpath')
subdir('control')
subdir('config')
subdir('docs/man')
subdir('tests')
subdir('perf')
