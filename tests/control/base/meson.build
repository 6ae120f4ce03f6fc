unit_tests += {'base': [files('containers_test.cpp', 'values_test.cpp'), [base]]}
