"""Gather the lean cuts within a cost. A cut is lean if opening any one of its links breaks the goal.

No lean cut is another plus needless closures, since opening those would leave the goal met.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from faircut.arrays import Mask
from faircut.model.network import components
from faircut.solvers.api import cheapest_cut, cut_within
from faircut.solvers.shared.instance import Instance, outbreak_first
from faircut.solvers.shared.outcome import Run

# Links that earlier plans close are made dearer by 2^power / 1024 of their cost, for a power up to this.
_PENALTY_BASE, _MOST_POWER = 1024, 12
# Listing every cut stops after this many solves, or fewer on a map with many links.
_MOST_SOLVES, _MOST_LINKS_SOLVED = 600, 100_000
_SHARE_OF_TIME = 0.1


def lean(instance: Instance, cut: Mask) -> Mask:
    """Open links for as long as the goal holds, where that saves the most first."""
    kept = ~instance.closed(cut)
    piece = components(instance.size, instance.tails[kept], instance.heads[kept])
    conceded = piece == piece[0]
    while True:
        closed = instance.closed(conceded)
        beyond = np.where(conceded[instance.tails], instance.heads, instance.tails)[closed]
        savings = np.bincount(piece[beyond], instance.costs[closed])
        by_saving = np.argsort(-savings, kind="stable")[: np.count_nonzero(savings)]
        before = conceded
        for label in by_saving:
            if instance.allows(wider := conceded | (piece == label)):
                conceded = wider
        if conceded is before:
            return conceded


class NearBest:
    """`cuts` are the lean cuts found that cost at most `limit`. The first comes from the best plan."""

    def __init__(self, instance: Instance, best: Mask, limit: float, method: str, run: Run) -> None:
        self.instance, self.limit, self.method, self.run = instance, limit, method, run
        self.cuts: list[Mask] = []
        self._seen: set[bytes] = set()
        self._add(best)

    def _add(self, cut: Mask) -> bool:
        """Return whether the cut is within the limit."""
        cut = lean(self.instance, cut)
        fits = self.instance.precision(self.limit).within(self.instance.cut_cost(cut), self.limit)
        if fits and (key := np.packbits(cut).tobytes()) not in self._seen:
            self._seen.add(key)
            self.cuts.append(cut)
        return fits

    def _short_run(self) -> Run:
        control = self.run.control
        return replace(self.run, control=control.within(control.remaining * _SHARE_OF_TIME, quiet=True))

    def seek_different(self) -> bool:
        """Steer clear of the known cuts' links, as hard as the limit allows. Return whether that found a new cut."""
        instance, known = self.instance, len(self.cuts)
        uses = np.sum([instance.closed(cut) for cut in self.cuts], axis=0)
        gentle, harsh = -1, _MOST_POWER + 1
        while harsh - gentle > 1 and not self.run.control.over:
            power = (gentle + harsh + 1) // 2
            steered = replace(instance, costs=instance.costs * (_PENALTY_BASE + 2**power * uses))
            fits = self._add(cheapest_cut(steered, self.method, self._short_run()).cut)
            gentle, harsh = (power, harsh) if fits else (gentle, power)
        return len(self.cuts) > known

    def list_all(self) -> bool:
        """Look for every lean cut, with bounded effort. Return whether none was missed.

        A cut that agrees with a known one at both ends of each of its closures closes them all, so it is that cut or
        is not lean. Every other cut differs first at one of those ends, and each end gives a part to search in turn.
        """
        instance, complete = self.instance, True
        waiting = deque([self._parts(instance.sealed(), instance.forced, self.cuts[0])])
        solves = min(_MOST_SOLVES, _MOST_LINKS_SOLVED // max(len(instance.costs), 1))
        while waiting:
            if (sides := next(waiting[0], None)) is None:
                waiting.popleft()
                continue
            if not solves or self.run.control.over:
                return False
            (conceded, defended), solves = sides, solves - 1
            labels = outbreak_first(np.arange(instance.size), conceded, np.ones(instance.size, dtype=bool))
            part = replace(instance, forced=defended).merged(labels)
            verdict = cut_within(part, self.limit, self.method, self._short_run())
            if verdict.cut is None:
                complete &= verdict.refuted
            else:
                self._add(cut := part.expand(verdict.cut))
                waiting.append(self._parts(conceded, defended, cut))
        return complete

    def _parts(self, conceded: Mask, defended: Mask, cut: Mask) -> Iterator[tuple[Mask, Mask]]:
        """Yield the nodes that each part concedes, and those that it defends."""
        instance = self.instance
        closed = instance.closed(cut)
        ends = np.union1d(instance.tails[closed], instance.heads[closed])
        for node in ends[~conceded[ends] & ~defended[ends]]:
            end = np.arange(instance.size) == node
            if cut[node]:
                yield conceded, defended | end
                conceded = conceded | end
            else:
                if instance.allows(conceded | end):
                    yield conceded | end, defended
                defended = defended | end
