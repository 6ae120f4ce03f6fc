unit_tests += {
  'io': [files('device_plan_test.cpp', 'exhaustion_test.cpp', 'host_channel_test.cpp',
               'host_class_test.cpp', 'machine_test.cpp', 'queue_plan_test.cpp'),
         [dpdk, fmt, io, net, rig]],
  # Apart, because it replaces DPDK's ethdev calls.
  'nic': [files('fake_nic.cpp', 'nic_test.cpp'), [dpdk, io, rig]],
}
