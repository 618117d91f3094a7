"""Live layers: each edit against loading the same files afresh, and what follows it."""

import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from rasterio import Affine
from shapely import LineString, Point, box

import faircut
from faircut import Goal, Group, InputError, Locks, Project, Undecided
from faircut.atlas.hand_edits import hand_edits
from faircut.atlas.layers import DRAWN, REGIONS
from faircut.linking import catalogue
from faircut.linking.traffic import link_traffic
from faircut.project import editing
from faircut.sources import JoinSource, LinkSource, RasterSource, ReferenceSource, RegionSource
from tests.support.grids import written_grid
from tests.support.maps import PAIRS, ROADS, TABLE, load, notes, pairs, regions, roads, written
from tests.support.projects import plain

CLASSES = ["Trunk", "path", "trunk ", "rail"]


@pytest.fixture
def project(tmp_path):
    atlas = load(tmp_path, links=roads().assign(kind=CLASSES))
    network = atlas.network
    locks = Locks(network.links_between("B", "C"), network.links_between("D", "E"), {"F"})
    return Project(atlas, Goal(["A"], faircut.groups_by(network, "side"), weight="people", locks=locks))


def rewritten(data, path):
    """A file system may give two quick writes the same time."""
    before = path.stat().st_mtime_ns
    path.unlink()
    os.utime(written(data, path), ns=(before + 10**9,) * 2)
    return path


def locked(project):
    locks = project.goal.locks
    return [sorted(map(project.network.link_name, links)) for links in (locks.keep_open, locks.already_closed)]


def link_costing(project, cost):
    (link,) = np.flatnonzero(project.network.costs == cost)
    return int(link)


def reopened(project, folder):
    """Save, take away every other file, and open."""
    faircut.save_project(project, folder / "project.gpkg")
    for file in folder.iterdir():
        if file.name != "project.gpkg":
            file.unlink()
    return faircut.open_project(folder / "project.gpkg")


def remedied(project, label, value=None):
    remedy = next(r for finding in project.atlas.findings for r in finding.remedies if r.label.startswith(label))
    return editing.apply_remedy(project, remedy, value).project


LOCKED = [["Béch – Cork"], ["Dale – Elm"]]


def test_rows_are_left_out_and_priced_by_class_without_the_file(project, tmp_path):
    project = reopened(project, tmp_path)
    changed = editing.change_layer(
        project, "roads", leave={"KIND": "path"}, cost_by="kind", cost_for={"trunk": 10, "rail": 30}, cost_unit="k£"
    )
    after = changed.project
    assert pairs(after.atlas) == {"A B": 10, "B C": 10, "A D": 10, "D E": 30}
    assert (changed.losses, locked(after), after.network.cost_unit) == ((), LOCKED, "k£")
    assert "1 of 4 rows, as you chose, whose 'kind' is 'path' (1)" in notes(after.atlas)
    after = reopened(after, tmp_path)
    assert catalogue.classes_of(after.atlas, "roads", "kind") == {"Trunk": 2, "path": 1, "rail": 1}
    with pytest.raises(Undecided, match="no cost for 'path'"):
        remedied(after, "Bring them back")
    assert pairs(editing.change_layer(after, "roads", leave={}, cost_column="cost").project.atlas) == PAIRS
    with pytest.raises(InputError, match=r"roads\.gpkg is gone"):
        editing.reload_layer(after, "roads")


def test_a_mistyped_value_is_reported_and_an_empty_choice_refused(project):
    assert "no row has 'pth'" in notes(editing.change_layer(project, "roads", leave={"kind": ["pth"]}).project.atlas)
    with pytest.raises(InputError, match=r"leaves no rows.*'Trunk', 'path' and 'rail'"):
        editing.change_layer(project, "roads", only={"kind": ["canal"]})


def test_a_lock_never_passes_to_a_parallel_link(tmp_path):
    atlas = load(tmp_path, links="from,to,cost,mode\nA,B,1,bus\nA,B,2,rail\n", only={"mode": ["bus"]})
    changed = editing.change_layer(Project(atlas, Goal(locks=Locks({0}))), "links", only={"mode": ["rail"]})
    assert changed.project.goal.locks == Locks()
    assert changed.losses == ("1 lock went with links that no longer exist: Ash – Béch.",)


def test_a_lock_stays_on_a_crossing_when_its_cheapest_line_changes(tmp_path):
    halves = [(LineString([(0.5, 0.5), (1, 0.5)]), 1), (LineString([(1, 0.5), (1.5, 0.5)]), 2)]
    project = Project(load(tmp_path, links=roads(halves)), Goal(locks=Locks({0})))
    after = editing.change_layer(project, "roads", cost_by="ref", cost_for={"R0": 9, "R1": 4}).project
    assert (after.network.costs.tolist(), after.goal.locks.keep_open) == ([4], {0})


@pytest.mark.parametrize("kind", ["surface", "direct", "table"])
@pytest.mark.parametrize("seed", range(2))
def test_edits_follow_their_rows_through_a_shuffled_reload(tmp_path, kind, seed):
    random = np.random.default_rng(seed)
    lines = [(LineString([(0.5, y), (1.5, y)]), 100 + at) for at, y in enumerate(np.linspace(0.1, 0.9, 9))]
    rows = roads(lines).assign(**{"from": "A", "to": "B"})
    as_file = (lambda rows: rows.drop(columns="geometry").to_csv(index=False)) if kind == "table" else gpd_rows
    project = Project(load(tmp_path, links=as_file(rows), **({} if kind == "table" else {"kind": kind})))
    name, (lock, lost, dear, deleted, deleted_too) = project.atlas.layers[0].name, 100 + random.permutation(9)[:5]
    project = editing.delete_links(project, [link_costing(project, cost) for cost in (deleted, deleted_too)]).project
    locks = Locks({link_costing(project, lock)}, {link_costing(project, lost)})
    project = Project(project.atlas.with_costs({link_costing(project, dear): 7}), Goal(locks=locks))
    newer = rows[~rows["cost"].isin([lost, deleted_too])].sample(frac=1, random_state=seed)
    rewritten(as_file(newer), Path(project.atlas.layers[0].source.path))
    assert catalogue.file_state(project.atlas, name) == "changed"
    changed = editing.reload_layer(project, name)
    after = changed.project
    assert sorted(after.network.costs) == sorted({7, *newer["cost"]} - {dear, deleted})
    assert after.goal.locks == Locks({link_costing(after, lock)})
    assert len(changed.losses) == 1 and len(hand_edits(after.atlas)) == 2


def gpd_rows(rows):
    return rows.drop(columns=["from", "to"])


def test_any_series_of_changes_equals_a_fresh_load(project, tmp_path):
    random, source = np.random.default_rng(0), project.atlas.layers[0].source
    choices = [
        *({"kind": kind} for kind in ("surface", "direct")),
        *({"leave": {"kind": values}} for values in ([], ["rail"], ["trunk"])),
        *({"snap_km": km} for km in (None, 3)),
        *(
            {"cost_column": "cost"},
            {"estimate_from": "people"},
            {"cost_by": "ref", "cost_for": {"R0": 1, "R1": 2, "R2": 3, "R3": 4}},
        ),
    ]
    for at in random.permutation(len(choices)):
        project = editing.change_layer(project, "roads", **choices[at]).project
        source = project.atlas.layers[0].source
        fresh = faircut.load_map(project.atlas.region_source, source)
        assert plain((project.network, project.atlas.links)) == plain((fresh.network, fresh.links))
        assert set(project.atlas.findings) == set(fresh.findings)


def test_newer_regions_keep_the_goal_and_edits_by_id(project, tmp_path):
    project = editing.add_layer(
        project, JoinSource(written("code,beds\nA,1\nG,2\nF,3\n", tmp_path / "beds.csv"))
    ).project
    project = editing.add_layer(project, LinkSource(written("from,to\nC,F\nC,E\n", tmp_path / "ferries.csv"))).project
    project = editing.draw_link(editing.draw_link(project, "E", "F", 5).project, "A", "E", 6).project
    atlas = (
        project.atlas.with_cell("B", "people", 21).with_cell("F", "beds", 4).with_costs({link_costing(project, 7): 8})
    )
    project = editing.delete_links(project.with_atlas(atlas), [link_costing(project, 1.5)]).project
    newer = regions("abcdeG", A=box(0, 0, 1.2, 1), B=box(1.2, 0, 2, 1)).iloc[::-1].to_crs(32632)
    changed = editing.replace_regions(project, written(newer, tmp_path / "newer.gpkg"))
    after, said = changed.project, " ".join(changed.losses)
    assert pairs(after.atlas) == {"a b": 2, "b c": 2, "a d": 8, "d e": 4, "c e": 1, "a e": 6}
    assert [len(links) for links in locked(after)] == [1, 1] and after.goal.outbreak == ("a",)
    assert [sorted(group.members) for group in after.goal.groups] == [["G", "d", "e"], ["a", "b", "c"]]
    assert (after.atlas.cell("b", "people"), after.atlas.cell("G", "beds")) == (21, "2")
    for words in (
        "No longer on the map: Fir (F)",
        "protected has lost Fir",
        "beds of F",
        "e – F",
        "ferries.csv, row 2",
    ):
        assert words in said
    assert plain(reopened(after, tmp_path).atlas) == plain(after.atlas)


def test_another_id_column_or_encoding_keeps_the_same_regions(tmp_path):
    path = written("code,name,people\nЖук,Жук,1\nA,Юг,2\n", tmp_path / "regions.csv", encoding="cp1251")
    atlas = faircut.load_map(RegionSource(path, id_column="code", encoding="cp1252"))
    garbled = atlas.network.ids[0]
    project = editing.draw_link(Project(atlas, Goal([garbled])), garbled, "A").project
    assert editing.change_layer(project, REGIONS, id_column="people", name_column="code").project.goal.outbreak == (
        "1",
    )
    with pytest.raises(InputError, match="no encoding called"):
        editing.change_layer(project, REGIONS, encoding="zzz")
    for start in (project, reopened(project, tmp_path)):
        changed = editing.change_layer(start, REGIONS, encoding="cp1251")
        assert (changed.project.goal.outbreak, changed.losses) == (("Жук",), ())
        assert changed.project.network.link_name(0) == "Жук – Юг"


def test_a_layer_s_text_is_decoded_again_without_its_file(tmp_path):
    path = written("from,to,cost,road\nA,B,1,Юг\n", tmp_path / "links.csv", encoding="cp1251")
    project = reopened(Project(load(tmp_path, links=path, encoding="cp1252")), tmp_path)
    after = editing.change_layer(project, "links", encoding="cp1251").project
    assert after.atlas.layers[0].features["road"].tolist() == ["Юг"]


def test_locks_and_costs_wait_while_a_layer_is_off(project, tmp_path):
    project = project.with_atlas(project.atlas.with_costs({link_costing(project, 7): 8}))
    changed = editing.switch_layer(editing.link_borders(project).project, "roads", False)
    assert changed.losses == () and set(changed.project.network.costs) == {1} and locked(changed.project) == [[], []]
    after = editing.remove_layer(
        remedied(reopened(changed.project, tmp_path), "Switch it on"), "Shared borders"
    ).project
    assert (pairs(after.atlas), locked(after), after.atlas.waiting) == (PAIRS | {"A D": 8}, LOCKED, ())


def test_drawn_and_deleted_links_are_listed_and_can_be_taken_back(project):
    project = editing.draw_link(project, "F", "C", 2.5).project
    project = editing.delete_links(project, [link_costing(project, 1.5)]).project
    project = project.with_atlas(project.atlas.with_cell("A", "people", 11).with_costs({link_costing(project, 7): 8}))
    assert hand_edits(project.atlas) == [
        "Drew the link Fir – Cork, at cost 2.5.",
        "Deleted the link Ash – Béch from roads.",
        "Changed the cost of Ash – Dale in roads from 7 to 8.",
        "Changed 'people' of region A from 10 to 11.",
    ]
    for leave in ({"kind": "path"}, {}):
        project = editing.change_layer(project, "roads", leave=leave).project
        assert pairs(project.atlas) == PAIRS | {"A B": 2, "A D": 8, "C F": 2.5}
    project = editing.restore_links(editing.delete_links(project, [link_costing(project, 2.5)]).project).project
    atlas = project.atlas.with_cell("A", "people", 10).with_costs({link_costing(project, 8): 7})
    assert (pairs(atlas), hand_edits(atlas), locked(project)) == (PAIRS, [], LOCKED)
    assert DRAWN not in catalogue.layer_names(atlas)
    with pytest.raises(InputError, match="two different regions"):
        editing.draw_link(project, "A", "A")


@pytest.mark.parametrize("links", [roads(), TABLE])
@pytest.mark.parametrize("part", [False, True])
def test_links_that_were_added_twice_are_noticed_and_removed(tmp_path, links, part):
    project = Project(load(tmp_path, links=links))
    assert "duplicate" not in notes(project.atlas)
    if isinstance(links, str):
        again = written(links + ("E,F,9\n" if part else ""), tmp_path / "again.csv")
    else:
        extra = [(LineString([(1.5, 1.5), (4.5, 1.5)]), 9)] if part else []
        again = written(roads(ROADS + extra).to_crs(32632), tmp_path / "again.shp")
    twice = editing.add_layer(project, LinkSource(again, cost_column="cost")).project
    first = twice.atlas.findings[0]
    assert "duplicate" in first.message and first.matters
    after = editing.apply_remedy(twice, first.remedies[0]).project
    assert pairs(after.atlas) == PAIRS | ({"E F": 9} if part else {}) and "duplicate" not in notes(after.atlas)


def test_a_repeated_feature_is_a_duplicate_but_another_service_is_not(tmp_path):
    line = (LineString([(0.5, 0.5), (1.5, 0.5)]), 1)
    assert "duplicate" not in notes(load(tmp_path, links=roads([line] * 2), kind="direct"))
    project = Project(load(tmp_path, links=roads([line] * 2).assign(ref="R")))
    assert pairs(remedied(project, "Delete the duplicates").atlas) == {"A B": 1}


def test_each_gap_can_be_joined_alone_or_all_by_a_distance(tmp_path):
    lines = [
        [(0.5, 0.5), (0.995, 0.5)],
        [(1.005, 0.5), (1.5, 0.5)],
        [(0.5, 1.5), (0.99, 1.5)],
        [(1.01, 1.5), (1.5, 1.5)],
    ]
    project = Project(load(tmp_path, links=roads([(LineString(line), 2 + at) for at, line in enumerate(lines)])))
    matters = [finding.matters for finding in project.atlas.findings]
    assert matters == sorted(matters, reverse=True) and False in matters
    joined = remedied(reopened(project, tmp_path), "Join")
    assert pairs(joined.atlas) == {"A B": 2} and hand_edits(joined.atlas)[0].startswith("Joined the gap")
    assert (
        pairs(remedied(joined, "Join").atlas)
        == pairs(remedied(project, "Allow").atlas).expected
        == {"A B": 2, "D E": 4}
    )
    assert remedied(project, "Link shared borders").network.link_count == 5


def test_blanks_and_units_have_remedies(tmp_path):
    project = Project(load(tmp_path, links="from,to,cost\nA,B,\nB,C,2\n", blank_cost="drop"))
    assert pairs(remedied(project, "Give them a cost", 5).atlas) == {"A B": 5, "B C": 2}
    table = JoinSource(written("code,beds,town\nA,4,x\nB,,y\n", tmp_path / "beds.csv"))
    project = remedied(editing.add_layer(project, table).project, "Fill with 0")
    assert project.network.numbers("beds").tolist() == [4, 0, 0, 0, 0, 0]
    project = editing.link_borders(project, "km").project
    assert project.network.cost_unit == "" and remedied(project, "All are in km").network.cost_unit == "km"


def test_the_outbreak_follows_tomorrow_s_table(project, tmp_path):
    path = written("code,cases\nA,12\nB,10\nC,9\nD,50\n", tmp_path / "cases.csv")
    project = editing.mark_outbreak(editing.add_layer(project, JoinSource(path)).project, "Cases", 10).project
    assert project.goal.outbreak == ("A", "B", "D")
    project = replace(project, goal=replace(project.goal, outbreak=("A", "B", "F")))
    faircut.save_project(project, tmp_path / "p.gpkg")
    rewritten("code,cases\nA,3\nB,20\nC,10\nD,60\nE,n/a\n", path)
    assert editing.reload_layer(faircut.open_project(tmp_path / "p.gpkg"), "cases").project.goal.outbreak == (
        "B",
        "F",
        "C",
    )
    rewritten("code,cases\nA,<5\n", path)
    with pytest.raises(InputError, match="'<5' for region A"):
        editing.reload_layer(project, "cases")
    rewritten("code,today\nA,3\n", path)
    assert editing.reload_layer(project, "cases").losses == (
        "Column 'cases' is gone, so the outbreak stays as it was.",
    )
    with pytest.raises(InputError, match="The most is 50"):
        editing.mark_outbreak(project, "cases", 51)


def test_an_edited_cell_outlives_a_reload_and_says_so(project, tmp_path):
    path = written("code,beds\nA,1\n", tmp_path / "beds.csv")
    project = editing.add_layer(project, JoinSource(path)).project
    assert editing.reload_layer(project, "beds").project.network is project.network
    project = project.with_atlas(project.atlas.with_cell("A", "beds", 5))
    rewritten("code,beds\nA,2\n", path)
    assert editing.reload_layer(project, "beds").losses == (
        "Your edits stand in place of the file's new values: beds of A (5, not 2).",
    )


def test_a_grid_is_summed_again_for_new_regions_and_kept_if_it_is_gone(project, tmp_path):
    path = written_grid(tmp_path / "people.tif", [[100, 200, 300]], Affine(0.1, 0, 8, 0, -0.1, 47.1))
    project = editing.add_layer(project, RasterSource(path, "grid")).project
    project = replace(project, goal=Goal(weight="grid", groups=[Group("G", count_column="grid")]))
    newer = written(regions(A=box(0, 0, 1.5, 1), B=box(1.5, 0, 2, 1)), tmp_path / "newer.gpkg")
    assert editing.replace_regions(project, newer).project.network.numbers("grid").tolist() == [200, 100, 300, 0, 0, 0]
    with pytest.raises(InputError, match="already have a column 'People'"):
        editing.add_layer(project, RasterSource(path, "People"))
    path.unlink()
    changed = editing.replace_regions(project, newer)
    assert "blank for Ash and Béch" in changed.losses[0] and changed.project.atlas.cell("C", "grid") == 300
    changed = editing.remove_layer(project, "grid")
    assert changed.project.goal == Goal() and len(changed.losses) == 2


def test_estimated_costs_are_marked_and_follow_the_population(tmp_path):
    areas = "code,lon,lat,people\nA,0,0,100000\nB,0,0.22609,100000\n"
    atlas = load(tmp_path, written(areas, tmp_path / "r.csv"), "from,to,cost,seen\nA,B,1,\nA,B,1,30\n")
    project = editing.change_layer(Project(atlas), "links", estimate_from="people").project
    # 25 km apart: a tenth of 50,000, halved for the distance, on two links.
    assert project.network.costs.tolist() == [1250, 1250]
    assert "estimate" in project.network.cost_unit and "not a count" in notes(project.atlas)
    assert project.with_atlas(project.atlas.with_cell("B", "people", 300_000)).network.costs.tolist() == [1875, 1875]
    counted = editing.change_layer(project, "links", traffic_column="seen", traffic_factor=2).project
    traffic = link_traffic(counted.atlas, "people")
    assert counted.network is project.network
    assert (traffic.travellers.round().tolist(), traffic.estimated.tolist()) == ([1250, 60], [True, False])


def test_a_drawn_cost_is_questioned_when_the_unit_changes(project):
    project = editing.draw_link(project, "C", "F", 777).project
    project = editing.change_layer(project, "roads", estimate_from="people").project
    assert "were given before" in notes(project.atlas)
    assert "were given before" not in notes(remedied(project, "They are right").atlas)
    project = editing.draw_link(remedied(project, "Estimate them too"), "E", "F", 888).project
    assert project.network.costs[-2:].tolist() == [1, 888] and "were given before" not in notes(project.atlas)


def test_a_reference_layer_is_only_drawn(project, tmp_path):
    towns = written("name,lon,lat,size\nBern,8.05,47.05,big\nAu,8.1,47.1,small\nX,,,big\n", tmp_path / "towns.csv")
    after = editing.add_layer(project, ReferenceSource(towns, only={"size": "big"})).project
    assert after.network is project.network
    (layer,) = reopened(editing.switch_layer(after, "towns", False).project, tmp_path).atlas.references
    assert (list(layer.features.geometry), layer.source.label_column, layer.on) == ([Point(8.05, 47.05)], "name", False)


def test_the_layers_of_version_1_can_be_changed(tmp_path):
    path = shutil.copy(Path(__file__).parents[1] / "data" / "project-v1.gpkg", tmp_path)
    project = faircut.open_project(path)
    assert len(project.atlas.edited_links) == 1
    for layer in project.atlas.layers:
        changed = editing.change_layer(project, layer.name, blank_cost=1)
        assert changed.losses == () and changed.project.goal == project.goal
        assert plain(changed.project.network.pairs()) == plain(project.network.pairs())
    cheap = editing.change_layer(project, "ferries", cost_column=None).project
    assert cheap.network.costs.sum() == pytest.approx(project.network.costs.sum() - 1.25)
    changed = editing.replace_regions(project, RegionSource(written(regions(), tmp_path / "r.gpkg"), id_column="code"))
    assert changed.project.goal.groups == project.goal.groups and "lacks 'poor' and 'note'" in changed.losses[-1]
