"""What can be done to a layer once it is on the map."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from faircut.errors import FairCutError, Undecided
from faircut.linking.catalogue import file_state, layer_names, source_of
from faircut.project import editing
from faircut.project.state import Project
from faircut.reading.files import main_file
from faircut.text import listed, without_flags
from faircut_app.dialogs import asking
from faircut_app.dialogs.layer_settings import LayerDialog
from faircut_app.flows.layering import commit, difference, results_lost, run_edit, still_current
from faircut_app.workspace import Workspace


@dataclass(frozen=True)
class _Round:
    """Layers that are read in turn. Each message replaces the last, so it tells all that happened since `start`."""

    start: Project
    done: tuple[str, ...] = ()
    waiting: tuple[str, ...] = ()
    missing: str = ""

    def told(self, now: Project, before: Project) -> str:
        """Results that the last step dropped are named when it is committed."""
        read = f"Read {listed(self.done)} again." if self.done else ""
        return " ".join(
            filter(None, [read, difference(self.start, now), results_lost(self.start, before), self.missing])
        )

    @property
    def left(self) -> str:
        return f"Reload again for {listed(self.waiting)}." if self.waiting else ""


class Layers:
    """Each layer goes by its name."""

    def __init__(self, space: Workspace) -> None:
        self.space, self.document = space, space.document
        self.dialog: LayerDialog | None = None

    def configure(self, name: str, reread: dict[str, Any] | None = None, error: FairCutError | None = None) -> None:
        """Open a layer's settings. With `reread`, they are for reading its file again, which ended in `error`."""
        if self.dialog is None:
            self.dialog = LayerDialog(self.space, name, reread, error)
            self.dialog.finished.connect(self._finish)
            self.dialog.open()

    def switch(self, name: str, on: bool) -> None:
        run_edit(
            self.space,
            "Switch a layer on" if on else "Switch a layer off",
            lambda project, control: editing.switch_layer(project, name, on, control),
        )

    def reload(self, name: str) -> None:
        self._read_again("Reload a layer", name, {})

    def reload_changed(self) -> None:
        """Reload every layer whose file has changed, each as a step of its own."""
        atlas = self.document.project.atlas
        states = {name: file_state(atlas, name) for name in layer_names(atlas)}
        changed = tuple(name for name, state in states.items() if state == "changed")
        gone = [name for name, state in states.items() if state == "missing"]
        missing = f"Found no file for {listed(gone)}; the project's own copy is still in use." if gone else ""
        if changed:
            self._read_again("Reload a layer", changed[0], {}, _Round(self.document.project, (), changed[1:], missing))
        elif missing:
            self.space.banner.problem(f"{missing} A layer's ⋯ menu can give it another file.")
        else:
            self.space.banner.news("No layer's file has changed since it was read.")

    def choose_file(self, name: str) -> None:
        if path := asking.file_to_open(self.space, f"Choose another file for {name}"):
            source = source_of(self.document.project.atlas, name)
            of_the_old_file = [setting for setting in ("layer", "crs", "encoding") if hasattr(source, setting)]
            self._read_again(
                "Replace a layer's file", name, {"path": main_file(path), **dict.fromkeys(of_the_old_file)}
            )

    def remove(self, name: str) -> None:
        run_edit(self.space, "Remove a layer", lambda project, control: editing.remove_layer(project, name, control))

    def restore_links(self) -> None:
        run_edit(self.space, "Bring back deleted links", editing.restore_links)

    def _read_again(self, title: str, name: str, settings: dict[str, Any], so_far: _Round | None = None) -> None:
        before = self.document.project
        earlier = so_far or _Round(before)
        this = replace(earlier, done=(*earlier.done, name))

        def news(after: Project) -> str:
            return f"{this.told(after, before)} {this.left}".strip()

        def refuse(error: FairCutError) -> None:
            if isinstance(error, Undecided):
                self.configure(name, settings, error)
            else:
                offer = ("Change its settings…", lambda: self.configure(name, settings, error))
                lines = earlier.told(before, before), f"{name} is as it was. {without_flags(str(error))}", this.left
                self.space.banner.problem("\n".join(filter(None, lines)), offer)

        def go_on(changed: editing.Changed) -> None:
            # What was lost must be read before another message takes its place.
            if this.waiting and not changed.losses:
                self._read_again(title, this.waiting[0], {}, replace(this, waiting=this.waiting[1:]))

        run_edit(
            self.space,
            title,
            lambda project, control: editing.reload_layer(project, name, control, **settings),
            news,
            then=go_on,
            on_error=refuse,
        )

    def _finish(self) -> None:
        dialog, self.dialog = self.dialog, None
        assert dialog is not None
        dialog.deleteLater()
        if dialog.changed and still_current(self.space, dialog.base):
            commit(self.space, "Change a layer's settings", dialog.changed)
