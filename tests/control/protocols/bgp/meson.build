bgp_vectors = declare_dependency(
  compile_args: '-DBGP_VECTORS="@0@/../shared/vectors/bgp.json"'.format(meson.project_source_root()),
  dependencies: dependency('nlohmann_json', include_type: 'system'),
)

unit_tests += {
  'bgp_codec': [files('codec/policy_vectors_test.cpp', 'codec/round_trip_test.cpp',
                      'codec/route_vectors_test.cpp', 'codec/tunnel_test.cpp',
                      'codec/update_test.cpp', 'session/fsm_test.cpp'), [bgp, bgp_vectors]],
  'bgp_link_state': [files('families/link_state/element_test.cpp', 'families/link_state/policy_report_test.cpp',
                           'families/link_state/vectors_test.cpp'), [bgp, bgp_vectors]],
  'bgp_rib': [files('rib/damping_test.cpp', 'rib/decision_test.cpp', 'rib/feed_test.cpp', 'rib/intake_test.cpp',
                    'rib/restart_test.cpp'), [bgp]],
}
