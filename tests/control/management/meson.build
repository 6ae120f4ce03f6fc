unit_tests += {'management': [files('document_test.cpp', 'logging_test.cpp', 'mistakes_test.cpp',
                                    'overlay_test.cpp', 'settings_test.cpp'), [settings]]}
