unit_tests += {
  'ports': [files('device_plan_test.cpp', 'exhaustion_test.cpp', 'machine_test.cpp',
                  'queue_plan_test.cpp'), [base, dpdk, fmt, ports, rig]],
  # Apart, because it replaces DPDK's ethdev calls.
  'nic': [files('fake_nic.cpp', 'nic_test.cpp'), [dpdk, ports, rig]],
}
