"""The data check: what was repaired, assumed or left out, with what can be done about it."""

from __future__ import annotations

import textwrap
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QInputDialog, QPushButton, QScrollArea

from faircut.atlas.findings import Finding, Remedy
from faircut.errors import FairCutError, Undecided
from faircut.project.editing import apply_remedy
from faircut.text import without_flags
from faircut_app.dialogs.typed import typed_number
from faircut_app.flows.layering import run_edit
from faircut_app.map.presenter import MapPresenter
from faircut_app.widgets.basics import STRETCH, button, clear, column, holder, label, named, row, rule, tooltip
from faircut_app.widgets.tabbing import tab_through
from faircut_app.workspace import Workspace

_HEADINGS = {True: "Can change the answer", False: "For the record"}
_PREFIXES = {"notice": "", "assumed": "Assumed · ", "repaired": "Repaired · ", "left out": "Left out · "}
_REMEDY_LETTERS, _MOST_ANSWERS = 30, 2


class Item(QFrame):
    """A finding, with `locate` to show it on the map and a button for each of its `remedies`."""

    def __init__(self, check: DataCheck, finding: Finding) -> None:
        super().__init__()
        self.finding = finding
        self.message = label(_PREFIXES[finding.kind] + without_flags(finding.message))
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.locate = named(button("Show", partial(check.presenter.show_finding, finding), "link"), "Show on the map")
        self.remedies = [self._remedy_button(check, remedy) for remedy in finding.remedies]
        policy = self.locate.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.locate.setSizePolicy(policy)
        if not (finding.regions or finding.places):
            self.locate.hide()
        if self.remedies:
            self.locate.setMinimumHeight(self.remedies[0].sizeHint().height())
        parts = ([self.message], self.remedies, [self.locate])
        layout = row(*(column(*part, STRETCH, spacing=3) for part in parts if part), spacing=12)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def _remedy_button(self, check: DataCheck, remedy: Remedy) -> QPushButton:
        text = textwrap.fill(remedy.label, _REMEDY_LETTERS, max_lines=3, placeholder="…")
        result = named(button(text, partial(check.apply, remedy)), remedy.label)
        result.setToolTip(tooltip(remedy.label) if text != remedy.label else "")
        return result


class DataCheck(QScrollArea):
    def __init__(self, space: Workspace, presenter: MapPresenter) -> None:
        super().__init__()
        self.space, self.document, self.presenter = space, space.document, presenter
        self.items: list[Item] = []
        self._findings: tuple[Finding, ...] | None = None
        self._list = column(spacing=6)
        self.setWidget(holder(column(self._list, STRETCH, margin=10)))
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.document.changed.connect(self._refresh)

    def apply(self, remedy: Remedy) -> None:
        with self.space.reporting():
            value = None
            if remedy.prompt:
                text, given = QInputDialog.getText(self.space.window, "Data check", f"{remedy.prompt}:")
                if not given:
                    return
                value = typed_number(text, "That")
            run_edit(
                self.space,
                "Mend an item of the data check",
                lambda project, control: apply_remedy(project, remedy, value, control),
                on_error=partial(self._ask, remedy, value),
                by_number=True,
            )

    def _ask(self, remedy: Remedy, value: float | None, error: FairCutError) -> None:
        """A remedy can raise a question of its own, as when rows come back that have no cost."""
        if isinstance(error, Undecided) and error.choices and remedy.action == "change":
            given = dict.fromkeys(remedy.settings, value) if remedy.prompt else remedy.settings
            offers = [
                (text, partial(self.apply, replace(remedy, settings={**given, error.option: answer}, prompt="")))
                for text, answer in error.choices[:_MOST_ANSWERS]
            ]
            self.space.banner.problem(error.problem, *offers)
        else:
            self.space.banner.problem(str(error))

    def _refresh(self) -> None:
        findings = self.document.project.atlas.findings
        if findings == self._findings:
            return
        if (focused := self.window().focusWidget()) and self.isAncestorOf(focused):
            self.setFocus()
        self._findings, self.items = findings, [Item(self, finding) for finding in findings]
        clear(self._list)
        section = None
        for item in self.items:
            if section is not None:
                self._list.addWidget(rule())
            if section != (section := bool(item.finding.matters)):
                self._list.addWidget(label(_HEADINGS[section], "heading"))
            self._list.addWidget(item)
        tab_through(self, *(control for item in self.items for control in (*item.remedies, item.locate)))
        if not findings:
            self._list.addWidget(label("Nothing was repaired, assumed or left out.", "muted"))
