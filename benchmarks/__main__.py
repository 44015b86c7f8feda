"""`python -m benchmarks [NAME ...]` prints a Markdown table, and exits with 1 if a target is missed."""

import os
import sys
from importlib import import_module

SUITES = (
    "tendon",
    "fit",
    "ensemble",
    "coverage",
    "unknown_model",
    "counting",
    "traffic",
    "reading",
    "channels",
    "cracks",
    "markov",
    "systems",
    "structure",
    "service",
    "cluster",
    "soak",
)


def main(names: list[str]) -> int:
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"))
    print("| Measure | Result | Target | From |\n|---|---|---|---|")
    missed = False
    for name in names or SUITES:
        for figure in import_module(f"benchmarks.{name}").measure():
            verdict = "" if figure.is_met else " **missed**"
            print(f"| {figure.name} | {figure.result} | {figure.target}{verdict} | {figure.detail} |", flush=True)
            missed |= not figure.is_met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
