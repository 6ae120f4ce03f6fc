"""The parts of perf/soak."""
