"""The command that ranks a plan's weak points and finds a backup line."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace

from faircut.analysis import sentences
from faircut.analysis.answer import Answer, answer, with_backup
from faircut.analysis.strength_sentences import backup_sentence, exposure_words, weak_points_sentence
from faircut.analysis.weak_points import weak_points
from faircut.cli.map_inputs import files_of
from faircut.cli.outputs import Report, prepared, write_results
from faircut.cli.reports import table
from faircut.control import Control
from faircut.linking.closures import read_closures
from faircut.model import Plan, evaluate
from faircut.sources import LinkSource
from faircut.text import amount, listed


def strengthen(args: Namespace, control: Control) -> Report:
    project = prepared(args, control)
    network = project.network
    if given := files_of(args, "closures"):
        closures = evaluate(network, project.goal, read_closures(project.atlas, LinkSource(**given[0])))
        found, headline = (
            Answer(project.goal, project.settings, closures),
            sentences.closures_sentence(project.goal, closures),
        )
    else:
        found = answer(network, project.goal, project.settings, control)
        headline = sentences.answer_sentence(found)
    found = with_backup(found, control)
    goal, plan, backup = found.met_goal, found.result, found.backup
    assert isinstance(plan, Plan) and backup
    points = weak_points(goal, plan)
    ranked = ((p.link, network.link_name(p.link), exposure_words(goal, p), listed(p.short, 3)) for p in points)
    further = ((link, network.link_name(link), amount(network.costs[link])) for link in backup.links)
    data = plan.to_json() | {"weak_points": [point.to_json() for point in points], "backup": backup.to_json()}
    return data, [
        headline,
        weak_points_sentence(goal, plan, points),
        table(["Link", "If this fails", "It exposes", "And leaves short"], ranked),
        backup_sentence(backup),
        table(["Link", "Close as a backup", "Cost"], further),
        write_results(args, replace(project, answer=found), backup.alone),
    ]
