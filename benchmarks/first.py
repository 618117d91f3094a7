"""A first `faircut solve` on a new computer, where nothing is compiled, beside a later one."""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from argparse import Namespace

import faircut
from benchmarks.measuring import heading, line, wanted

_REPEATS = 3
_COMMAND = "import sys; from faircut.cli.main import main; sys.exit(main(sys.argv[1:]))"


def run(args: Namespace) -> None:
    heading("Sample", "First (s)", "Later (s)", "Ratio", "First status", "Same plan")
    with tempfile.TemporaryDirectory() as full:
        compiling, _ = _timed(full, "from faircut.solvers.compiling import warm_up; warm_up()")
        for name in filter(lambda name: wanted(name, args.names), faircut.sample_titles()):
            words, firsts, laters = (_COMMAND, "solve", "--sample", name, "--json"), [], []
            for _ in range(_REPEATS):
                with tempfile.TemporaryDirectory() as empty:
                    firsts.append(_timed(empty, *words))
                laters.append(_timed(full, *words))
            first, later = (statistics.median(seconds for seconds, _ in runs) for runs in (firsts, laters))
            plans = [json.loads(output) for _, output in firsts + laters]
            same = all(plan["closed"] == plans[0]["closed"] for plan in plans)
            line(name, first, later, first / later, plans[0]["status"], "yes" if same else "no")
    print(f"\nEach is the median of {_REPEATS} runs. Compiling everything takes {compiling:.0f} s.")


def _timed(cache: str, *words: str) -> tuple[float, bytes]:
    environment, began = os.environ | {"FAIRCUT_CACHE": cache, "FAIRCUT_WAIT_FOR_COMPILER": ""}, time.perf_counter()
    done = subprocess.run([sys.executable, "-c", *words], env=environment, capture_output=True, check=True)
    return time.perf_counter() - began, done.stdout
