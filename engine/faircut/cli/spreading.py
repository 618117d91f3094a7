"""`faircut spread`: its JSON object and its paragraphs of text."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from faircut.analysis.answer import answer, with_backup, with_comparison
from faircut.atlas.naming import region_names
from faircut.cli.map_inputs import files_of
from faircut.cli.outputs import Report, prepared, write_results
from faircut.cli.reports import table, warn
from faircut.control import Control
from faircut.errors import InputError
from faircut.exporting.arrivals import export_arrivals
from faircut.linking.closures import read_closures
from faircut.linking.traffic import ESTIMATE_NOTE
from faircut.linking.traffic_rules import layer_columns, layers_in_use
from faircut.model import Lottery
from faircut.project.spreading import leaky_closures, project_traffic, simulate_project
from faircut.project.state import Project
from faircut.sources import LinkSource
from faircut.spread import sentences
from faircut.spread.assumptions import Assumptions
from faircut.spread.model import Closable
from faircut.spread.results import NONE, Spread
from faircut.spread.setup import SpreadRecord, TrafficRule
from faircut.text import amount, listed

_ROWS_SHOWN = 10


def spread(args: Namespace, control: Control) -> Report:
    project = prepared(args, control)
    setup = replace(project.spread_setup, assumptions=_assumptions(args, project), traffic=_rules(args, project))
    project = replace(project, spread_setup=setup)
    # Any question about the figures comes before the wait for a solve.
    if project_traffic(project)[1]:
        warn(f"Assumed: {ESTIMATE_NOTE} To give it instead, use --traffic, --traffic-by or --traffic-each.")
    others: dict[str, Closable] = {
        Path(fields["path"]).name: read_closures(project.atlas, LinkSource(**fields))
        for fields in files_of(args, "closures")
    }
    project = _solved(args, project, control)
    record = simulate_project(project, others, control)
    found, headline = record.spread, sentences.headline(record.spread)
    if args.out:
        export_arrivals(project.atlas, found, args.out, warn)
    return {"sentence": headline, "traffic": list(record.sources), **found.to_json()}, [
        headline,
        "\n".join(sentences.remarks(found)),
        _gains_table(found),
        _arrivals_table(found),
        _leaks_table(project, record),
        "\n".join([*sentences.assumption_sentences(found), *record.sources, sentences.NO_FORECAST]),
        f"Wrote the arrival days to {args.out}." if args.out else "",
        write_results(args, replace(project, spread=record)),
    ]


def _solved(args: Namespace, project: Project, control: Control) -> Project:
    """A project's own result is the one to test, unless the options ask another question."""
    asked_anew = args.target is not None or args.target_for or args.budget is not None
    saved_lottery = project.answer is not None and isinstance(project.answer.result, Lottery)
    if args.lottery and asked_anew:
        raise InputError("A lottery takes no notice of targets and budgets. Leave out --lottery, or those.")
    if args.lottery or (saved_lottery and not asked_anew):
        project = replace(project, settings=replace(project.settings, question="lottery"))
    found = project.answer if project.answer_is_current and not args.method else None
    found = found or answer(project.network, project.goal, project.settings, control)
    if args.backup and isinstance(found.result, Lottery):
        raise InputError("A backup line is for one plan, not a lottery. Leave out --backup, or give --target.")
    found = with_backup(found, control) if args.backup and not found.backup else found
    control.check()
    return replace(project, answer=found if found.comparison else with_comparison(found, control))


def _assumptions(args: Namespace, project: Project) -> Assumptions:
    if args.population is not None and args.population_each is not None:
        raise InputError("Give --population or --population-each, not both.")
    names = ("doubling_days", "effectiveness", "population", "missing_population", "cases", "runs", "seed")
    given: dict[str, Any] = {name: getattr(args, name) for name in names if getattr(args, name) is not None}
    if args.population_each is not None:
        given["population"] = args.population_each
    return replace(project.spread_setup.assumptions, **given)


def _rules(args: Namespace, project: Project) -> dict[str, TrafficRule]:
    layers, rules = layers_in_use(project.atlas), dict(project.spread_setup.traffic)
    each = dict(args.traffic_each)
    if unknown := each.keys() - {None, *(layer.name for layer in layers)}:
        have = listed(layer.name for layer in layers)
        raise InputError(f"--traffic-each names {listed(map(repr, sorted(unknown)))}, but the layers are {have}.")
    if (args.traffic_by is None) != (not args.traffic_for) or None in dict(args.traffic_for):
        raise InputError("Traffic by class needs --traffic-by COLUMN, and --traffic-for VALUE=N for each class.")
    if args.traffic_by and not any(args.traffic_by in layer_columns(layer) for layer in layers):
        have = listed(dict.fromkeys(name for layer in layers for name in layer_columns(layer)), 30)
        raise InputError(f"--traffic-by names {args.traffic_by!r}, but the links' columns are {have or 'none'}.")
    counted = [layer.name for layer in layers if layer.source.traffic_column]
    for layer in layers:
        if layer.name in each:
            rules[layer.name] = TrafficRule(each[layer.name])
        elif args.traffic_by in layer_columns(layer):
            rules[layer.name] = TrafficRule(by=args.traffic_by, figures=dict(args.traffic_for))
        # One figure for all leaves alone the layers with counts, unless it would then change nothing.
        elif None in each and (layer.name not in counted or len(counted) == len(layers)):
            rules[layer.name] = TrafficRule(each[None])
    return rules


def _gains_table(found: Spread) -> str:
    plans = [outcome for name, outcome in found.plans.items() if name != NONE]
    costs = ["(cost)", *(amount(plan.cost) for plan in plans)]
    groups = zip(*(plan.groups for plan in plans), strict=True)
    rows = ([under_each[0].name, *map(sentences.gain_text, under_each)] for under_each in groups)
    return table(["Days gained", *(plan.title for plan in plans)], [costs, *rows], 100)


def _arrivals_table(found: Spread) -> str:
    network, first = found.network, found.plans[found.subject].median.argsort(kind="stable")
    rows = (
        [region_names(network)[at], *(sentences.arrival_text(plan, at) for plan in found.plans.values())]
        for at in first.tolist()
        if network.ids[at] not in found.goal.outbreak
    )
    return table(["Reached on day", *(plan.title for plan in found.plans.values())], rows, _ROWS_SHOWN)


def _leaks_table(project: Project, record: SpreadRecord) -> str:
    rows = ((closure.number, closure.title, amount(cases)) for closure, cases in leaky_closures(project.atlas, record))
    return table(["No.", "Closure", sentences.leaks_title(record.spread)], rows, _ROWS_SHOWN)
