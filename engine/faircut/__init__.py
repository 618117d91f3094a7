"""Fair disaster containment: the cheapest closures that protect a share of every group.

The names below are the public API. They load on first use, so that a helper process pays only for what it runs.
"""

from __future__ import annotations

import importlib
from typing import Any

__version__ = "0.1.0"

_MODULES = {
    "errors": "Cancelled FairCutError Infeasible InputError MethodError Shortfall Undecided",
    "control": "Control Progress",
    "model": "Goal Group GroupOutcome Guarantee Locks Lottery Network Plan Settings",
    "model.evaluator": "evaluate",
    "model.goal": "groups_by",
    "model.graphs": "from_networkx to_networkx",
    "solvers.api": "lottery solve",
    "solvers.aux_cut": "AuxCutResult aux_cut",
    "atlas.atlas": "Atlas Finding",
    "reading.sources": "JoinSource LinkSource RegionSource",
    "linking.loading": "load_map",
    "linking.closures": "read_closures",
    "exporting.results": "export_closures export_regions",
    "exporting.sweep_files": "export_sweep",
    "analysis.answer": "Answer",
    "analysis.budget": "BestShare best_share",
    "analysis.curve": "CurvePoint cost_curve",
    "analysis.fairness": "Comparison price_of_fairness",
    "analysis.review": "Review review",
    "analysis.scenarios": "Scenario ScenarioResult scenarios",
    "analysis.sweep": "Sweep sweep",
    "analysis.whatif": "Replacement Route exposure_route replacement_cost",
    "project.state": "Project",
    "project.file": "open_project save_project",
    "samples": "load_sample sample_titles",
}
_HOME = {name: module for module, names in _MODULES.items() for name in names.split()}

__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'faircut' has no attribute {name!r}")
    return getattr(importlib.import_module(f"faircut.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
