"""What every panel and flow needs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from PySide6.QtWidgets import QWidget

from faircut.errors import InputError
from faircut_app.document import Document
from faircut_app.jobs import Jobs
from faircut_app.store import Store
from faircut_app.widgets.banner import Banner


@dataclass(frozen=True)
class Workspace:
    window: QWidget
    document: Document
    jobs: Jobs
    banner: Banner
    store: Store

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show an edit's refusal in the banner."""
        try:
            yield
        except InputError as error:
            self.banner.problem(str(error))
