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
import time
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
    # They also inspect standard input as they load, and on Windows that waits behind any read (numpy issue 24290).
    parent = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    function, arguments = pickle.load(parent)

    def send(message: object) -> None:
        pickle.dump(message, channel)
        channel.flush()

    threading.Thread(target=_end_with, args=(parent.fileno(),), daemon=True).start()
    function(send, *arguments)
    os._exit(0)


def _end_with(pipe: int) -> None:
    """Exit once the parent's end of the pipe closes. On Windows no read is ever left pending."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            import _winapi
            import msvcrt

            while True:
                _winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe))
                time.sleep(_POLL_SECONDS)
        else:
            os.read(pipe, 1)
    os._exit(0)
