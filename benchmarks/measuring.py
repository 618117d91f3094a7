"""Run work in a fresh process, watching its memory, and print tables."""

from __future__ import annotations

import contextlib
import multiprocessing
import time
from collections.abc import Callable, Sequence
from typing import Any

import psutil

Send = Callable[[Any], None]

STARTED = "started"


def measured(work: Callable[..., None], *arguments: Any, patience: float = 3600) -> tuple[list[Any], float]:
    """Call `work(send, *arguments)`. Return what it sent, and the peak megabytes of it and its children.

    It is killed `patience` seconds after it sends `STARTED`.
    """
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=work, args=(sender.send, *arguments))
    process.start()
    sender.close()
    watched, messages, peak, deadline = psutil.Process(process.pid), [], 0, float("inf")
    with contextlib.suppress(EOFError):
        while time.monotonic() < deadline:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(part.memory_info().rss for part in (watched, *watched.children(recursive=True))))
            while receiver.poll(0.05) and time.monotonic() < deadline:
                message = receiver.recv()
                if message != STARTED:
                    messages.append(message)
                    break
                deadline = time.monotonic() + patience
    with contextlib.suppress(psutil.Error):
        for part in (*watched.children(recursive=True), watched):
            part.kill()
    process.join()
    if process.exitcode == 1:
        raise RuntimeError(f"{work.__name__} failed, as it says above.")
    return messages, peak / 1e6


def heading(*titles: str) -> None:
    print(f"\n| {' | '.join(titles)} |\n|{'---|' * len(titles)}", flush=True)


def line(*cells: object) -> None:
    """One row of a Markdown table."""
    print(f"| {' | '.join(map(_written, cells))} |", flush=True)


def _written(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell:.3g}"
    return "–" if cell is None else f"{cell:,}" if isinstance(cell, int) else str(cell)


def wanted(name: str, names: Sequence[str]) -> bool:
    return not names or name.startswith(tuple(names))
