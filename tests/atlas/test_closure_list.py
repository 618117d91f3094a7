from dataclasses import replace

import numpy as np
import pytest
from shapely import LineString

import faircut
from faircut import Goal
from faircut.atlas.closure_list import ClosureList, closures_of
from faircut.atlas.naming import link_title, region_names
from tests.support.maps import ROADS, load, regions, roads


def sealing(atlas, *outbreak):
    return closures_of(atlas, faircut.solve(atlas.network, Goal(outbreak, target=5 / 6)))


def test_closures_are_named_from_the_exposed_side_and_numbered_dearest_first(tmp_path):
    closures = sealing(load(tmp_path), "B")
    assert [(one.number, one.title, one.cost) for one in closures] == [
        (1, "R0: Béch – Cork", 2),
        (2, "R0: Béch – Ash", 2),
        (3, "R1: Béch – Ash", 1.5),
    ]
    assert [(part.title, part.cost) for part in closures.by_pair()] == [("Béch – Ash", 3.5), ("Béch – Cork", 2)]
    assert [(part.title, len(part.links)) for part in closures.by_region()] == [("Béch", 3)]


def test_the_crossings_of_one_road_are_one_closure_and_a_nameless_road_goes_by_its_class(tmp_path):
    lines = roads([*ROADS, (LineString([(0.5, 0.9), (1.5, 0.9)]), 1)])
    lines = lines.assign(ref=["M32", "M32", None, None, " "], highway=["road"] * 2 + ["living_street", "road", None])
    assert [(one.title, len(one.links), one.cost) for one in sealing(load(tmp_path, links=lines), "A")] == [
        ("Living street: Ash – Dale", 1, 7),
        ("M32: Ash – Béch", 2, 3.5),
        ("Ash – Béch", 1, 1),
    ]


def test_namesakes_are_told_apart_by_their_state_or_else_their_id(tmp_path):
    areas = regions().assign(name=["Cook", "Cook", "Lee", "Lee", "Elm", "Fir"], State=["IL", "GA", "AL", "AL", "", ""])
    atlas = load(tmp_path, areas, roads().assign(ref=[66.0, None, 1.5, 2.0]))
    assert region_names(atlas.network) == ("Cook (IL)", "Cook (GA)", "Lee (C)", "Lee (D)", "Elm", "Fir")
    assert link_title(atlas, atlas.network.links_between("B", "C")[0]).startswith("66: ")


def test_a_plan_that_closes_nothing_has_empty_lists(tmp_path):
    closures = sealing(load(tmp_path), "F")
    assert (list(closures), closures.by_region(), closures.by_pair()) == ([], [], [])


@pytest.mark.parametrize("question", [faircut.solve, faircut.lottery])
def test_every_closed_link_is_in_one_closure_and_no_two_share_a_title(question):
    project = faircut.load_sample("london")
    atlas, result = project.atlas, question(project.network, project.goal)
    closures = closures_of(atlas, result)
    plans = getattr(result, "plans", [result])
    assert sorted(link for one in closures for link in one.links) == sorted({at for p in plans for at in p.closed})
    assert len({one.title for one in closures}) == len(closures)
    assert all(set(closures.numbers_of(one.links)) == {one.number} for one in closures)
    assert sum(one.cost * one.chance for one in closures) == pytest.approx(
        np.dot(getattr(result, "probabilities", [1]), [plan.cost for plan in plans])
    )
    if len(plans) == 1:
        assert list(ClosureList(atlas, replace(plans[0], closed=plans[0].closed[::-1]))) == list(closures)
