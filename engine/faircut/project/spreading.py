"""Simulate a project's result, for the window and the command line alike."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from faircut.arrays import Floats
from faircut.atlas.atlas import Atlas
from faircut.atlas.closure_list import Closure, closures_of
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking.traffic import ESTIMATE_NOTE
from faircut.linking.traffic_rules import traffic_by_rules, traffic_sources
from faircut.model import Goal, Lottery, Plan, evaluate
from faircut.project.state import Project
from faircut.spread.assumptions import first_cases, populations
from faircut.spread.model import Closable
from faircut.spread.results import NONE, PLAN
from faircut.spread.setup import SpreadRecord
from faircut.spread.simulation import TITLES, simulate, usual_plans

ILLUSTRATION = "This sample's populations, traffic and doubling time are illustrations, and describe no real disaster."


def project_traffic(project: Project) -> tuple[Floats, bool]:
    """Each link's travellers a day, and whether any is an estimate. Raises what the planner has yet to settle."""
    network, goal, setup = project.network, project.goal, project.spread_setup
    first_cases(network, goal, setup.assumptions)
    return traffic_by_rules(project.atlas, setup.traffic, populations(network, goal, setup.assumptions))


def simulate_project(
    project: Project, others: Mapping[str, Closable] | None = None, control: Control | None = None
) -> SpreadRecord:
    """Simulate the project's result beside no closures, the group-blind plan, sealing off and any `others` by name."""
    answer, setup = project.answer, project.spread_setup
    if answer is None or not project.answer_is_current:
        raise InputError("There is no up-to-date plan to simulate. Solve first.")
    traffic, estimated = project_traffic(project)
    plans = usual_plans(answer, control)
    for name, closures in (others or {}).items():
        plans[_free_name(name, plans)] = _judged(project, answer.met_goal, closures)
    spread = simulate(project.network, answer.met_goal, plans, traffic, setup.assumptions, control=control)
    notes = [*spread.notes, ESTIMATE_NOTE if estimated else "", ILLUSTRATION if setup.illustrative else ""]
    plans = {NONE: evaluate(project.network, answer.met_goal, ()), **plans}
    sources = traffic_sources(project.atlas, setup.traffic)
    return SpreadRecord(replace(spread, notes=tuple(filter(None, notes))), setup, plans, sources)


def spread_is_current(project: Project) -> bool:
    """Whether the simulation is of the present result, under the present figures."""
    record, answer = project.spread, project.answer
    if record is None or answer is None or record.spread.network is not project.network:
        return False
    return (
        project.answer_is_current
        and record.setup == project.spread_setup
        and _exposure(record.spread.goal) == _exposure(project.goal)
        and _closures(record.plans[PLAN]) == _closures(answer.result)
        and record.sources == traffic_sources(project.atlas, record.setup.traffic)
    )


def spread_of(project: Project, result: Plan | Lottery) -> SpreadRecord | None:
    """The project's simulation, if it tested this result or the lottery that this plan is one of."""
    if (record := project.spread) is None or result.network is not record.spread.network:
        return None
    tested = record.plans[PLAN]
    own = [tested, *(tested.plans if isinstance(tested, Lottery) else ())]
    return record if _closures(result) in map(_closures, own) else None


def leaky_closures(atlas: Atlas, record: SpreadRecord) -> list[tuple[Closure, float]]:
    """The plan's numbered closures with the cases expected through each, the leakiest first; empty if none leaks."""
    leaks = record.spread.leaks
    if leaks is None or not any(leaks.cases.values()):
        return []
    closures = closures_of(atlas, record.plans[PLAN])
    totals = [(closure, sum(leaks.cases.get(link, 0) for link in closure.links)) for closure in closures]
    return sorted(totals, key=lambda pair: -pair[1])


def _judged(project: Project, goal: Goal, closures: Closable) -> Plan | Lottery:
    """A kept plan may have been made for another outbreak, so each is judged again by this one."""
    if isinstance(closures, Plan | Lottery) and not closures.network.same_links(project.network):
        raise InputError("A plan to compare was made for a map with other links.")
    if isinstance(closures, Lottery):
        plans = tuple(evaluate(project.network, goal, plan.closed) for plan in closures.plans)
        return Lottery(plans, closures.probabilities)
    return evaluate(project.network, goal, closures.closed if isinstance(closures, Plan) else closures)


def _free_name(name: str, taken: Iterable[str]) -> str:
    used = {*taken, *TITLES, *TITLES.values()}
    return next(free for n in range(1, len(used) + 2) if (free := name if n == 1 else f"{name} ({n})") not in used)


def _exposure(goal: Goal) -> object:
    groups = [(group.name, group.members, group.count_column, group.percent_column) for group in goal.groups]
    return set(goal.outbreak), groups, goal.weight, goal.locks, goal.outbreak_column


def _closures(result: Plan | Lottery) -> object:
    if isinstance(result, Plan):
        return result.closed
    return [plan.closed for plan in result.plans], result.probabilities
