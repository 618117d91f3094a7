"""What the window needs to show a result, worked out on the solver's thread so that the UI thread finds it cached."""

from __future__ import annotations

from faircut.atlas.atlas import Atlas
from faircut.atlas.closure_list import MANY_CLOSURES, closures_of
from faircut.control import Control, Progress
from faircut.model import Lottery, Plan
from faircut.reporting.people import population_column
from faircut_app.map.results import out_of_reach


def prepare(atlas: Atlas, result: Plan | Lottery) -> None:
    if not result.network.same_links(atlas.network):
        return
    closures = closures_of(atlas, result)
    if len(closures) > MANY_CLOSURES:
        closures.by_region()
    out_of_reach(result)
    population_column(result.network)


def prepare_reports(atlas: Atlas, control: Control) -> None:
    """Prepare each new best plan before it is passed on. A better bound alone does not change what is shown."""
    pass_on, closed = control.on_progress, None

    def report(progress: Progress) -> None:
        nonlocal closed
        if progress.plan is not None and progress.plan.closed != closed:
            closed = progress.plan.closed
            prepare(atlas, progress.plan)
        if pass_on:
            pass_on(progress)

    control.on_progress = report
