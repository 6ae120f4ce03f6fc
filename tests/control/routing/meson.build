unit_tests += {
  'routing': [
    files('compression_test.cpp', 'installed_plan.cpp', 'order_test.cpp', 'policies_test.cpp',
          'protection_test.cpp', 'route_map_test.cpp', 'steering_test.cpp', 'topology_test.cpp',
          'domain_test.cpp', 'recursion_test.cpp', 'tunnels_test.cpp'),
    [routing],
  ],
}
