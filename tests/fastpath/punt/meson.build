unit_tests += {'punt': [
  files('hold_queue_test.cpp', 'host_channel_test.cpp', 'host_class_test.cpp'),
  [dpdk, fmt, punt, rig],
]}
