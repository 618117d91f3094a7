import random
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import faircut
from faircut import Goal, Lottery, Network
from faircut.atlas.atlas import Atlas
from faircut.reporting.missing_links import bare_borders, bare_borders_sentence, unlinked_sentence
from faircut.reporting.people import people_sentence, population_column
from tests.support.maps import load

GOAL = Goal(["A"])


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    return load(tmp_path_factory.mktemp("map"))


def closing(atlas, *pairs):
    return faircut.evaluate(atlas.network, GOAL, [at for pair in pairs for at in atlas.network.links_between(*pair)])


def with_columns(network, **columns):
    return replace(network, attributes=pd.DataFrame(columns))


def test_the_sentences_of_a_plan(atlas):
    plan = closing(atlas, "AD")
    assert people_sentence(GOAL, plan) == (
        "Protected: 150 people in 3 regions. Exposed, with the outbreak: 60 people in 3 regions. "
        "People are from the column people."
    )
    assert unlinked_sentence(GOAL, plan) == (
        "No links lead from the outbreak to Fir, with 60 people. It counts as protected, but routes may be missing."
    )
    assert bare_borders_sentence(atlas, plan) == (
        "Elm is protected, but borders exposed Béch with no link between them. Nothing is closed on that border."
    )


def test_nothing_is_said_where_nothing_is_missing(atlas):
    assert bare_borders_sentence(atlas, closing(atlas, "AB", "AD")) == ""
    both = Goal(["A", "F"])
    assert unlinked_sentence(both, faircut.evaluate(atlas.network, both, [])) == ""


def test_a_lottery_gives_averages_and_the_borders_of_any_plan(atlas):
    lottery = Lottery((closing(atlas, "AD"), closing(atlas, "AB", "AD")), (0.75, 0.25))
    assert people_sentence(GOAL, lottery).startswith("Protected on average: 162 people in 3.5 regions.")
    assert bare_borders_sentence(atlas, lottery).startswith("In some plans, Elm is protected")


def test_blanks_are_told_and_a_weight_comes_first(atlas):
    network = with_columns(atlas.network, POP_EST=[1, 2, 3, -99, None, 6], jobs=[1] * 6)
    plan = faircut.evaluate(network, GOAL, network.links_between("A", "D"))
    assert people_sentence(GOAL, plan).endswith("column POP_EST, which has no figure for 2 regions.")
    assert people_sentence(replace(GOAL, weight="jobs"), plan).startswith("Protected: 3 people in 3 regions.")
    bare = replace(plan, network=with_columns(network))
    assert people_sentence(GOAL, bare) == "Protected: 3 regions. Exposed, with the outbreak: 3 regions."


@pytest.mark.parametrize(
    ("columns", "chosen"),
    [
        ("pop_density pop_rank pop_65 pct_pop male_population", None),
        ("pop2010 POP_2020 pop_year", "POP_2020"),
        ("town_pop Population", "Population"),
        ("area TotalPopulation", "TotalPopulation"),
    ],
)
def test_only_a_plain_population_column_is_taken(atlas, columns, chosen):
    assert population_column(with_columns(atlas.network, **dict.fromkeys(columns.split(), range(6)))) == chosen


@pytest.mark.parametrize("seed", range(8))
def test_bare_borders_match_a_grids_neighbours(seed):
    """Corners do not count, a link through a junction does, and the grid may lie across the antimeridian."""
    rng, cells = random.Random(seed), [(x, y) for x in range(4) for y in range(4)]
    links = [rng.sample(range(17), 2) for _ in range(16)]
    network = Network([*map(str, range(17))], *zip(*links, strict=True), np.ones(16), transit_count=1)
    wests = [(x + (178 if seed % 2 else 0) + 180) % 360 - 180 for x, _ in cells]
    boxes = [shapely.box(west, y, west + 1, y + 1) for west, (_, y) in zip(wests, cells, strict=True)]
    atlas = Atlas(network, gpd.GeoSeries([*boxes, shapely.Point(0, 9)], crs=4326))
    plan = faircut.evaluate(network, Goal(["0", "6", "15"]), rng.sample(range(16), 5))
    linked = set(map(frozenset, links))
    expected = {
        (str(a), str(b))
        for a, (ax, ay) in enumerate(cells)
        for b, (bx, by) in enumerate(cells)
        if abs(ax - bx) + abs(ay - by) == 1 and plan.exposed[b] and not plan.exposed[a]
        if frozenset([a, b]) not in linked and not {frozenset([a, 16]), frozenset([b, 16])} <= linked
    }
    assert expected and {(border.protected, border.exposed) for border in bare_borders(atlas, plan)} == expected
