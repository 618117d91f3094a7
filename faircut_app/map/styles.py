"""The ways in which a region or a line can be drawn."""

from __future__ import annotations

from dataclasses import dataclass

from faircut.arrays import Ints


@dataclass(frozen=True)
class Swatch:
    """A kind of region. One with no label stays out of the legend; a `bold` one is drawn larger as a point."""

    colour: str
    label: str = ""
    hatched: bool = False
    bold: bool = False
    always_listed: bool = False


@dataclass(frozen=True)
class Mark:
    """Links that stand out. With no colour they take the boldest ink. `weight` runs from 0 to 1.

    Where they would hide the map only the dearest are drawn, unless they are `asked_for`.
    """

    links: Ints
    label: str
    colour: str | None = None
    crossed: bool = False
    weight: float = 1.0
    dashed: bool = False
    asked_for: bool = False

    @property
    def certain(self) -> bool:
        return self.crossed or self.asked_for


@dataclass(frozen=True)
class Stroke:
    """One pass of a pen. `dashes` are lengths in pixels, on and off in turn."""

    colour: str
    width: float
    opacity: float = 1.0
    dashes: tuple[float, ...] = ()
