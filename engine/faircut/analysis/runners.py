"""Solve scenarios side by side: in local processes, or on a Dask cluster."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from faircut.analysis.scenarios import Scenario, ScenarioResult, SweepJob, solve_scenario
from faircut.control import Control
from faircut.errors import FairCutError, InputError
from faircut.solvers.compiling import warm_up
from faircut.solvers.shared.child import HelperFailed, stream_from_child

Receiver = Callable[[ScenarioResult], None]

_CONNECT_SECONDS, _POLL_SECONDS = 10, 0.1


def run_locally(
    job: SweepJob, scenarios: Sequence[Scenario], receive: Receiver, control: Control, workers: int | None
) -> None:
    """Deal the scenarios out to child processes. One that dies is replaced, as long as it got something done."""
    if job.settings.method != "milp":
        warm_up(control, trees=job.settings.method != "auto")
    count = min(workers or os.cpu_count() or 1, len(scenarios))
    lock, part = threading.Lock(), control.within(None)

    def work_through(hand: list[Scenario]) -> None:
        def take(message: ScenarioResult | FairCutError) -> None:
            if isinstance(message, FairCutError):
                raise message
            hand.remove(message.scenario)
            with lock:
                receive(message)

        while hand and not part.over:
            before = len(hand)
            try:
                stream_from_child(_solve_all, (job, tuple(hand)), take, part)
            except HelperFailed:
                if len(hand) == before:
                    raise

    with ThreadPoolExecutor(count) as threads:
        try:
            for task in as_completed([threads.submit(work_through, list(scenarios[at::count])) for at in range(count)]):
                task.result()
        finally:
            part.stop()


def _solve_all(send: Callable[[object], None], job: SweepJob, scenarios: Sequence[Scenario]) -> None:
    try:
        for scenario in scenarios:
            send(solve_scenario(scenario, job))
    except InputError as error:
        send(error)


def run_on_dask(
    job: SweepJob, scenarios: Sequence[Scenario], receive: Receiver, control: Control, address: str
) -> None:
    """Every worker needs FairCut installed. Dask solves again whatever a lost worker had in hand."""
    try:
        import dask
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. In FairCut's folder, run: pip install '.[dask]'") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Start one with: dask scheduler") from error
    with client:
        # Scattered data dies with its worker; a task that returns the job can be run again.
        shared = client.compute(dask.delayed(job, traverse=False))
        waiting = distributed.as_completed(
            client.map(solve_scenario, list(scenarios), job=shared, pure=False), loop=client.loop
        )
        while not waiting.is_empty() and not control.over:
            finished = waiting.next_batch(block=False)
            for future in finished:
                try:
                    result = future.result()
                except FairCutError:
                    raise
                except Exception as error:
                    advice = "Check that every worker has FairCut installed, then run the sweep again to resume."
                    raise FairCutError(f"The Dask cluster failed: {error!r}. {advice}") from error
                receive(result)
            if not finished:
                time.sleep(_POLL_SECONDS)
