unit_tests += {'net': [files('values_test.cpp'), [net]]}
