"""What can be done to a layer once it is on the map."""

from __future__ import annotations

from typing import Any

from faircut.errors import FairCutError, Undecided
from faircut.linking.catalogue import file_state, layer_names, source_of
from faircut.project import editing
from faircut.project.state import Project
from faircut.reading.files import main_file
from faircut.text import without_flags
from faircut_app.dialogs import asking
from faircut_app.dialogs.layer_settings import LayerDialog
from faircut_app.flows.layering import commit, difference, run_edit, still_current
from faircut_app.workspace import Workspace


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
        changed = [name for name in layer_names(atlas) if file_state(atlas, name) == "changed"]
        if changed:
            self._read_again("Reload a layer", changed[0], {}, changed[1:])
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

    def _read_again(self, title: str, name: str, settings: dict[str, Any], waiting: list[str] | None = None) -> None:
        before = self.document.project

        def news(after: Project) -> str:
            return f"Read {name} again. {difference(before, after)}".strip()

        def refuse(error: FairCutError) -> None:
            if isinstance(error, Undecided):
                self.configure(name, settings, error)
            else:
                offer = ("Change its settings…", lambda: self.configure(name, settings, error))
                self.space.banner.problem(f"{name} is as it was. {without_flags(str(error))}", offer)

        def go_on(changed: editing.Changed) -> None:
            # What was lost must be read before another message takes its place.
            if waiting and not changed.losses:
                self._read_again(title, waiting[0], {}, waiting[1:])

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
