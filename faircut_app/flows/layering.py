"""Make an edit to the layers off the UI thread, as one step that can be undone."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from faircut.control import Control
from faircut.errors import Cancelled, FairCutError
from faircut.project.editing import Changed
from faircut.project.state import Project
from faircut.text import counted, listed
from faircut_app.jobs import Job
from faircut_app.map.scene import scene_for
from faircut_app.widgets.banner import Offer
from faircut_app.workspace import Workspace

Edit = Callable[[Project, Control], Changed]

_RESULTS = {"answer": "result", "curve": "cost curve", "sweep": "sweep", "spread": "simulation"}


def run_edit(
    space: Workspace,
    title: str,
    edit: Edit,
    news: Callable[[Project], str] | None = None,
    *,
    offers: Sequence[Offer] = (),
    then: Callable[[Changed], object] = lambda changed: None,
    on_error: Callable[[FairCutError], object] | None = None,
    by_number: bool = False,
) -> None:
    """Run `edit`, and again if the project moves on meanwhile. An edit that names links `by_number` cannot be."""
    document = space.document
    base, opening = document.project, document.opening

    def work(job: Job) -> Changed:
        return drawn(edit(base, job.control))

    def finish(changed: Changed) -> None:
        if document.opening != opening:
            return
        now = document.project
        if _is_unedited(now, base):
            commit(space, title, changed, news(changed.project) if news else "", *offers)
            then(changed)
        elif by_number and not now.network.same_links(base.network):
            space.banner.problem("The links changed in the meantime, so that was not done. Try it again.")
        else:
            run_edit(space, title, edit, news, offers=offers, then=then, on_error=on_error, by_number=by_number)

    def refuse(error: FairCutError) -> None:
        if document.opening == opening and not isinstance(error, Cancelled):
            (on_error or space.jobs.failed.emit)(error)

    # A job in the foreground would stop the solve or the edit that is there already.
    space.jobs.start(title, work, finish, on_error=refuse, background=space.jobs.busy)


def drawn(changed: Changed) -> Changed:
    """Prepare the new map for drawing while still in the worker."""
    scene_for(changed.project.atlas)
    return changed


def still_current(space: Workspace, base: Project) -> bool:
    """Whether a dialog's work, which began from `base`, may be taken. If not, say so."""
    if not (current := _is_unedited(space.document.project, base)):
        space.banner.problem("The map was edited in the meantime, so that change was not made. Try it again.")
    return current


def _is_unedited(now: Project, base: Project) -> bool:
    return now.atlas is base.atlas and now.goal == base.goal


def commit(space: Workspace, title: str, changed: Changed, news: str = "", *offers: Offer) -> None:
    """Make the edit, and say what it did and what could not follow. With no `news`, compare the two maps."""
    document = space.document
    before = document.project
    # Only the map and the goal are taken: anything else may have moved on while the edit ran.
    after = before.moved(changed.project.atlas, changed.project.goal)
    document.edit(title, after)
    news = " ".join(filter(None, [news or difference(before, after), results_lost(before, after)]))
    if changed.losses:
        space.banner.problem("\n".join(filter(None, [news, *changed.losses])), ("Undo", document.history.undo))
    elif news:
        space.banner.news(news, *offers)


def difference(before: Project, after: Project) -> str:
    """What an edit did to the regions, the links, their costs and the outbreak."""
    old, new = before.network, after.network
    sentences = []
    if (old.region_count, old.link_count) != (new.region_count, new.link_count):
        sentences.append(
            f"The map has {_now(old.region_count, new.region_count, 'region')} "
            f"and {_now(old.link_count, new.link_count, 'link')}."
        )
    elif old.same_links(new) and (repriced := int((old.costs != new.costs).sum())):
        sentences.append(f"The cost of {counted(repriced, 'link')} changed.")
    if columns := [name for name in new.attributes if name not in old.attributes]:
        sentences.append(f"The regions gained {listed(columns)}.")
    was, now = set(before.goal.outbreak), set(after.goal.outbreak)
    if was != now and after.goal.outbreak_column:
        moves = [f"{len(some):,} {verb}" for some, verb in ((now - was, "joined"), (was - now, "left")) if some]
        sentences.append(f"The outbreak has {counted(len(now), 'region')}: {' and '.join(moves)} it.")
    return " ".join(sentences)


def results_lost(before: Project, after: Project) -> str:
    lost = [word for part, word in _RESULTS.items() if getattr(before, part) and not getattr(after, part)]
    if len(lost) > 1:
        return f"The {listed(lost)} no longer apply; Undo brings them back."
    return f"The {lost[0]} no longer applies; Undo brings it back." if lost else ""


def _now(before: int, after: int, noun: str) -> str:
    change = f" ({abs(after - before):,} {'more' if after > before else 'fewer'})" if 0 != before != after else ""
    return counted(after, noun) + change
