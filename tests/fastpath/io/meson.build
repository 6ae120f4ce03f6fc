unit_tests += {'io': [files('host_channel_test.cpp', 'machine_test.cpp', 'queue_plan_test.cpp'),
                      [io, net]]}
