"""Walk the text of a JSON map one feature at a time, since all of them at once would fill the memory."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from typing import Any

from faircut.errors import InputError
from faircut.reading.encodings import detect_encoding
from faircut.reading.layers import OpenFile
from faircut.reading.limits import LIMITS, check_size

_BLOCK = 1 << 24
_SPACE = re.compile(r"[\s\x1e\x1a\x00\ufeff]*")
_STRING = r'("[^"\\]*(?:\\.[^"\\]*)*")'
_COMMENTS = re.compile(_STRING + r"|//[^\n]*|/\*.*?\*/", re.DOTALL)
_LAST_COMMAS = re.compile(_STRING + r"|,(?=\s*[\]}])", re.DOTALL)
_DECODER = json.JSONDecoder(strict=False)


def json_text(file: OpenFile) -> tuple[str, str | None]:
    """Return the file's text, and its encoding if that is a guess."""
    if file.path.stat().st_size > 6 * min(LIMITS["features"], LIMITS["vertices"]):
        _check_limits(file)
    data = file.path.read_bytes()
    encoding, guessed = detect_encoding(data)
    return data.decode(encoding, errors="replace"), encoding if guessed else None


def _check_limits(file: OpenFile) -> None:
    """Count from below without parsing, which would take minutes."""
    features = geometries = vertices = 0
    with file.path.open("rb") as text:
        while block := text.read(_BLOCK).translate(None, b" \t\r\n\0"):
            file.control.check()
            features += block.count(b'"type":"Feature"')
            geometries += block.count(b'"geometry":')
            vertices += block.count(b"],[")
            check_size(file.name, "features", min(features, geometries))
            check_size(file.name, "vertices", vertices)


def without_extras(text: str) -> str:
    """Remove comments and trailing commas, which people leave in files that they edit."""
    for extras in (_COMMENTS, _LAST_COMMAS):
        text = extras.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
    return text


def not_json(name: str, error: json.JSONDecodeError) -> InputError:
    if error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated"):
        return InputError(f"{name} is cut short. Copy or download it again.")
    return InputError(
        f"{name} is damaged or is not JSON: at line {error.lineno}, column {error.colno}, it has "
        f"{error.doc[error.pos : error.pos + 20]!r}. Export it again."
    )


class JsonWalk:
    """Hands each item of a top-level "features" list to `take`. A text may hold several documents in a row."""

    def __init__(self, text: str, take: Callable[[Any], None]) -> None:
        self._text, self._take, self._at = text, take, 0

    def at_end(self) -> bool:
        return not self._next_mark()

    def document(self) -> dict[str, Any]:
        """The members of the next object, with an empty list in place of its features."""
        members: dict[str, Any] = {}

        def member() -> None:
            key = str(self._value())
            self._expect(":")
            if key.lower() == "features" and self._next_mark() == "[":
                members["features"] = []
                self._each("[]", lambda: self._take(self._value()))
            else:
                members[key] = self._value()

        if self._next_mark() == "[":
            self._each("[]", lambda: self._take(self._value()))
            return {"features": []}
        self._each("{}", member)
        return members

    def _each(self, brackets: str, read: Callable[[], None]) -> None:
        self._expect(brackets[0])
        more = self._next_mark() != brackets[1]
        while more:
            read()
            more = self._next_mark() == ","
            self._at += more
        self._expect(brackets[1])

    def _next_mark(self) -> str:
        space = _SPACE.match(self._text, self._at)
        self._at = space.end() if space else self._at
        return self._text[self._at : self._at + 1]

    def _expect(self, mark: str) -> None:
        if self._next_mark() != mark:
            raise json.JSONDecodeError(f"Expecting {mark}", self._text, self._at)
        self._at += 1

    def _value(self) -> Any:
        self._next_mark()
        try:
            value, self._at = _DECODER.raw_decode(self._text, self._at)
        except json.JSONDecodeError:
            raise
        except (RecursionError, ValueError):
            raise json.JSONDecodeError("Too deep or too long", self._text, self._at) from None
        return value
