"""Asks what an import needs to know, or says why it failed, inside the import dialog."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from faircut.errors import FairCutError, Undecided
from faircut_app.widgets.basics import Choice, button, column, holder, label, named, row

_TYPED = object()


class Question(QWidget):
    """`answered` carries the option and the user's value. Nothing is chosen for them."""

    answered = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self._option = ""
        self.message = label(role="warning")
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.choice, self.typed = named(Choice(), "What to do"), named(QLineEdit(), "Your answer")
        self.go_on = button("Go on", self._answer, "primary")
        self.choice.currentIndexChanged.connect(self._arrange)
        self.typed.textChanged.connect(self._arrange)
        self.typed.returnPressed.connect(self.go_on.click)
        self._answers = holder(row(self.choice, self.typed, self.go_on))
        self.setLayout(column(self.message, self._answers))
        self.hide()

    def show_error(self, error: FairCutError) -> None:
        self._answers.setVisible(isinstance(error, Undecided))
        self.message.setText(error.problem if isinstance(error, Undecided) else str(error))
        if isinstance(error, Undecided):
            self._option = error.option
            options = [*error.choices, *[("Type it in", _TYPED)] * bool(error.prompt)]
            self.choice.offer([("Choose what to do", None), *options] if error.choices else options)
            self.choice.setVisible(bool(error.choices))
            self.typed.clear()
            self.typed.setPlaceholderText(error.prompt)
            self._arrange()
        self.show()

    def _value(self) -> object:
        return self.typed.text().strip() or None if self.choice.value is _TYPED else self.choice.value

    def _arrange(self) -> None:
        self.typed.setVisible(self.choice.value is _TYPED)
        self.go_on.setEnabled(self._value() is not None)

    def _answer(self) -> None:
        self.answered.emit(self._option, self._value())
