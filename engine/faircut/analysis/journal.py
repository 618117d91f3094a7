"""A sweep's results on disk, a line each as they come, so that an interrupted sweep can resume."""

from __future__ import annotations

import json
import os
from pathlib import Path

from faircut.analysis.scenarios import ScenarioResult
from faircut.errors import InputError

_FORMAT = 1


class Journal:
    """JSON Lines: a header that identifies the map and goal, then one result a line."""

    def __init__(self, path: str | Path, fingerprint: str) -> None:
        self.path = Path(path)
        self._header = json.dumps({"faircut_sweep": _FORMAT, "fingerprint": fingerprint}).encode()

    def resume(self) -> list[ScenarioResult]:
        """Return the results so far, and make the file ready for more."""
        try:
            data = self.path.read_bytes() if self.path.exists() else b""
            if self._header.startswith(data):
                self.path.write_bytes(self._header + b"\n")
                return []
            header, *lines = data.split(b"\n")
            if header != self._header:
                raise InputError(
                    f"{self.path} is not from a sweep of this map, groups, locks and method, so it cannot be resumed. "
                    "Write to another place, or delete it."
                )
            results = [self._parse(number, line) for number, line in enumerate(lines[:-1], start=2)]
            # A line with no end was cut off by the interruption.
            os.truncate(self.path, len(data) - len(lines[-1]))
        except OSError as error:
            raise self._unwritable(error) from error
        return results

    def append(self, result: ScenarioResult) -> None:
        try:
            with self.path.open("ab") as file:
                file.write(json.dumps(result.to_json()).encode() + b"\n")
        except OSError as error:
            raise self._unwritable(error) from error

    def _parse(self, number: int, line: bytes) -> ScenarioResult:
        try:
            return ScenarioResult.from_json(json.loads(line))
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{self.path}, line {number} is damaged. Delete that line to solve it again.") from error

    def _unwritable(self, error: OSError) -> InputError:
        return InputError(f"Cannot write {self.path}: {error.strerror or error}.")
