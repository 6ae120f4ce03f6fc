subdir('support')

unit_tests += {'fastpath': [
  files('pipeline/icmp_test.cpp', 'pipeline/ingress_test.cpp', 'pipeline/mpls_test.cpp',
        'pipeline/rules_test.cpp', 'pipeline/srv6_test.cpp', 'pipeline/variants_test.cpp',
        'pipeline/delivery_test.cpp', 'pipeline/reroute_test.cpp', 'tables/classifier_test.cpp',
        'tables/prefix_table_test.cpp'),
  [rig],
]}

test('vector_paths_keep_to_themselves', find_program('pipeline/check-vector-path'), args: vector_paths)
