"""srhead, its peers and its neighbours in network namespaces, for the demo, tests/ and perf/."""
