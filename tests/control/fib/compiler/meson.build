unit_tests += {'compiler': [
  files('buckets_test.cpp', 'compiler_test.cpp', 'exhaustion_test.cpp', 'stress_test.cpp'),
  [dpdk, rig],
]}
