unit_tests += {'topology': [files('planner_test.cpp'), [topology]]}
