# Each folder below adds programs to `unit_tests`, as name: [sources, dependencies].
unit_tests = {}

gtest = [dependency('gtest_main', include_type: 'system', required: false, disabler: true),
         dependency('gmock', include_type: 'system', required: false, disabler: true)]

subdir('control/host')
subdir('fastpath')
subdir('fastpath/io')
subdir('control/compile')
subdir('control/liveness')
subdir('control/net')
subdir('control/bgp')
subdir('control/policy')
subdir('control/topology')
subdir('control/routing')
subdir('control/settings')
subdir('fuzz')

foreach name, parts : unit_tests
  # Tests spend their time in the libraries, so optimising them would only slow the build.
  test(name,
       executable(name + '_test', parts[0], dependencies: [gtest, parts[1]],
                  include_directories: root, build_by_default: false,
                  override_options: ['optimization=0', 'unity_size=16']),
       protocol: 'gtest', timeout: 300)
endforeach
