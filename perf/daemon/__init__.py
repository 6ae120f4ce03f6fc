"""Measurements of the whole daemon, from outside. They borrow the system tests' harness."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[2] / "tests" / "system"))
