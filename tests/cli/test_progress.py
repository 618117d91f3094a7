from faircut.cli import reports
from faircut.control import Progress


def test_progress_is_printed_only_when_it_changes(monkeypatch, capsys):
    monkeypatch.setattr(reports, "_PROGRESS_SECONDS", 0)
    printer = reports.ProgressPrinter()
    for progress in [Progress("Preparing")] * 3 + [Progress("Searching", cost=9, lower_bound=4)] * 2:
        printer(progress)
    assert capsys.readouterr().err.splitlines() == ["Preparing", "Searching: best 9, none below 4"]
