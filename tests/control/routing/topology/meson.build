unit_tests += {'topology': [files('areas_test.cpp', 'planner_test.cpp', 'sids_test.cpp'), [topology]]}
