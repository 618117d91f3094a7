"""Results as text for a terminal."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable, Sequence

from faircut.analysis.alternatives import Alternatives
from faircut.control import Progress
from faircut.model import Lottery, Plan
from faircut.text import amount, listed, percent

_MOST_ROWS = 40
_PROGRESS_SECONDS = 2.0


def warn(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Users' text could hold a terminal's control codes."""
    return "".join(mark if mark.isprintable() or mark == "\n" else " " for mark in text)


class ProgressPrinter:
    """Prints news to standard error, and only once the work has taken long enough to wonder about."""

    def __init__(self) -> None:
        self._next = time.monotonic() + _PROGRESS_SECONDS
        self._last_line = self._last_note = ""

    def __call__(self, progress: Progress) -> None:
        if time.monotonic() < self._next:
            return
        best = "" if progress.cost is None else f": best {amount(progress.cost)}"
        bound = f", none below {amount(progress.lower_bound)}" if progress.lower_bound else ""
        line = progress.message + best + bound
        if line != self._last_line:
            self._next, self._last_line = time.monotonic() + _PROGRESS_SECONDS, line
            warn(line)
        if progress.note and progress.note != self._last_note:
            self._last_note = progress.note
            warn(f"{progress.note} Ctrl+C keeps the best so far.")


def table(header: Sequence[str], rows: Iterable[Sequence[object]], most: int = _MOST_ROWS) -> str:
    """Align cells in columns. A long table is cut short, and says so."""
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    shown = cells[: most + 1]
    widths = [max(len(row[at]) for row in shown) for at in range(len(header))]
    lines = ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in shown]
    if len(cells) > len(shown):
        lines.append(f"... and {len(cells) - len(shown):,} more; --out and --json give them all.")
    return "\n".join(lines) if len(cells) > 1 else ""


def group_table(plan: Plan) -> str:
    groups = (
        (
            g.name,
            amount(g.protected),
            amount(g.required),
            amount(g.total),
            percent(g.share) + ("" if g.met else " short"),
        )
        for g in plan.groups
    )
    return table(["Group", "Protected", "Needed", "Of", "Share"], groups, 100)


def alternatives_table(found: Alternatives) -> str:
    best, name = set(found.best.closed), found.best.network.link_name
    rows = (
        (
            at,
            amount(plan.cost),
            len(plan.protected),
            listed((name(link) for link in plan.closed if link not in best), 3),
        )
        for at, plan in enumerate(found.plans, start=1)
    )
    return table(["Alternative", "Cost", "Regions protected", "Closes instead"], rows, len(found.plans))


def lottery_table(lottery: Lottery) -> str:
    rows = (
        (at + 1, percent(lottery.probabilities[at]), amount(plan.cost), len(plan.closed), len(plan.protected))
        for at, plan in enumerate(lottery.plans)
    )
    return table(["Plan", "Probability", "Cost", "Links closed", "Regions protected"], rows)
