"""Runs the model network against an srhead. It needs root."""

import argparse
import resource
import sys
import time
from pathlib import Path

from .description import describe
from .driver import Results, Run, run_seeds
from .features import FEATURES
from .scenario import Scenario
from .verdicts import RULES


def seed_list(text: str) -> list[int]:
    ranges = [part.split("-") for part in text.split(",")]
    return [seed for ends in ranges for seed in range(int(ends[0]), int(ends[-1]) + 1)]


def feature_list(text: str) -> list[str]:
    names = [name for name in text.split(",") if name]
    if unknown := set(names) - set(FEATURES):
        raise argparse.ArgumentTypeError(f"no such feature: {', '.join(sorted(unknown))}")
    return names


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="model", description=__doc__)
    parser.add_argument("program", type=Path, help="the daemon")
    parser.add_argument("--seeds", type=seed_list, default="1-200", help="such as 1-200 or 7,9")
    parser.add_argument("--daemons", type=int, default=16, help="how many run at once")
    parser.add_argument("--features", type=feature_list, default=list(FEATURES),
                        help=f"draw only from these: {', '.join(FEATURES)}")
    parser.add_argument("--without", type=feature_list, default=[], help="never draw these")
    parser.add_argument("--describe", action="store_true", help="print each seed's network")
    parser.add_argument("--show", type=int, default=10, help="the most faults to print in full")
    arguments = parser.parse_args()
    if not arguments.program.is_file():
        parser.error(f"there is no file {arguments.program}")
    if arguments.daemons < 1 or not arguments.seeds:
        parser.error("it takes at least one daemon and one seed")
    return arguments


def print_summary(results: Results, seconds: float) -> None:
    for name, count in sorted(results.counts.items()):
        print(f"{count:9} {name}")
    for rule in (*RULES, None):
        if seeds := sorted({each.seed for each in results.findings if each.rule == rule}):
            print(f"{len(seeds):9} seeds {f'break rule {rule}' if rule else 'stall the daemon'}:",
                  *seeds[:40], *["..."][:len(seeds) > 40])
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"{len({each.seed for each in results.findings})} seeds failed. It took {seconds:.0f} s,"
          f" and {usage.ru_utime + usage.ru_stime:.0f} s of CPU.")


def main() -> int:
    arguments, start = parse_arguments(), time.monotonic()
    run = Run(arguments.program.absolute(),
              [name for name in arguments.features if name not in arguments.without])
    for seed in arguments.seeds if arguments.describe else ():
        print(f"seed {seed}: {describe(Scenario(seed, run.features))}\n", flush=True)
    results = run_seeds(run, arguments.seeds, arguments.daemons)
    for finding in results.findings[:arguments.show]:
        print(finding.text, end="\n\n")
    print_summary(results, time.monotonic() - start)
    return 1 if results.findings else 0


if __name__ == "__main__":
    sys.exit(main())
