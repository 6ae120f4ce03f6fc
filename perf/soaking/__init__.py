"""The parts of perf/soak."""

import perf.daemon  # noqa: F401  (it puts the harness on the path)
