"""What a planner writes at the top of a briefing."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Cover:
    """All of it is plain text, and any of it may be blank. It plays no part in any result."""

    title: str = ""
    author: str = ""
    notes: str = ""

    def __post_init__(self) -> None:
        if not all(isinstance(text, str) for text in (self.title, self.author, self.notes)):
            raise TypeError("a briefing's title, author and notes must be text")
