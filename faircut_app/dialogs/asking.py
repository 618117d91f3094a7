"""The standard dialogs: files, and unsaved changes."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from faircut.reading.files import SUFFIXES
from faircut_app.workspace import Workspace

Reply = QMessageBox.StandardButton

DATA_FILES = f"Maps and tables ({' '.join(f'*{suffix} *{suffix.upper()}' for suffix in SUFFIXES)});;All files (*)"


def file_to_open(space: Workspace, title: str, kinds: str = DATA_FILES) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(space.window, title, _last_folder(space), kinds)
    return _remembered(space, Path(name)) if name else None


def file_to_write(space: Workspace, title: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` maps extensions to their names. A name typed without one gets that of the chosen kind."""
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    safe = "".join(mark if mark.isalnum() or mark in " -_." else "-" for mark in stem)
    start = str(Path(_last_folder(space), safe + next(iter(kinds))))
    name, chosen = QFileDialog.getSaveFileName(space.window, title, start, ";;".join(filters))
    if not name:
        return None
    path, suffix = Path(name), filters.get(chosen, next(iter(kinds)))
    # Not every file dialog changes the suggested extension along with the kind.
    if path.name == Path(start).name:
        path = path.with_suffix(suffix)
    elif path.suffix.lower() not in kinds:
        path = path.with_name(path.name + suffix)
    if path != Path(name) and path.exists():
        question = f"{path.name} exists already. Replace it?"
        if ask(space.window, question, Reply.Yes | Reply.No, Reply.No) != Reply.Yes:
            return None
    return _remembered(space, path)


def folder_to_write(space: Workspace, title: str) -> Path | None:
    name = QFileDialog.getExistingDirectory(space.window, title, _last_folder(space))
    return Path(name) if name else None


def ask(parent: QWidget, question: str, replies: Reply, default: Reply) -> Reply:
    box = QMessageBox(QMessageBox.Icon.Question, "FairCut", "", replies, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    box.setDefaultButton(default)
    reply = Reply(box.exec())
    box.deleteLater()
    return reply


def _last_folder(space: Workspace) -> str:
    return space.store.get("folder", str(Path.home()))


def _remembered(space: Workspace, path: Path) -> Path:
    space.store.set("folder", str(path.parent))
    return path
