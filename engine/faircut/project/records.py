"""Goals and results as JSON values, and back. Regions go by id and links by number."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from faircut.analysis.alternatives import Alternatives
from faircut.analysis.answer import Answer
from faircut.analysis.backup import Backup
from faircut.analysis.budget import BestShare
from faircut.analysis.chances import BestChances
from faircut.analysis.curve import CurvePoint
from faircut.analysis.fairness import Comparison
from faircut.analysis.next_steps import Step
from faircut.analysis.scenarios import ScenarioResult
from faircut.analysis.sweep import Sweep
from faircut.arrays import frozen
from faircut.model import Goal, Group, GroupOutcome, Guarantee, Locks, Lottery, Network, Plan, Settings
from faircut.model.evaluator import reached
from faircut.project.sketch import Sketch
from faircut.project.spread_records import spread_from, spread_record
from faircut.project.state import Curve, Project, SweepRecord

Json = dict[str, Any]

_SHARED_FIELDS = ("status", "method", "lower_bound", "seal_off_cost", "seconds")


def goal_record(goal: Goal) -> Json:
    groups = [vars(group) | {"members": sorted(group.members)} for group in goal.groups]
    return vars(goal) | {"groups": groups, "locks": {name: sorted(items) for name, items in vars(goal.locks).items()}}


def goal_from(record: Json) -> Goal:
    parts: Json = {"groups": [Group(**group) for group in record["groups"]], "locks": Locks(**record["locks"])}
    return Goal(**record | parts)


def results_record(project: Project) -> Json:
    network, results = project.network, dict[str, Any]()
    if (answer := project.answer) and answer.network.same_links(network):
        results["answer"] = _basis_record(network, answer.network, answer.goal) | answer_record(answer)
    if (curve := project.curve) and curve.network.same_links(network):
        points = [
            {"target": p.target, "fair": _plan_record(p.fair), "blind": _plan_record(p.blind)} for p in curve.points
        ]
        results["curve"] = _basis_record(network, curve.network, curve.goal) | {"points": points}
    if (record := project.sweep) and record.sweep.network.same_links(network):
        rows = {"asked": record.sweep.asked, "results": [result.to_json() for result in record.sweep.results]}
        results["sweep"] = _basis_record(network, record.sweep.network, record.goal) | rows
    if (simulated := project.spread) and simulated.spread.network.same_links(network):
        basis = _basis_record(network, simulated.spread.network, simulated.spread.goal)
        results["spread"] = basis | spread_record(simulated, _plan_record)
    if project.what_if:
        sketch = project.what_if.on(project.atlas)
        results["what_if"] = {"closed": sorted(sketch.closed), "start": sorted(sketch.start)}
    return results


def with_results(project: Project, results: Json) -> Project:
    if record := results.get("answer"):
        project = replace(project, answer=answer_from(record, *_basis_from(project.network, record)))
    if record := results.get("curve"):
        network, goal = _basis_from(project.network, record)
        points = tuple(
            CurvePoint(
                point["target"], _plan_from(point["fair"], network, goal), _plan_from(point["blind"], network, goal)
            )
            for point in record["points"]
        )
        project = replace(project, curve=Curve(network, goal, points))
    if record := results.get("sweep"):
        network, goal = _basis_from(project.network, record)
        sweep = Sweep(network, tuple(map(ScenarioResult.from_json, record["results"])), record["asked"])
        project = replace(project, sweep=SweepRecord(goal, sweep))
    if record := results.get("spread"):
        network, goal = _basis_from(project.network, record)
        simulated = spread_from(record, network, goal, lambda plan: _plan_from(plan, network, goal))
        project = replace(project, spread=simulated)
    if record := results.get("what_if"):
        closed, start = (np.flatnonzero(project.network.link_mask(record[key])).tolist() for key in ("closed", "start"))
        project = replace(project, what_if=Sketch.of(project.atlas, frozenset(closed), frozenset(start)))
    return project


def _basis_record(present: Network, solved_on: Network, goal: Goal) -> Json:
    """A result from before the map was edited keeps the costs that it was solved with."""
    changed = np.flatnonzero(present.costs != solved_on.costs).tolist()
    earlier = None if solved_on is present else [[link, solved_on.costs[link]] for link in changed]
    return {"goal": goal_record(goal), "earlier_costs": earlier}


def _basis_from(network: Network, record: Json) -> tuple[Network, Goal]:
    if record["earlier_costs"] is not None:
        costs = network.costs.copy()
        for link, cost in record["earlier_costs"]:
            costs[link] = cost
        network = replace(network, costs=costs)
    return network, goal_from(record["goal"])


def _shared_record(result: Plan | Lottery) -> Json:
    guarantee = result.guarantee.to_json() if result.guarantee else None
    return {name: getattr(result, name) for name in _SHARED_FIELDS} | {"guarantee": guarantee}


def _shared_from(record: Json) -> Json:
    guarantee = Guarantee(**record["guarantee"]) if record["guarantee"] else None
    return {name: record[name] for name in _SHARED_FIELDS} | {"guarantee": guarantee}


def _plan_record(plan: Plan) -> Json:
    own = {"closed": plan.closed, "cost": plan.cost, "protects_most": plan.protects_most}
    return _shared_record(plan) | own | {"groups": list(map(asdict, plan.groups))}


def _plan_from(record: Json, network: Network, goal: Goal) -> Plan:
    """Who is exposed is not stored, but walked again."""
    shut = network.link_mask([*record["closed"], *goal.locks.already_closed])
    exposed = frozen(reached(network, network.node_mask(goal.outbreak), ~shut), np.bool_)
    groups = tuple(GroupOutcome(**group) for group in record["groups"])
    rest = _shared_from(record) | {"protects_most": record.get("protects_most", False)}
    return Plan(network, tuple(record["closed"]), record["cost"], exposed, groups, **rest)


def answer_record(answer: Answer) -> Json:
    record: Json = {"settings": asdict(answer.settings), "draw_seed": answer.draw_seed}
    result = answer.result
    if isinstance(result, Lottery):
        odds = {"plans": list(map(_plan_record, result.plans)), "probabilities": result.probabilities}
        record["chances"] = answer.chances and {"budget": answer.chances.budget, "proved": answer.chances.proved}
        return {**record, "lottery": _shared_record(result) | odds}
    extras: Json = {"plan": _plan_record(result)}
    if share := answer.share:
        extras["share"] = {name: getattr(share, name) for name in ("budget", "share", "share_bound", "leximin")}
    if backup := answer.backup:
        extras["backup"] = vars(backup) | {"combined": _plan_record(backup.combined)}
    if answer.steps is not None:
        extras["steps"] = [{"plan": _plan_record(step.plan), "gain": step.gain} for step in answer.steps]
    if found := answer.alternatives:
        plans = list(map(_plan_record, found.plans))
        extras["alternatives"] = {"plans": plans, "within": found.within, "proved": found.proved}
    if comparison := answer.comparison:
        others = {"blind": _plan_record(comparison.blind), "sealed": _plan_record(comparison.sealed)}
        extras["comparison"] = {**others, "required_total": comparison.required_total}
    return record | extras


def answer_from(record: Json, network: Network, goal: Goal) -> Answer:
    settings = Settings(**record["settings"])
    if stored := record.get("lottery"):
        plans = tuple(_plan_from(plan, network, goal) for plan in stored["plans"])
        lottery = Lottery(plans, tuple(stored["probabilities"]), **_shared_from(stored))
        chances = BestChances(**record["chances"], lottery=lottery) if record.get("chances") else None
        return Answer(goal, settings, lottery, draw_seed=record["draw_seed"], chances=chances)
    plan, comparison = _plan_from(record["plan"], network, goal), None
    if stored := record.get("comparison"):
        blind, sealed = (_plan_from(stored[name], network, goal) for name in ("blind", "sealed"))
        comparison = Comparison(plan, blind, sealed, stored["required_total"])
    share = BestShare(**record["share"], plan=plan) if "share" in record else None
    answer = Answer(goal, settings, plan, share, comparison)
    if stored := record.get("backup"):
        beyond_help = {name: tuple(links) for name, links in stored["beyond_help"].items()}
        parts = {"links": tuple(stored["links"]), "combined": _plan_from(stored["combined"], network, goal)}
        answer = replace(answer, backup=Backup(**stored | parts | {"beyond_help": beyond_help}))
    if "steps" in record:
        steps = (Step(plan, _plan_from(step["plan"], network, goal), step["gain"]) for step in record["steps"])
        answer = replace(answer, steps=tuple(steps))
    if stored := record.get("alternatives"):
        others = tuple(_plan_from(other, network, goal) for other in stored["plans"])
        answer = replace(answer, alternatives=Alternatives(plan, others, stored["within"], stored["proved"]))
    return answer
