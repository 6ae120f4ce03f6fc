"""The sections of perf/run that measure the whole daemon."""

from collections.abc import Callable, Iterator
from pathlib import Path

from perf.figure import Figure, Options
from perf.forwarding import cost

from . import policy_scale, protection, route_scale, shares, throughput
from .rig import CPUS, TARGET

Section = tuple[Callable[[Options], list[Figure]], list[str]]


def section(measure: Callable[[Path, int], Iterator[Figure]]) -> Section:
    return lambda options: list(measure(options.build / TARGET, options.runs)), [TARGET]


def looping(options: Options) -> list[Figure]:
    def pipeline(workload: str) -> tuple[list[float], float]:
        result = cost.bench(options.build, workload, f"--cpus={CPUS[-1]}",
                            f"--samples={options.runs}", f"--seconds={throughput.TURN_SECONDS}")
        return result["ticks"], result["tsc_hz"]

    return list(throughput.measure(options.build / TARGET, options.runs, pipeline))


SECTIONS: dict[str, Section] = {
    "policies": section(policy_scale.measure),
    "routes": section(route_scale.measure),
    "vrfs": section(route_scale.measure_vrfs),
    "changes": section(throughput.measure_changes),
    "protection": section(protection.measure),
    "shares": section(shares.measure),
    "looping": (looping, [TARGET, cost.TARGET]),
    "looping-workers": section(throughput.measure_workers),
}
