"""Check what was read from a project file, so that nothing malformed fails later, far from its cause."""

from __future__ import annotations

import sqlite3
import zlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import is_dataclass
from functools import cache
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
import pyproj
import shapely.errors

from faircut.analysis.sentences import answer_sentence, sweep_sentence
from faircut.errors import InputError
from faircut.model import Goal, Lottery, Network
from faircut.project.state import Project

# All that using a value of the wrong shape can raise. The errors of pyogrio and pyproj are RuntimeErrors.
MALFORMED = (
    *(ArithmeticError, AssertionError, AttributeError, LookupError, RuntimeError, TypeError, ValueError),
    *(sqlite3.Error, zlib.error, shapely.errors.ShapelyError),
)
_SCALARS: dict[Any, Any] = {str: str, bool: bool | np.bool_, int: Integral, float: Real, NoneType: NoneType}


def check_map_and_goal(project: Project) -> None:
    for part in (project.atlas, project.goal, project.settings, project.spread_setup, project.cover, *project.kept):
        _check_fields(part)
    if project.atlas.source_crs is not None:
        pyproj.CRS(project.atlas.source_crs)


def check_results(project: Project) -> None:
    """Each result must have the right types, name only what is on the map, and bear being described."""
    for result in filter(None, (project.answer, project.curve, project.sweep)):
        _check_fields(result)
    if answer := project.answer:
        _check_goal(answer.goal, answer.network)
        if isinstance(odds := answer.result, Lottery) and len(odds.plans) != len(odds.probabilities):
            raise ValueError("a lottery needs one probability for each plan")
        answer.result.to_json()
        # A column that the result was solved with may have been spoiled since, which is no fault of the file.
        with suppress(InputError):
            answer_sentence(answer)
    if curve := project.curve:
        _check_goal(curve.goal, curve.network)
        for point in curve.points:
            point.to_json()
    if record := project.sweep:
        sweep = record.sweep
        _check_goal(record.goal, sweep.network)
        sweep.network.link_mask(link for result in sweep.results for link in result.closed)
        sweep.network.positions(key for result in sweep.results for key in result.scenario.outbreak)
        sweep_sentence(sweep)


def _check_goal(goal: Goal, network: Network) -> None:
    network.positions([*goal.outbreak, *goal.locks.must_protect, *(key for g in goal.groups for key in g.members)])
    network.link_mask(goal.locks.keep_open | goal.locks.already_closed)


def _check_fields(value: Any) -> None:
    """Hold a dataclass to its annotations, so that a field that is added is checked too."""
    for name, hint in _hints(value.__class__).items():
        # Scripts name groups by year or by code, and such a project must still open.
        if name == "name" and isinstance(getattr(value, name), Real):
            object.__setattr__(value, name, str(getattr(value, name)))
        if not _conforms(getattr(value, name), hint):
            raise TypeError(f"the {name} of a {type(value).__name__} is {getattr(value, name)!r:.40}")


@cache
def _hints(kind: Any) -> dict[str, Any]:
    try:
        return get_type_hints(kind)
    except NameError:  # It names a type that is imported only for type checkers.
        return {}


def _conforms(value: Any, hint: Any) -> bool:
    origin, arguments = get_origin(hint), get_args(hint)
    if hint in _SCALARS:
        return isinstance(value, _SCALARS[hint])
    if origin in (Union, UnionType):
        return any(_conforms(value, choice) for choice in arguments)
    if origin is Literal:
        return value in arguments
    if origin in (Mapping, dict):
        return isinstance(value, Mapping) and all(_conforms(item, arguments[1]) for item in value.values())
    if origin in (tuple, frozenset, list, Sequence):
        if not isinstance(value, tuple | frozenset | list):
            return False
        hints = arguments if origin is tuple and arguments[-1] is not ... else arguments[:1] * len(value)
        return len(hints) == len(value) and all(map(_conforms, value, hints))
    if isinstance(hint, type) and is_dataclass(hint):
        # A network checks itself, and every plan shares it.
        if isinstance(value, hint) and not isinstance(value, Network):
            _check_fields(value)
        return isinstance(value, hint)
    return True
