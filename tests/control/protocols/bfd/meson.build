unit_tests += {'liveness': [
  files('detector_test.cpp', 'initiator_test.cpp', 'packet_test.cpp', 'single_hop_test.cpp'),
  [liveness, pipeline],
]}
