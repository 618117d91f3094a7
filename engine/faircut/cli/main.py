"""Run one command, and turn its outcome into output and an exit status."""

from __future__ import annotations

import importlib
import io
import json
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from faircut.cli.options import build_parser
from faircut.control import Control
from faircut.errors import Cancelled, FairCutError, Infeasible, InputError, Undecided

FAILED, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130
# Imported on demand, so that --help and a mistyped option answer at once.
COMMANDS = {
    **dict.fromkeys(("samples", "inspect", "solve", "lottery", "draw"), "faircut.cli.commands"),
    **dict.fromkeys(("curve", "evaluate", "what-if", "sweep"), "faircut.cli.analyses"),
    "spread": "faircut.cli.spreading",
    "strengthen": "faircut.cli.strengthen",
}
_OF_ANY_FILE = ("layer", "crs", "encoding", "decimal")


def main(words: Sequence[str]) -> int:
    """Return 0 for a result, 2 for bad input, and 3 if no plan can meet the goal."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    parser = build_parser()
    args = parser.parse_args(words)
    if args.command not in COMMANDS:
        parser.error("start the window with the `faircut` command.")
    from faircut.cli.reports import ProgressPrinter, printable, warn

    command = getattr(importlib.import_module(COMMANDS[args.command]), args.command.replace("-", "_"))
    control = Control(ProgressPrinter())
    try:
        with _stopping_on_interrupt(control):
            data, paragraphs = command(args, control)
        print(json.dumps(data, allow_nan=False) if args.json else printable("\n\n".join(filter(None, paragraphs))))
    except (Cancelled, KeyboardInterrupt):
        warn("faircut: stopped.")
        return INTERRUPTED
    except BrokenPipeError:
        return FAILED
    except (FairCutError, OSError) as error:
        placed = isinstance(error, Undecided) and error.option in _OF_ANY_FILE
        warn(f"faircut: {error}{' Put the option right after that file.' * placed}")
        return (
            NO_PLAN
            if isinstance(error, Infeasible)
            else BAD_INPUT
            if isinstance(error, InputError | OSError)
            else FAILED
        )
    return 0


@contextmanager
def _stopping_on_interrupt(control: Control) -> Iterator[None]:
    """Ctrl+C acts as Stop, which keeps the best result so far."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, lambda *_: control.stop())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
