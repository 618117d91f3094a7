"""The items of the data check, and what can be done about each."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

import numpy as np

FindingKind = Literal["repaired", "assumed", "left out", "notice"]

_MOST_PLACES = 500
_URGENCY = {"notice": 0, "assumed": 1, "repaired": 1, "left out": 2}


@dataclass(frozen=True)
class Remedy:
    """An edit that answers a finding, for `apply_remedy`. `label` is short enough for a button.

    "change" gives `layer` these `settings`. If `prompt` is set, the user's number is the value of the one setting.
    """

    label: str
    action: Literal["change", "switch on", "remove", "delete links", "link borders", "share unit"] = "change"
    layer: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict, hash=False)
    links: tuple[int, ...] = ()
    prompt: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "links", tuple(self.links))


@dataclass(frozen=True)
class Finding:
    """One item of the data check. `regions` and `places` (lon, lat) show it on the map; `about` is its source.

    It `matters` if it can change the answer: a link, a cost or some people may be missing or wrong. Unless told
    otherwise, that holds for a notice, for what was left out, and for whatever has a remedy.
    """

    kind: FindingKind
    message: str
    regions: tuple[str, ...] = ()
    places: tuple[tuple[float, float], ...] = ()
    about: str = ""
    matters: bool | None = None
    remedies: tuple[Remedy, ...] = ()

    def __post_init__(self) -> None:
        places = np.asarray(self.places, dtype=float).reshape(-1, 2)
        places = places[np.isfinite(places).all(axis=1)][:_MOST_PLACES]
        object.__setattr__(self, "places", tuple(map(tuple, places.tolist())))
        object.__setattr__(self, "regions", tuple(dict.fromkeys(self.regions)))
        remedies = (Remedy(**remedy) if isinstance(remedy, dict) else remedy for remedy in self.remedies)
        object.__setattr__(self, "remedies", tuple(remedies))
        if self.matters is None:
            object.__setattr__(self, "matters", self.kind in ("notice", "left out") or bool(self.remedies))

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"remedies": [asdict(remedy) for remedy in self.remedies]}


def change(label: str, prompt: str = "", **settings: Any) -> Remedy:
    """A remedy that changes the settings of the layer that the finding is about."""
    return Remedy(label, settings=settings, prompt=prompt)


def about_layer(name: str) -> str:
    return f"layer {name}"


def of_layer(findings: Iterable[Finding], name: str, about: str | None = None) -> tuple[Finding, ...]:
    """Make findings, and their remedies, those of a layer."""
    return tuple(
        replace(
            finding,
            about=about_layer(name) if about is None else about,
            remedies=tuple(replace(remedy, layer=remedy.layer or name) for remedy in finding.remedies),
        )
        for finding in findings
    )


def by_urgency(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """What can change the answer comes first: open doubts, then assumptions, then what was left out."""
    return tuple(sorted(findings, key=lambda finding: _URGENCY[finding.kind] if finding.matters else len(_URGENCY)))
