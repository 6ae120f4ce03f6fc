unit_tests += {'bfd': [
  files('detector_test.cpp', 'initiator_test.cpp', 'packet_test.cpp', 'single_hop_test.cpp'),
  [bfd, pipeline],
]}
