"""A goal compiled against a network: checked, and turned into arrays."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from scipy import sparse

from faircut.arrays import Floats, Mask
from faircut.errors import InputError
from faircut.model.goal import EVERYONE, Goal, Group
from faircut.model.network import Network
from faircut.model.tolerances import Tally, tallied
from faircut.text import listed


@dataclass(frozen=True, eq=False)
class Problem:
    """Masks and vectors run over all nodes or all links; `mass[h, v]` is how much of group h is in node v.

    `required` is each group's due as it is reported, and `least` the least protected mass that counts as meeting it.
    """

    network: Network
    outbreak: Mask
    weights: Floats
    group_names: tuple[str, ...]
    mass: sparse.csr_array
    tallies: tuple[Tally, ...]
    targets: Floats
    required: Floats
    least: Floats
    chances: Floats
    keep_open: Mask
    already_closed: Mask
    must_protect: Mask

    @property
    def totals(self) -> Floats:
        return np.array([tally.total for tally in self.tallies])

    def with_total(self, required: float) -> Problem:
        """Return this problem with its groups replaced by one demand on the total weight."""
        return self._demanding_total(required, kept=0)

    def also_protecting(self, required: float) -> Problem:
        """Return this problem with one more demand, on the total weight."""
        return self._demanding_total(required, kept=len(self.group_names))

    def _demanding_total(self, required: float, kept: int) -> Problem:
        weights, tally = tallied(self.weights)
        return replace(
            self,
            group_names=(*self.group_names[:kept], EVERYONE),
            mass=sparse.vstack([self.mass[:kept], sparse.csr_array(weights[None, :])], format="csr"),
            tallies=(*self.tallies[:kept], tally),
            targets=np.append(self.targets[:kept], required / tally.total if tally.total else 0.0),
            required=np.append(self.required[:kept], float(required)),
            least=np.append(self.least[:kept], tally.least(required)),
        )


def compile_goal(network: Network, goal: Goal) -> Problem:
    """Compile the demands on groups (DemFairCut, or SB-MinCC where there are none)."""
    _check_share(goal.target, "The target")
    weights = _weights(network, goal)
    groups = goal.groups or (Group(EVERYONE, frozenset(network.region_ids)),)
    if repeated := [name for name, uses in Counter(group.name for group in groups).items() if uses > 1]:
        raise InputError(f"Groups need different names, but there are several called {listed(map(repr, repeated))}.")
    rows, tallies, targets, required, least = [], [], [], [], []
    for group in groups:
        target = goal.target if group.target is None else group.target
        _check_share(target, f"The target of {group.name}")
        mass, tally = tallied(_mass(network, group, goal, weights))
        rows.append(sparse.csr_array(mass[None, :]))
        targets.append(float(target))
        tallies.append(tally)
        required.append(requirement(target, tally))
        least.append(tally.total if target == 1 else tally.least(required[-1]))
    if not goal.outbreak:
        raise InputError("There is no outbreak. Mark at least one region where the disaster starts.")
    return Problem(
        network=network,
        outbreak=network.node_mask(goal.outbreak, "The outbreak"),
        weights=tallied(weights)[0],
        group_names=tuple(group.name for group in groups),
        mass=sparse.vstack(rows, format="csr"),
        tallies=tuple(tallies),
        targets=np.array(targets),
        required=np.array(required),
        least=np.array(least),
        chances=np.zeros(network.node_count),
        keep_open=network.link_mask(goal.locks.keep_open),
        already_closed=network.link_mask(goal.locks.already_closed),
        must_protect=network.node_mask(goal.locks.must_protect, "The must-protect lock"),
    )


def compile_lottery_goal(network: Network, goal: Goal) -> Problem:
    """Compile the promises to each region (IndFairCut). Outbreak regions are promised nothing."""
    if not 0 <= goal.protect_at_least < math.inf:
        raise InputError(f"The least to protect is {goal.protect_at_least:g}; it must be a number, zero or more.")
    problem = compile_goal(network, replace(goal, groups=(), target=0)).with_total(goal.protect_at_least)
    _check_share(goal.chance, "The chance")
    chances = np.zeros(network.node_count)
    chances[: network.region_count] = network.numbers(goal.chance_column, 1) if goal.chance_column else goal.chance
    for region, chance in goal.chance_for.items():
        _check_share(chance, f"The chance of {region}")
    chances[network.positions(goal.chance_for, "A region's own chance")] = list(goal.chance_for.values())
    chances[problem.outbreak] = 0
    return replace(problem, chances=chances)


def requirement(target: float, tally: Tally) -> float:
    """Return `target` of a group's mass, rounded up exactly where the group comes in whole units."""
    total = tally.total
    exact = Fraction(str(target)) * Fraction(total)
    if not tally.whole:
        return float(exact)
    # A float such as 5/6 stands for that fraction, not for the decimal just above it.
    below = math.floor(exact)
    return float(below if total and below / total == target else math.ceil(exact))


def _check_share(share: float, what: str) -> None:
    if not 0 <= share <= 1:
        raise InputError(f"{what} is {float(share):g}; it must be from 0 to 1 (0% to 100%).")


def _over_nodes(network: Network, values: Floats) -> Floats:
    return np.concatenate([values, np.zeros(network.transit_count)])


def _weights(network: Network, goal: Goal) -> Floats:
    return _over_nodes(network, network.numbers(goal.weight) if goal.weight else np.ones(network.region_count))


def _mass(network: Network, group: Group, goal: Goal, weights: Floats) -> Floats:
    if group.count_column:
        return _over_nodes(network, network.numbers(group.count_column))
    if group.percent_column:
        if not goal.weight:
            raise InputError(
                f"Group {group.name} is a percentage of each region's people, so it needs a population column "
                "to count by (--weight)."
            )
        return _over_nodes(network, network.numbers(group.percent_column, 100)) * weights / 100
    return weights * network.node_mask(group.members, f"Group {group.name}")
