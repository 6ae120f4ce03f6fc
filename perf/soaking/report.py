"""The figures and verdicts of a soak."""

from dataclasses import asdict, dataclass, field

from .memory import Sample


@dataclass
class Report:
    figures: dict[str, int] = field(default_factory=dict)
    checks: dict[str, bool] = field(default_factory=dict)
    series: list[Sample] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return all(self.checks.values())

    def as_json(self) -> dict[str, object]:
        return {**asdict(self), "passed": self.passed}

    def __str__(self) -> str:
        return "\n".join([
            "", *(f"{value:>13,}  {name}" for name, value in self.figures.items()),
            "", *(f"{'ok' if held else 'FAILED':>13}  {claim}"
                  for claim, held in self.checks.items()),
            "", f"The soak {'passed' if self.passed else 'FAILED'}."])
