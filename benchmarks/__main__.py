"""`python -m benchmarks NAME`."""

from __future__ import annotations

import argparse
import importlib
from pathlib import Path

_BENCHMARKS = {
    "solvers": "auto beside the textbook MILP on SCIP, CP-SAT, HiGHS or CBC",
    "first": "a first solve, with nothing compiled, beside a later one",
    "growth": "time to a first plan, and memory, from 10,000 to 100,000 regions",
    "lotteries": "the time to a proved lottery, with and without tabu search",
    "methods": "the paper's methods beside auto, on the samples",
    "stopping": "how promptly each method obeys Stop and the time limit",
    "importing": "layers to a graph, beside geopandas.overlay",
    "rasters": "100 million cells summed into 3,000 regions",
    "spread": "1,000 runs of four plans, beside SciPy's Dijkstra, and peak memory",
    "window": "launch, frame rate, and stalls of the event loop",
}
_RIVALS = ["scip", "cp-sat", "highs", "scip-1", "cbc"]


def main() -> None:
    listing = "\n".join(f"  {name:10} {about}" for name, about in _BENCHMARKS.items())
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks", epilog=listing, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("benchmark", choices=_BENCHMARKS)
    parser.add_argument("names", nargs="*", help="only the cases whose names start so; 'hard' for the hard ones")
    parser.add_argument("--cases", type=Path, metavar="FOLDER", help="these cases, not the samples and generated ones")
    parser.add_argument("--fresh", type=int, default=0, metavar="N", help="N new outbreaks and targets for each case")
    parser.add_argument("--time-limit", type=float, default=30, metavar="S")
    parser.add_argument(
        "--rivals", nargs="*", default=_RIVALS[:-1], choices=_RIVALS, help="default: all but cbc; scip-1 has one thread"
    )
    parser.add_argument(
        "--rival-limit",
        type=float,
        metavar="S",
        help="solvers: to save time, a rival gets only this long where auto has a proof,\n"
        "and no longer than another rival's proof took",
    )
    parser.add_argument("--project", help="window: measure on this saved project, not on generated maps")
    args = parser.parse_intermixed_args()
    importlib.import_module(f"benchmarks.{args.benchmark}").run(args)


if __name__ == "__main__":
    main()
