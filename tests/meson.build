# Each folder below adds programs to `unit_tests`, as name: [sources, dependencies].
unit_tests = {}

gtest = [dependency('gtest_main', include_type: 'system', required: false, disabler: true),
         dependency('gmock', include_type: 'system', required: false, disabler: true)]

subdir('fastpath')
subdir('fastpath/punt')
subdir('fastpath/ports')
subdir('control/base')
subdir('control/fib/compiler')
subdir('control/routing/policy')
subdir('control/routing/topology')
subdir('control/routing')
subdir('control/protocols/bgp')
subdir('control/protocols/bfd')
subdir('control/management')
subdir('fuzz')

foreach name, parts : unit_tests
  # Tests spend their time in the libraries, so optimising them would only slow the build.
  test(name,
       executable(name + '_test', parts[0], dependencies: [gtest, parts[1]],
                  include_directories: root, build_by_default: false,
                  override_options: ['optimization=0', 'unity_size=16']),
       protocol: 'gtest', timeout: 300)
endforeach
