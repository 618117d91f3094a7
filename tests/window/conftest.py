import gc

import pytest
from PySide6.QtCore import QCoreApplication, QEvent

import faircut
from faircut import Goal, Project
from faircut_app.dialogs import asking
from faircut_app.window import MainWindow
from tests.support.in_process import sweeping_here
from tests.support.maps import load
from tests.support.user import User


@pytest.fixture
def new_user(qtbot, monkeypatch, leaves_nothing_running):
    """Opens windows. As in the application, garbage is collected only on this thread."""
    users = []

    def make():
        window = MainWindow()
        window.show()
        users.append(User(window, qtbot, monkeypatch))
        return users[-1]

    gc.disable()
    yield make
    monkeypatch.setattr(asking, "ask", lambda *_: asking.Reply.Discard)
    for user in users:
        assert user.window.close()
        user.window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()


@pytest.fixture
def sweeps_in_process():
    with sweeping_here():
        yield


@pytest.fixture
def user(new_user):
    return new_user()


@pytest.fixture
def planner(user, tmp_path):
    """A user with the small map open: an outbreak in A, and a north and a south."""
    atlas = load(tmp_path)
    user.open(Project(atlas, Goal(["A"], faircut.groups_by(atlas.network, "side"))))
    return user
