import os
import threading

import psutil
import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("PYTEST_QT_API", "pyside6")
# Otherwise the first tests would run interpreted, beside a compiler that outlives them.
os.environ.setdefault("FAIRCUT_WAIT_FOR_COMPILER", "1")


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path_factory, monkeypatch):
    """Keep tests out of the user's recent files and recovery copies."""
    monkeypatch.setenv("FAIRCUT_DATA", str(tmp_path_factory.getbasetemp() / f"data-{os.urandom(4).hex()}"))


@pytest.fixture
def leaves_nothing_running():
    threads, children = set(threading.enumerate()), set(psutil.Process().children(recursive=True))
    yield
    assert {thread for thread in threading.enumerate() if not thread.daemon} <= threads
    assert set(psutil.Process().children(recursive=True)) <= children
