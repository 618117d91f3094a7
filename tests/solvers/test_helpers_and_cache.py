"""The child process, and the compiler's cache."""

import os

import pytest

from faircut import Control
from faircut.solvers.kernels import jit
from faircut.solvers.shared import preparation
from faircut.solvers.shared.child import stream_from_child


def test_nothing_in_a_child_waits_on_standard_input():
    heard = []
    stream_from_child(_read_standard_input, (), heard.append, Control())
    assert heard == [b""]


def _read_standard_input(send):
    send(os.read(0, 1))


def _double(number):
    return 2 * number


@pytest.mark.parametrize(("pattern", "share"), [("*.nbi", 0), ("*.nbi", 0.5), ("*.nbc", 0), ("*.nbc", 0.5)])
def test_a_damaged_cache_is_rebuilt(tmp_path, monkeypatch, pattern, share):
    for module in (jit, preparation):
        monkeypatch.setattr(module, "cache_folder", lambda: tmp_path)
    assert jit.kernel(_double)(2) == 4
    (file,) = tmp_path.rglob(pattern)
    os.truncate(file, int(file.stat().st_size * share))
    assert jit.kernel(_double)(3) == 6
    again = jit.kernel(_double)
    assert again(4) == 8 and again.dispatcher.stats.cache_hits
    file.write_bytes(b"")
    assert preparation._clear_empty_files() and not file.exists()
