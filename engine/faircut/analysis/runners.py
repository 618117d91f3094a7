"""Solve scenarios side by side: in local processes, or on a Dask cluster."""

from __future__ import annotations

import contextlib
import logging
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from faircut.analysis.scenarios import Scenario, ScenarioResult, SweepJob, solve_scenario
from faircut.control import Control, Progress
from faircut.errors import FairCutError, InputError
from faircut.solvers.compiling import prepare, warm_up
from faircut.solvers.methods import EXACT_METHODS
from faircut.solvers.shared.child import HelperFailed, stream_from_child

Receiver = Callable[[ScenarioResult], None]

_CONNECT_SECONDS, _POLL_SECONDS, _ASK_SECONDS = 10, 0.1, 2
# How long a cluster may have no worker, or its scheduler give no answer.
_PATIENCE_SECONDS = 20
_RESUME = "then run the sweep again to resume"


def run_locally(
    job: SweepJob, scenarios: Sequence[Scenario], receive: Receiver, control: Control, workers: int | None
) -> None:
    """Deal the scenarios out to child processes. One that dies is replaced, as long as it got something done."""
    if job.settings.method in EXACT_METHODS:
        prepare(control)
    else:
        warm_up(control, trees=True)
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
    cluster = _Cluster(client, address, control)
    try:
        # Scattered data dies with its worker; a task that returns the job can be run again.
        shared = client.compute(dask.delayed(job, traverse=False))
        waiting = distributed.as_completed(
            client.map(solve_scenario, list(scenarios), job=shared, pure=False), loop=client.loop
        )
        while not waiting.is_empty() and not control.over:
            if finished := waiting.next_batch(block=False):
                for future in finished:
                    receive(cluster.result_of(future))
            else:
                cluster.check()
                time.sleep(_POLL_SECONDS)
    finally:
        cluster.leave()


class _Cluster:
    """Watches a cluster, since Dask itself waits for ever on one that cannot work."""

    def __init__(self, client: Any, address: str, control: Control) -> None:
        self.client, self.address, self.control = client, address, control
        self._last_working, self._next_check = time.monotonic(), 0.0

    def check(self) -> None:
        if time.monotonic() < self._next_check:
            return
        workers = self._worker_count()
        self._next_check = time.monotonic() + _ASK_SECONDS
        if workers:
            self._last_working = time.monotonic()
        elif time.monotonic() - self._last_working < _PATIENCE_SECONDS:
            missing = "an answer from" if workers is None else "a worker to join"
            self.control.report(Progress(f"Waiting for {missing} the Dask scheduler at {self.address}"))
        elif workers is None:
            raise self._lost()
        else:
            raise InputError(
                f"The Dask scheduler at {self.address} has had no workers for {_PATIENCE_SECONDS} s. "
                f"Start one with `dask worker {self.address}`, {_RESUME}."
            )

    def result_of(self, future: Any) -> ScenarioResult:
        import distributed

        try:
            result = future.result()
        except FairCutError:
            raise
        except Exception as error:
            if self._worker_count() is None:
                raise self._lost() from error
            if isinstance(error, distributed.KilledWorker):
                advice = "Check the workers' memory and logs"
            elif future.cancelled():
                advice = "Check the scheduler's log"
            else:
                advice = "Check that the scheduler and every worker have this version of FairCut installed"
            raise FairCutError(f"The Dask cluster failed: {error!r}. {advice}, {_RESUME}.") from error
        self._last_working = time.monotonic()
        return result

    def leave(self) -> None:
        """A dead scheduler cannot answer the goodbye, and Dask logs a traceback when it stops trying to reconnect."""
        log = logging.getLogger("distributed.client")
        was, log.disabled = log.disabled, True
        try:
            with contextlib.suppress(OSError):
                self.client.close(timeout=_ASK_SECONDS)
        finally:
            log.disabled = was

    def _worker_count(self) -> int | None:
        """None if the scheduler does not answer."""
        if self.client.status != "running":
            return None
        try:
            return len(self.client.nthreads(callback_timeout=_ASK_SECONDS))
        except (OSError, RuntimeError, AttributeError):  # A client that is reconnecting has no scheduler to ask.
            return None

    def _lost(self) -> FairCutError:
        return FairCutError(f"The Dask scheduler at {self.address} stopped answering. Start it again, {_RESUME}.")
