unit_tests += {'net': [files('containers_test.cpp', 'values_test.cpp'), [net]]}
