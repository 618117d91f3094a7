"""A sweep of the small map, made with no worker processes."""

from faircut.analysis.scenarios import Scenario, ScenarioResult
from faircut.analysis.sweep import Sweep


def two_scenarios(network):
    """Seal off C, and then A."""
    around_a = network.links_between("A", "B") + network.links_between("A", "D")
    results = (
        ScenarioResult(Scenario(("C",), 0.8), "optimal", 2, 2, network.links_between("B", "C"), 5),
        ScenarioResult(Scenario(("A",), 0.8), "optimal", 10.5, 10.5, around_a, 5),
    )
    return Sweep(network, results, 2)
