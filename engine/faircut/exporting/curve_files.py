"""The cost curve as a table."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from faircut.analysis.curve import CurvePoint
from faircut.errors import InputError
from faircut.exporting.formats import write_table
from faircut.exporting.guard import Inputs, check_export


def check_curve_file(path: str | Path, inputs: Inputs = ()) -> None:
    if Path(path).suffix.lower() != ".csv":
        raise InputError(f"Cannot write {Path(path).name}: a curve is written as .csv.")
    check_export(path, "curve", inputs)


def export_curve(points: Iterable[CurvePoint], path: str | Path, inputs: Inputs = ()) -> None:
    """Write a CSV file with one row a target. `inputs` are files that must not be replaced."""
    check_curve_file(path, inputs)
    if not (rows := [_row(point) for point in points]):
        raise InputError("The cost curve has no points yet, so there is nothing to write.")
    write_table(pd.DataFrame(rows), path, "curve")


def _row(point: CurvePoint) -> dict[str, Any]:
    plans = {"fair": point.fair, "blind": point.blind}
    row: dict[str, Any] = {"target": point.target}
    for name, plan in plans.items():
        row |= {f"{name}_cost": plan.cost, f"{name}_lower_bound": plan.lower_bound, f"{name}_status": plan.status}
    for name, plan in plans.items():
        row |= {f"{name}_closed": len(plan.closed), f"{name}_protected": len(plan.protected)}
    row["blind_leaves_short"] = "; ".join(group.name for group in point.blind.groups if not group.met)
    return row | {"seal_off_cost": point.fair.seal_off_cost, "cost_unit": point.fair.network.cost_unit}
