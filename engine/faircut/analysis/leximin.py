"""Leximin within a budget: the greatest least share, then the greatest next-least share, and so on.

Plans cannot be mixed, so it matters which group is left at each share, and the search branches on that. Once the
rising groups' least share is at its greatest, some one of them has exactly that share. Put them in an order g1, g2, ...
Branch i leaves gi there and lifts those before it, so every plan falls in exactly one branch. The branch that lifts the
most is tried first, which gives a good answer early.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from faircut.analysis.share_search import Found, Shares, ShareSearch
from faircut.control import Control, Progress

# No one question may take more of the time that is left, as many follow it.
_SHARE_OF_TIME = 0.1


@dataclass(frozen=True)
class _Branch:
    """The plans that reach `floors`. The groups that are not `rising` are left at `settled`, least first."""

    floors: Shares
    rising: tuple[int, ...]
    settled: tuple[Fraction, ...] = ()


def leximin(search: ShareSearch, floors: Shares, control: Control) -> tuple[Found, bool]:
    """Return the best plan in the leximin order that reaches the floors, and whether that is proved."""
    return _Leximin(search, control).solve(floors)


def _ranked(found: Found) -> tuple[Fraction, ...]:
    return tuple(sorted(found.shares.values()))


class _Leximin:
    def __init__(self, search: ShareSearch, control: Control) -> None:
        self.search, self.control, self.quiet = search, control, control.within(None, quiet=True)
        self.best, self._seen, self.proved = search.found[0], 0, True

    def solve(self, floors: Shares) -> tuple[Found, bool]:
        waiting = [_Branch(floors, tuple(floors))]
        while waiting and not self.control.over:
            self.control.report(Progress("Spending the rest of the budget on the next-worst groups"))
            waiting += self._explore(waiting.pop())
        self._best_shares()
        return self.best, self.proved and not waiting

    def _best_shares(self) -> tuple[Fraction, ...]:
        self.best, self._seen = max([self.best, *self.search.found[self._seen :]], key=_ranked), len(self.search.found)
        return _ranked(self.best)

    def _find(self, floors: Shares) -> Found | None:
        found = self.search.find(floors, self.quiet, _SHARE_OF_TIME)
        self.proved &= found is not None or self.search.is_refuted(floors)
        return found

    def _explore(self, branch: _Branch) -> list[_Branch]:
        """Return the branches that replace this one, the most promising last."""
        search, rising, depth = self.search, branch.rising, len(branch.settled)
        best = self._best_shares()
        if not rising or (*branch.settled, *sorted(search.most.shares[group] for group in rising)) <= best:
            return []
        # To be of use, a plan must match the best one at the next place too.
        found = self._find(search.at_least(branch.floors, rising, best[depth]))
        if found is None:
            return []
        # Often the share cannot rise at all, and one question shows that.
        if higher := self._find(search.above(branch.floors, rising, found.least(rising))):
            found, bound = search.raise_together(branch.floors, rising, higher, self.quiet, _SHARE_OF_TIME)
            self.proved &= bound <= found.least(rising)
        return self._split(branch, found)

    def _split(self, branch: _Branch, found: Found) -> list[_Branch]:
        search, share = self.search, found.least(branch.rising)
        floors = lifted = search.at_least(branch.floors, branch.rising, share)

        def leaving(group: int, floors: Shares) -> _Branch:
            return _Branch(floors, tuple(other for other in branch.rising if other != group), (*branch.settled, share))

        candidates = [group for group in branch.rising if floors[group] == share]
        # A group that no plan can lift is left there in every branch, so one will do.
        if capped := [group for group in candidates if search.is_refuted(search.above(floors, [group], share))]:
            return [leaving(capped[0], floors)]
        branches = []
        for group in sorted(candidates, key=lambda group: -found.shares[group]):
            branches.append(leaving(group, lifted))
            lifted = search.above(lifted, [group], share)
            if self._find(lifted) is None:
                return branches if self._find(search.above(floors, [group], share)) else [leaving(group, floors)]
        return branches
