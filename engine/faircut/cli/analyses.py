"""The commands that question a plan. Each returns its JSON object and its paragraphs of text."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from faircut.analysis import sentences
from faircut.analysis.curve import cost_curve
from faircut.analysis.review import faults_of, review
from faircut.analysis.scenarios import scenarios
from faircut.analysis.sweep import sweep as run_sweep
from faircut.analysis.whatif import exposure_route, replacement_cost
from faircut.cli.inputs import link_numbers
from faircut.cli.map_inputs import files_of
from faircut.cli.outputs import Report, prepared, write_results
from faircut.cli.reports import group_table, table
from faircut.control import Control
from faircut.errors import InputError
from faircut.exporting.curve_files import export_curve
from faircut.exporting.sweep_files import export_sweep
from faircut.linking.closures import read_closures
from faircut.linking.outbreaks import read_outbreaks, region_ids
from faircut.model import evaluate as judge_closures
from faircut.model.namesakes import region_names
from faircut.project.state import SweepRecord
from faircut.solvers.api import solve
from faircut.sources import LinkSource
from faircut.text import amount, listed, percent

_JOURNAL = "results.jsonl"
_ROUTES_SHOWN = 3


def curve(args: Namespace, control: Control) -> Report:
    project = prepared(args, control)
    points = list(cost_curve(project.network, project.goal, args.targets, **project.settings.options, control=control))
    if args.out:
        export_curve(points, args.out, project.atlas.input_files)
    rows = (
        (
            percent(p.target),
            *(amount(plan.cost) + ("" if plan.status == "optimal" else " (unproved)") for plan in (p.fair, p.blind)),
        )
        for p in points
    )
    return {"points": [point.to_json() for point in points]}, [
        table(["Target", "Fair", "Group-blind"], rows, len(points))
    ]


def evaluate(args: Namespace, control: Control) -> Report:
    project = prepared(args, control)
    closed = read_closures(project.atlas, LinkSource(**files_of(args, "closures")[0]))
    verdict = review(project.network, project.goal, closed, **project.settings.exact_options, control=control)
    text = [sentences.review_sentence(project.goal, verdict), group_table(verdict.given)]
    return verdict.to_json(), [*text, write_results(args, project, verdict.given)]


def what_if(args: Namespace, control: Control) -> Report:
    project = prepared(args, control)
    network, goal, settings = project.network, project.goal, project.settings
    opened, shut, questioned = (link_numbers(network, words) for words in (args.open, args.close, args.replace))
    if both := opened & (shut | goal.locks.already_closed):
        raise InputError(f"{listed(map(network.link_name, both))} cannot be both open and closed.")
    given = files_of(args, "closures")
    best = solve(network, goal, **settings.options, control=control) if questioned or not given else None
    start = judge_closures(network, goal, read_closures(project.atlas, LinkSource(**given[0]))) if given else best
    assert start is not None
    plan = judge_closures(network, goal, (set(start.closed) | shut) - opened)
    exposed, spared = (
        sorted(set(start.protected) - set(plan.protected)),
        sorted(set(plan.protected) - set(start.protected)),
    )
    routes = {
        key: exposure_route(goal, plan, key) for key in region_ids(network, args.route_to) or exposed[:_ROUTES_SHOWN]
    }
    replacements = [
        replacement_cost(goal, best, link, time_limit=settings.time_limit, seed=settings.seed, control=control)
        for link in sorted(questioned)
        if best
    ]
    name = dict(zip(network.ids, region_names(network), strict=True))
    text = [
        sentences.closures_sentence(goal, plan),
        f"Newly exposed: {listed(map(name.get, exposed), 12)}." if exposed else "",
        f"Newly protected: {listed(map(name.get, spared), 12)}." if spared else "",
        "\n".join(
            " > ".join(name[node] for node in route.nodes) if route else f"{name[key]} is protected."
            for key, route in routes.items()
        ),
        "\n".join(map(sentences.replacement_sentence, replacements)),
    ]
    data = plan.to_json() | {
        "faults": list(faults_of(goal, plan)),
        "newly_exposed": exposed,
        "newly_protected": spared,
        "routes": {key: vars(route) if route else None for key, route in routes.items()},
        "replacements": [replacement.to_json() for replacement in replacements],
    }
    return data, [*text, write_results(args, project, plan)]


def sweep(args: Namespace, control: Control) -> Report:
    if not (args.each_region or args.outbreaks or args.targets):
        raise InputError("Say what to sweep over: --each-region, --outbreaks FILE or --targets LIST.")
    project = prepared(args, control)
    network, goal = project.network, project.goal
    outbreaks = read_outbreaks(network, args.outbreaks) if args.outbreaks else None
    asked = scenarios(goal, network.region_ids if args.each_region else outbreaks, args.targets)
    if args.out:
        Path(args.out).mkdir(exist_ok=True)
    where = {"journal": args.out and Path(args.out, _JOURNAL), "workers": args.workers, "scheduler": args.scheduler}
    result = run_sweep(network, goal, asked, **where, **project.settings.options, control=control)
    if args.out:
        export_sweep(project.atlas, result, args.out)
    data = result.to_json()
    costs = (
        (listed(r.scenario.outbreak, 3), percent(r.scenario.target), "" if r.cost is None else amount(r.cost), r.status)
        for r in result.results
    )
    links = ((row["link"], network.link_name(row["link"]), percent(row["share_closed"])) for row in data["links"])
    return data, [
        sentences.sweep_sentence(result),
        table(["Outbreak", "Target", "Cost", "Status"], costs, 15),
        table(["Link", "Between", "Closed in"], links, 15),
        f"Wrote the results to {args.out}." + ("" if result.complete else " Run the command again to resume.")
        if args.out
        else "",
        write_results(args, replace(project, sweep=SweepRecord(goal, result)), result),
    ]
