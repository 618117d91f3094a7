"""What a page adds to the map of a result: links that stand out, and its own shading of the regions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from faircut.arrays import Ints


@dataclass(frozen=True)
class Emphasis:
    """Links with a legend entry of their own. They are drawn this way instead of the result's way.

    `crossed` links carry the sign of a closure; `dashed` ones are only in reserve. With no colour they are black.
    """

    links: tuple[int, ...]
    label: str
    colour: str | None = None
    crossed: bool = True
    dashed: bool = False


@dataclass(frozen=True)
class Shade:
    """A class of regions."""

    label: str
    colour: str
    hatched: bool = False


@dataclass(frozen=True, eq=False)
class Shading:
    """Region i is in `classes[class_of[i]]`, or keeps the result's colour if that is -1. The outbreak keeps its own.

    `describe` gives the line shown for a region's position under the pointer; without it, that is the class's label.
    With `whole_legend`, empty classes are listed too, so that the legend holds still while a slider plays.
    """

    classes: tuple[Shade, ...]
    class_of: Ints
    describe: Callable[[int], str] | None = None
    whole_legend: bool = False

    def text(self, region: int) -> str:
        if self.describe:
            return self.describe(region)
        return self.classes[self.class_of[region]].label if self.class_of[region] >= 0 else ""


@dataclass(frozen=True)
class Overlay:
    """Without `closures`, the result's own closed links are left off, and only `links` stand out."""

    links: tuple[Emphasis, ...] = ()
    shading: Shading | None = None
    closures: bool = True
