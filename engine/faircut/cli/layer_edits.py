"""The options that edit a map once it is loaded."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from faircut.cli.link_words import link_numbers, two_regions
from faircut.cli.reports import warn
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking.catalogue import file_state, layer_names
from faircut.project import editing
from faircut.project.state import Project


def changed_layers(args: Namespace, project: Project, region_settings: dict[str, Any], control: Control) -> Project:
    """Remove, replace, change and reload the layers that a project or a sample came with."""
    for name in args.remove_layer:
        project = told(editing.remove_layer(project, name, control))
    for role, fields in args.files:
        if role == "replace_regions":
            project = told(
                editing.replace_regions(project, fields["path"], control, **_settings(fields) | region_settings)
            )
        elif role == "change":
            name = fields["path"]
            due = args.reload and file_state(project.atlas, name) == "changed"
            edit = editing.reload_layer if due else editing.change_layer
            project = told(edit(project, name, control, **_settings(fields)))
    return _reloaded(project, control) if args.reload else project


def _settings(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if name != "path"}


def edited_by_hand(args: Namespace, project: Project, control: Control) -> Project:
    """Switch layers, draw and delete links, and mark the outbreak."""
    for on, names in ((True, args.switch_on), (False, args.switch_off)):
        for name in names:
            project = told(editing.switch_layer(project, name, on, control))
    if args.delete_link:
        project = told(editing.delete_links(project, link_numbers(project.network, args.delete_link)))
    for word, cost in args.draw_link:
        one, other = two_regions(project.network, word)
        project = told(editing.draw_link(project, one, other, cost))
    return _with_outbreak(args, project)


def told(changed: editing.Changed) -> Project:
    for loss in changed.losses:
        warn(loss)
    return changed.project


def _reloaded(project: Project, control: Control) -> Project:
    states = {name: file_state(project.atlas, name) for name in layer_names(project.atlas)}
    if set(states.values()) == {"none"}:
        raise InputError("The project does not know the files that it came from, so there is nothing to reload.")
    for name, state in states.items():
        if state == "changed":
            project = told(editing.reload_layer(project, name, control))
        elif state == "missing":
            warn(f"The file of {name} is gone, so that layer stays as it was saved.")
    return project


def _with_outbreak(args: Namespace, project: Project) -> Project:
    goal, at_least = project.goal, args.outbreak_at_least
    if not args.outbreak_column and at_least is None:
        return project
    if not (column := args.outbreak_column or goal.outbreak_column):
        raise InputError("--outbreak-at-least needs the column of cases: add --outbreak-column.")
    if getattr(args, "outbreak", None):
        raise InputError("Give --outbreak or --outbreak-column, not both.")
    if at_least is None:
        at_least = goal.outbreak_at_least if column == goal.outbreak_column else 1
    return editing.mark_outbreak(project, column, at_least).project
