"""How long a link failure takes to repair, on a topology of a carrier's size."""

import json
import os
import subprocess

from perf.figure import Figure, Options

TARGET = "perf/topology/topology_bench"


def measure(options: Options) -> list[Figure]:
    """Each run has another network. The last figure shows what TBB's other threads gain."""
    def runs(threads: int) -> list[dict[str, dict[str, float]]]:
        program = options.build / TARGET
        return [json.loads(subprocess.check_output([program, str(seed), str(threads)]))
                for seed in range(1, options.runs + 1)]

    parallel, serial = runs(len(os.sched_getaffinity(0))), runs(1)
    figures = []
    for link in ("own", "remote"):
        for key, name, unit, limit in (("moved", "policies on it", "policies", None),
                                       ("urgent", "highest priority repaired", "ms", 50),
                                       ("all", "all repaired", "ms", 1000),
                                       ("settled", "TI-LFA renewed too", "ms", None)):
            figures.append(Figure(f"Busiest {link} link fails: {name}", unit,
                                  [run[link][key] for run in parallel], at_most=limit))
    return [*figures, Figure("Busiest own link fails: all repaired, with one thread", "ms",
                             [run["own"]["all"] for run in serial])]
