"""What a section of the benchmark hands back, and how it is shown."""

import statistics
from dataclasses import asdict, dataclass
from pathlib import Path


@dataclass
class Options:
    build: Path
    runs: int
    vpp: Path | None  # the folder that holds vpp and vppctl


@dataclass
class Figure:
    """One measured quantity, with a sample from each run. A target applies to every sample."""
    name: str
    unit: str
    samples: list[float]
    at_least: float | None = None
    at_most: float | None = None

    @property
    def median(self) -> float:
        return statistics.median(self.samples)

    @property
    def met(self) -> bool | None:
        if self.at_least is None and self.at_most is None:
            return None
        return ((self.at_least is None or min(self.samples) >= self.at_least)
                and (self.at_most is None or max(self.samples) <= self.at_most))

    def as_json(self) -> dict[str, object]:
        return {**asdict(self), "median": self.median, "met": self.met}


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def row(figure: Figure) -> list[str]:
    limits = [f"{sign} {number(limit)}"
              for sign, limit in ((">=", figure.at_least), ("<=", figure.at_most))
              if limit is not None]
    return [figure.name, number(figure.median), figure.unit,
            f"{number(min(figure.samples))} to {number(max(figure.samples))}", ", ".join(limits),
            {None: "", True: "met", False: "MISSED"}[figure.met]]


def table(figures: list[Figure]) -> str:
    rows = [["Figure", "Median", "Unit", "Spread", "Target", ""], *map(row, figures)]
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join(
        "  ".join(f"{cell:{side}{width}}"
                  for cell, side, width in zip(cells, "<><<<<", widths)).rstrip()
        for cells in rows)
