"""The sample maps, each with a scenario that is ready to solve and to simulate."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from faircut.control import Control
from faircut.errors import InputError
from faircut.text import listed

if TYPE_CHECKING:
    from faircut.project.state import Project

FIRST_SAMPLE = "west-africa"


def sample_folder(name: str = "") -> Path:
    """Where a sample's files are: inside the package once installed, or at the top of a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "sample_maps"
    return (installed if installed.is_dir() else package.parents[1] / "sample_maps") / name


def _scenario(name: str) -> dict[str, Any]:
    return json.loads((sample_folder(name) / "scenario.json").read_text(encoding="utf-8"))


def sample_titles() -> dict[str, str]:
    """Each sample's name and title, the first sample first."""
    names = sorted(file.parent.name for file in sample_folder().glob("*/scenario.json"))
    return {name: _scenario(name)["title"] for name in sorted(names, key=lambda name: name != FIRST_SAMPLE)}


def load_sample(name: str = FIRST_SAMPLE, control: Control | None = None) -> Project:
    """Read a sample from its shapefiles, as a user's own would be read."""
    from faircut.linking.loading import load_map
    from faircut.model import Goal, Group, groups_by
    from faircut.project.spread_records import setup_from
    from faircut.project.state import Project
    from faircut.sources import LinkSource, RegionSource

    if name not in sample_titles():
        raise InputError(f"There is no sample {name!r}. The samples are {listed(sample_titles())}.")
    folder, scenario = sample_folder(name), _scenario(name)
    atlas = load_map(
        RegionSource(**scenario["regions"] | {"path": folder / scenario["regions"]["path"]}),
        [LinkSource(**layer | {"path": folder / layer["path"]}) for layer in scenario.get("links", [])],
        borders="border_cost" in scenario,
        border_cost=scenario.get("border_cost", "one"),
        control=control,
    )
    if "backdrop" in scenario:
        atlas = replace(atlas, backdrop=tuple(load_map(folder / scenario["backdrop"], control=control).region_shapes))
    groups = [
        *groups_by(atlas.network, *scenario.get("group_by", [])),
        *(Group(**g) for g in scenario.get("groups", [])),
    ]
    own_targets = scenario.get("target_for", {})
    goal = Goal(
        groups=tuple(replace(group, target=own_targets.get(group.name)) for group in groups), **scenario["goal"]
    )
    atlas = replace(atlas, name=scenario["title"], credits=scenario["credits"])
    return Project(atlas, goal, spread_setup=replace(setup_from(scenario["spread"]), illustrative=True))
