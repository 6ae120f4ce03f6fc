unit_tests += {'settings': [files('document_test.cpp', 'ledger_test.cpp', 'logging_test.cpp',
                                  'mistakes_test.cpp', 'settings_test.cpp'), [settings]]}
