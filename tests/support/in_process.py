from unittest import mock

from faircut.analysis import runners


def sweeping_here():
    """For tests of what follows a sweep, which need not wait for its workers to start."""
    return mock.patch.object(runners, "stream_from_child", lambda work, given, receive, _: work(receive, *given))
