"""What shows while the plan follows the planner: a slider for the target, and a word on the result."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QSlider, QWidget

from faircut.analysis.answer import Answer
from faircut.analysis.sentences import answer_sentence
from faircut.model import Lottery
from faircut.project.state import Project
from faircut.text import counted, percent
from faircut_app.flows.following import Following
from faircut_app.widgets.basics import column, holder, label, named, row, say

_TIP = "Solve again whenever you change the target, the outbreak or anything else, if that takes only a moment."


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling the panel must not change the goal.


class FollowBar(QWidget):
    """`switch` turns following on, and is laid out by the owner. The slider is lowest, so it stays put in a drag."""

    def __init__(self, following: Following) -> None:
        super().__init__()
        self.following, self.document = following, following.document
        self.switch = QCheckBox("Follow changes")
        self.switch.setToolTip(_TIP)
        self.switch.clicked.connect(following.turn)
        self.slider = named(_Slider(Qt.Orientation.Horizontal), "Target to follow")
        self.slider.setRange(0, 100)
        self.slider.setPageStep(5)
        self.result, self.trouble = label(role="muted"), label(role="warning")
        self._title, self._value = label(wrap=False), label(wrap=False)
        self._value.setMinimumWidth(44)
        self._value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._share = holder(row(self._title, self.slider, self._value))
        self.setLayout(column(self.trouble, self.result, self._share))
        self._gesture = object()
        self.slider.valueChanged.connect(self._move)
        for signal in (self.slider.sliderPressed, self.slider.sliderReleased):
            signal.connect(self._begin_gesture)
        for changed in (following.changed, self.document.changed):
            changed.connect(self._refresh)
        self._refresh()

    def _begin_gesture(self) -> None:
        """A whole drag, or a run of key presses, is one step to undo."""
        self._gesture = object()

    def _move(self, value: int) -> None:
        project = self.document.project
        if project.settings.question == "lottery":
            self.document.edit_goal("Set the chance", replace(project.goal, chance=value / 100), self._gesture)
        else:
            self.document.edit_goal("Set the target", replace(project.goal, target=value / 100), self._gesture)

    def _refresh(self) -> None:
        self.switch.setEnabled(self.document.loaded)
        self.setVisible(self.following.on and self.document.loaded)
        if self.isHidden():
            return
        project, shown = self.document.project, self.following.shown()
        say(self.trouble, "" if project.answer_is_current else _opening(self.following.trouble))
        say(self.result, _briefly(project.answer) if shown and project.answer else "")
        self._share.setVisible((common := _common_share(project)) is not None)
        if common:
            title, share = common
            self._title.setText(title)
            self._value.setText(percent(share))
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(100 * share))


def _common_share(project: Project) -> tuple[str, float] | None:
    goal, settings = project.goal, project.settings
    if settings.question == "target":
        return "Target", goal.target
    if settings.question == "lottery" and settings.lottery_budget is None and not goal.chance_column:
        return "Chance", goal.chance
    return None


def _opening(message: str) -> str:
    """A refusal has a line for each group, which would push the pages out of the panel."""
    lines = message.splitlines()
    return " ".join([*lines[:2], "Click Solve for the rest."] if len(lines) > 3 else lines)


def _briefly(answer: Answer) -> str:
    result = answer.result
    if answer.share or answer.chances:
        return answer_sentence(answer)  # What the budget buys is the news.
    cost, standing = result.network.cost_text, "" if result.status == "optimal" else " A cheaper one may exist."
    if isinstance(result, Lottery):
        return f"A lottery of {counted(len(result.plans), 'plan')} (budget {cost(result.budget)}).{standing}"
    if result.status == "short":
        standing = " It falls a little short."
    return f"Close {counted(len(result.closed), 'link')} (cost {cost(result.cost)}).{standing}"
