"""Run a function in a child process that can be ended at any moment, and that ends with its parent."""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from typing import Any

from faircut.control import Control
from faircut.errors import FairCutError

_POLL_SECONDS = 0.02
_END = object()


class HelperFailed(FairCutError):
    """The child ended before its work did."""


def stream_from_child(
    function: Callable[..., None], arguments: tuple[Any, ...], receive: Callable[[Any], None], control: Control
) -> None:
    """Call `function(send, *arguments)` in a child, passing what it sends to `receive` until `control` is over."""
    with tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        relay = threading.Thread(target=_relay, args=(child, (function, arguments), messages))
        relay.start()
        try:
            while not control.over:
                try:
                    message = messages.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    continue
                if message is _END:
                    if child.wait():
                        errors.seek(0)
                        last = errors.read().decode(errors="replace").strip().splitlines()[-1:]
                        cause = last[0] if last else "it was ended from outside, perhaps for lack of memory"
                        raise HelperFailed(f"A helper process failed: {cause}")
                    return
                receive(message)
        finally:
            child.kill()
            relay.join()
            with contextlib.suppress(OSError):
                child.communicate()


def _relay(child: subprocess.Popen[bytes], task: object, messages: queue.SimpleQueue[Any]) -> None:
    assert child.stdin and child.stdout
    with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
        pickle.dump(task, child.stdin)
        child.stdin.flush()
        while True:
            messages.put(pickle.load(child.stdout))
    messages.put(_END)


def serve() -> None:
    """The child's side."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides when to stop.
    # Libraries print to standard output, so the messages get a private copy of it.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    function, arguments = pickle.load(sys.stdin.buffer)

    def follow_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    def send(message: object) -> None:
        pickle.dump(message, channel)
        channel.flush()

    threading.Thread(target=follow_parent, daemon=True).start()
    function(send, *arguments)
    os._exit(0)
