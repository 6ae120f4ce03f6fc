unit_tests += {'policy': [files('binding_sids_test.cpp', 'candidate_path_test.cpp', 'selection_test.cpp'), [policy]]}
