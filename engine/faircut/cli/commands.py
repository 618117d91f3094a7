"""The commands that read a map and solve it. Each returns its JSON object and its paragraphs of text."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from faircut.analysis import sentences
from faircut.analysis.alternatives import DEFAULT_COUNT, DEFAULT_MARGIN, check_request
from faircut.analysis.answer import Answer, answer, with_alternatives, with_comparison, with_steps
from faircut.analysis.choice_sentences import alternatives_sentence, step_sentence, steps_sentence
from faircut.cli.closure_table import closure_table
from faircut.cli.map_inputs import read_map
from faircut.cli.outputs import Report, prepared, write_results
from faircut.cli.reports import alternatives_table, group_table, lottery_table, table, warn
from faircut.control import Control
from faircut.errors import InputError
from faircut.exporting.project_marker import is_project
from faircut.model import Lottery, Plan
from faircut.model.labels import label_warnings
from faircut.model.lottery import draw_index
from faircut.project.file import open_project
from faircut.project.state import Project
from faircut.reporting.missing_links import bare_borders_sentence, unlinked_sentence
from faircut.reporting.people import people_sentence
from faircut.samples import sample_folder, sample_titles
from faircut.text import amount, counted, json_number


def samples(args: Namespace, control: Control) -> Report:
    found = [
        {"name": name, "title": title, "folder": str(sample_folder(name))} for name, title in sample_titles().items()
    ]
    return {"samples": found}, [table(["Name", "Title", "Files"], (list(sample.values()) for sample in found))]


def inspect(args: Namespace, control: Control) -> Report:
    atlas = read_map(args, control).atlas
    network, pairs = atlas.network, atlas.network.pairs()
    layers = [
        {"name": layer.name, "kind": layer.kind, "link_count": int((atlas.links["layer"] == at).sum())}
        for at, layer in enumerate(atlas.layers)
    ]
    graph = {
        "region_count": network.region_count,
        "link_count": network.link_count,
        "junctions": list(network.ids[network.region_count :]),
        "layers": layers,
        "pairs": [[one, other, json_number(cost)] for one, other, cost in pairs],
        "warnings": [finding.message for finding in atlas.findings],
        "findings": [finding.to_json() for finding in atlas.findings],
    }
    summary = (
        f"{counted(network.region_count, 'region')}, {counted(network.link_count, 'link')} between "
        f"{counted(len(pairs), 'pair')}, costing {amount(network.costs.sum())} in all."
    )
    check = "\n".join(f"{finding.kind.capitalize()}: {finding.message}" for finding in atlas.findings)
    rows = (list(layer.values()) for layer in layers)
    return graph, [
        summary,
        table(["Layer", "Kind", "Links"], rows),
        check or "Nothing was repaired, assumed or left out.",
    ]


def _warnings(args: Namespace, project: Project) -> dict[str, list[str]]:
    labels = [warning for column in dict.fromkeys(args.group_by) for warning in label_warnings(project.network, column)]
    return {"warnings": [*(finding.message for finding in project.atlas.findings), *labels]}


def _headlines(project: Project, found: Answer) -> list[str]:
    goal, result = found.met_goal, found.result
    borders = bare_borders_sentence(project.atlas, result)
    return [
        sentences.answer_sentence(found),
        result.guarantee.summary if result.guarantee else "",
        people_sentence(goal, result),
        unlinked_sentence(goal, result),
        f"{borders} --borders adds them." if borders else "",
    ]


def solve(args: Namespace, control: Control) -> Report:
    others = args.alternatives is not None or args.within is not None
    count = DEFAULT_COUNT if args.alternatives is None else args.alternatives
    within = DEFAULT_MARGIN if args.within is None else args.within
    check_request(count, within)
    project = prepared(args, control)
    found = answer(project.network, project.goal, project.settings, control)
    found = with_comparison(found, control) if args.compare else found
    found = found if args.next_steps is None else with_steps(found, args.next_steps, control)
    found = with_alternatives(found, count, within, control) if others else found
    plan = found.result
    assert isinstance(plan, Plan)
    data = (found.share.to_json() if found.share else plan.to_json()) | _warnings(args, project)
    text = _headlines(project, found)
    if found.comparison:
        data["comparison"] = found.comparison.to_json()
        text.append(sentences.fairness_sentence(found.comparison))
    text += [group_table(plan), closure_table(project.atlas, plan)]
    if found.steps is not None:
        data["next_steps"] = [step.to_json() for step in found.steps]
        text.append(
            "\n".join(step_sentence(found.goal, step) for step in found.steps) or steps_sentence(found.goal, ())
        )
    if found.alternatives:
        data |= found.alternatives.to_json()
        text += [alternatives_sentence(found.alternatives), alternatives_table(found.alternatives)]
    return data, [*text, write_results(args, replace(project, answer=found), plan)]


def lottery(args: Namespace, control: Control) -> Report:
    if args.target is not None or args.target_for or args.group_by or args.group_count or args.group_percent:
        warn("A lottery takes no notice of groups and targets. Use --chance and --protect-at-least.")
    if args.budget is not None and (args.chance is not None or args.chance_column or args.chance_for):
        raise InputError("Give --budget or chances, not both: a budget finds the best chances that it can pay for.")
    if args.draw is not None:
        draw_index([1.0], args.draw)
    project = prepared(args, control)
    found = replace(answer(project.network, project.goal, project.settings, control), draw_seed=args.draw)
    odds = found.result
    assert isinstance(odds, Lottery)
    data = (found.chances.to_json() if found.chances else odds.to_json()) | _warnings(args, project)
    text = [*_headlines(project, found), lottery_table(odds)]
    exported: Plan | Lottery = odds
    if found.drawn is not None:
        exported, data["draw"] = odds.plans[found.drawn], {"seed": args.draw, "plan": found.drawn + 1}
        text += [sentences.draw_sentence(odds, args.draw), closure_table(project.atlas, exported)]
    elif args.plan is not None:
        if not 1 <= args.plan <= len(odds.plans):
            raise InputError(f"There is no plan {args.plan}: the lottery has {counted(len(odds.plans), 'plan')}.")
        exported = odds.plans[args.plan - 1]
    return data, [*text, write_results(args, replace(project, answer=found), exported)]


def draw(args: Namespace, control: Control) -> Report:
    plans = _published_plans(Path(args.lottery))
    at = draw_index([plan["probability"] for plan in plans], args.seed)
    rows = ((link["from"], link["to"], amount(link["cost"])) for link in plans[at]["closed"])
    summary = f"The seed “{args.seed}” draws plan {at + 1} of {len(plans)}, at a cost of {amount(plans[at]['cost'])}."
    return {"seed": args.seed, "plan": at + 1, **plans[at]}, [summary, table(["From", "To", "Cost"], rows)]


def _published_plans(path: Path) -> list[dict[str, Any]]:
    if is_project(path):
        project = open_project(path)
        found = project.answer
        if found is None or not isinstance(found.result, Lottery):
            raise InputError(f"{path.name} holds no lottery. Solve one, and save the project again.")
        if not project.answer_is_current:
            warn(f"The lottery in {path.name} is out of date: its inputs have changed since it was solved.")
        return found.result.to_json()["plans"]
    try:
        plans = json.loads(path.read_bytes())["plans"]
        whole = all(plan["probability"] > 0 and plan["cost"] >= 0 for plan in plans)
        whole &= all({"from", "to", "cost"} <= set(link) for plan in plans for link in plan["closed"])
        if whole and abs(sum(plan["probability"] for plan in plans) - 1) < 1e-6:
            return plans
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except (ValueError, KeyError, TypeError):
        pass
    raise InputError(f"{path.name} is neither a project nor the whole output of `faircut lottery --json`.")
