"""A search that runs out of time does not claim that there is no plan."""

from dataclasses import replace

import pytest

import faircut
from faircut import Control, Infeasible
from tests.support.graphs import grid_question


def test_only_a_refuted_budget_is_proved_infeasible():
    network, goal = grid_question(1, 8, outbreaks=7)
    goal = replace(goal, groups=(), protect_at_least=20)
    cheapest = faircut.lottery(network, replace(goal, chance=0))
    budget = cheapest.budget
    assert budget < cheapest.seal_off_cost
    stopped = Control()
    stopped.stop()
    with pytest.raises(Infeasible, match="One may exist") as unsettled:
        faircut.best_chances(network, goal, budget, control=stopped)
    with pytest.raises(Infeasible, match="Raise the budget") as refuted:
        faircut.best_chances(network, goal, 1)
    assert refuted.value.proved and not unsettled.value.proved
