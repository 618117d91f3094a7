"""The model on one map: who travels where under any closures, and the runs that follow.

A region of N people that is reached with c cases has the infected share p(t) = 1 / (1 + (N/c - 1) exp(-rt)). If f
people a day go from it to another, the first case goes when the integral of f p(t) reaches a unit exponential draw E,
which is after ln(1 + (N/c) (exp(rE/f) - 1)) / r days. The arrival days of a run are the shortest paths by those delays.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from faircut.arrays import Floats, chunks, distinct
from faircut.control import Control, Progress
from faircut.errors import InputError
from faircut.model import Goal, Lottery, Network, Plan
from faircut.model.problem import compile_goal
from faircut.spread import kernel
from faircut.spread.assumptions import Assumptions, first_cases, populations
from faircut.spread.compiling import warm_up
from faircut.spread.junctions import Ways

Closable = Plan | Lottery | Iterable[int]

_CACHED_JOURNEYS = 12_000_000
_BATCH_CELLS = 1_500_000
_MOST_IN_BATCH = 32
_MOST_THREADS = 4


@dataclass(frozen=True)
class Case:
    """Sets of closed links, each with its chance of being the one in force, and the share of travel that they stop."""

    choices: tuple[frozenset[int], ...]
    chances: tuple[float, ...]
    effectiveness: float

    @classmethod
    def of(cls, network: Network, closures: Closable, effectiveness: float) -> Case:
        if isinstance(closures, Plan | Lottery) and not closures.network.same_links(network):
            raise InputError("That plan was made for a map with other links. Solve again on this one.")
        if isinstance(closures, Lottery):
            return cls(tuple(frozenset(plan.closed) for plan in closures.plans), closures.probabilities, effectiveness)
        links = network.link_mask(closures.closed if isinstance(closures, Plan) else closures)
        return cls((frozenset(np.flatnonzero(links).tolist()),), (1.0,), effectiveness)

    def in_run(self, run: int, runs: int) -> frozenset[int]:
        """Runs are dealt out in proportion to the chances, which adds no noise of its own."""
        if len(self.choices) == 1:
            return self.choices[0]
        ends = np.cumsum(self.chances)
        return self.choices[int(np.searchsorted(ends, (run + 0.5) / runs * ends[-1]))]


class Model:
    """`traffic` is travellers a day in each direction: one figure a link, or one for all."""

    def __init__(
        self, network: Network, goal: Goal, traffic: ArrayLike, assumptions: Assumptions, control: Control | None = None
    ) -> None:
        self.control = control or Control()
        self.network, self.assumptions, self.problem = network, assumptions, compile_goal(network, goal)
        regions = network.region_count
        self.outbreak = self.problem.outbreak[:regions]
        people = populations(network, goal, assumptions)
        self.traffic = _checked(network, traffic)
        self.ways = Ways(network, self.traffic, self.control)
        all_open = np.ones(network.link_count)
        warm_up(self.control)
        origin, destination, _ = self.ways.journeys(all_open)
        self._keys = distinct(origin * regions + destination)
        origin, destination = np.divmod(self._keys, regions)
        # Only the direction out of the region that is reached first can matter, so both directions share one draw.
        ends = np.minimum(origin, destination) * regions + np.maximum(origin, destination)
        self._pairs, self._pair = np.unique(ends, return_inverse=True)
        self.routes = kernel.Routes(
            first=np.searchsorted(origin, np.arange(regions + 1)).astype(np.uint32),
            origin=origin.astype(np.uint32),
            destination=destination.astype(np.uint32),
            odds=np.maximum(people / first_cases(network, goal, assumptions), 1),
            outbreak=np.flatnonzero(self.outbreak).astype(np.uint32),
        )
        self.journey_count = len(origin)
        self._open_slowness, self._spare = self._slowness(all_open), self.routes.odds[origin] - 1
        self.slowed = lru_cache(max(4, _CACHED_JOURNEYS // max(1, len(origin))))(self._slowed)

    def passing(self, closed: Iterable[int], effectiveness: float) -> Floats:
        """The share of its travellers that each link lets through. Links that were already closed leak alike."""
        return np.where(self.network.link_mask(closed) | self.problem.already_closed, 1 - effectiveness, 1.0)

    def travellers(self, passing: Floats) -> Floats:
        """How many a day make each journey of `routes`."""
        origin, destination, count = self.ways.journeys(passing)
        journey = np.searchsorted(self._keys, origin * self.network.region_count + destination)
        return np.bincount(journey, count, len(self._keys)).astype(float)

    def _slowness(self, passing: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return self.assumptions.growth / self.travellers(passing)

    def _slowed(self, closed: frozenset[int], effectiveness: float) -> kernel.Slowed:
        slowness = self._slowness(self.passing(closed, effectiveness))
        return kernel.Slowed(slowness > self._open_slowness, slowness)

    def draws(self, run: int) -> Floats:
        """Each journey's luck in one run, the same under every plan and however the work is divided."""
        random = np.random.default_rng([self.assumptions.seed, run])
        return random.standard_exponential(len(self._pairs)).take(self._pair)

    def arrivals(self, cases: Sequence[Case], chosen: range, runs: int) -> Floats:
        """Arrival days by case, run and region, for the chosen runs out of `runs`. Never is infinity."""
        routes, days = self.routes, np.empty((len(cases), len(chosen), self.network.region_count))
        spare, slowness, (scaled, delays) = -self._spare, -self._open_slowness, np.empty((2, self.journey_count))
        for row, run in enumerate(chosen):
            draws = self.draws(run)
            # Each delay is x + ln(1 - (N/c - 1) (exp(-x) - 1)), which cannot overflow. In place is much quicker.
            np.multiply(draws, slowness, out=scaled)
            np.multiply(np.expm1(scaled, out=delays), spare, out=delays)
            np.subtract(np.log1p(delays, out=delays), scaled, out=delays)
            tree = kernel.search(routes, delays)
            for case, arrival in zip(cases, days[:, row], strict=True):
                plan = self.slowed(case.in_run(run, runs), case.effectiveness)
                if not plan.slower.any():
                    arrival[:] = tree.arrival
                elif not kernel.mend(routes, tree, draws, delays, plan, arrival):
                    arrival[:] = kernel.search_afresh(routes, draws, delays, plan)
        days /= self.assumptions.growth
        return days

    def run(self, cases: Sequence[Case], runs: int, take: Callable[[slice, Floats], None], stage: Stage) -> None:
        """Pass each batch of `arrivals` to `take`, in order and on this thread."""
        work = len(cases) * (self.network.region_count + self.journey_count // 8)
        batches = chunks(runs, min(_MOST_IN_BATCH, max(1, _BATCH_CELLS // work)))
        threads = min(_MOST_THREADS, os.cpu_count() or 1)
        with ThreadPoolExecutor(threads) as pool:

            def start(batch: slice) -> Callable[[], Floats]:
                return pool.submit(self.arrivals, cases, range(runs)[batch], runs).result

            waiting = list(map(start, batches[:threads]))
            for done, batch in enumerate(batches):
                self.control.check()
                self.control.report(stage.at(done / len(batches)))
                days = waiting.pop(0)()
                waiting += map(start, batches[done + threads : done + threads + 1])
                take(batch, days)


@dataclass(frozen=True)
class Stage:
    """A stretch of the progress bar."""

    message: str
    start: float = 0.0
    end: float = 1.0

    def at(self, fraction: float) -> Progress:
        return Progress(self.message, self.start + fraction * (self.end - self.start))

    def part(self, number: int, count: int) -> Stage:
        step = (self.end - self.start) / count
        return Stage(self.message, self.start + number * step, self.start + (number + 1) * step)


def _checked(network: Network, traffic: ArrayLike) -> Floats:
    try:
        figures = np.broadcast_to(np.asarray(traffic, dtype=float), network.link_count).copy()
    except (TypeError, ValueError) as error:
        raise InputError(f"Traffic must be one number, or one for each of the {network.link_count:,} links.") from error
    for link in np.flatnonzero(~np.isfinite(figures) | (figures < 0))[:1]:
        raise InputError(
            f"The traffic of {network.link_name(link)} is {figures[link]:g}. "
            "It must be a number of travellers a day, zero or more."
        )
    return figures
