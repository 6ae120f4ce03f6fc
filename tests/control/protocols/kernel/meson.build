unit_tests += {'host': [files('hold_queue_test.cpp'), [host]]}
