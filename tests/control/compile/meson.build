unit_tests += {'compile': [files('buckets_test.cpp', 'compiler_test.cpp'), [rig]]}
