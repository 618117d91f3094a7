import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QColorDialog, QInputDialog

from faircut import Project
from faircut.atlas.closure_list import closures_of
from faircut_app.map.tools import Tool
from tests.support import oracles
from tests.support.maps import load, roads

CONTROL = Qt.KeyboardModifier.ControlModifier


def members(user):
    return {group.name: "".join(sorted(group.members)) for group in user.goal.groups}


def around(user, first, last):
    """A loop around two regions' middles."""
    one, other = user.pixel(first), user.pixel(last)
    return [one + QPoint(-30, 30), one + QPoint(-30, -30), other + QPoint(30, -30), other + QPoint(30, 30)]


def test_a_brush_stroke_paints_and_is_undone_as_one(planner):
    before = planner.goal
    planner.click(planner.panel.setup.groups.new)
    assert planner.window.tools.tool is Tool.BRUSH
    planner.drag([planner.pixel(region) for region in "CBE"])
    planner.drag([planner.pixel("F")])
    assert members(planner) == {"north": "D", "south": "A", "Group 3": "BCEF"}
    planner.drag([planner.pixel("B")], CONTROL)
    assert (
        members(planner)["Group 3"] == "CEF" and planner.panel.setup.groups.unassigned.text() == "1 region in no group"
    )
    planner.click(planner.panel.setup.groups.unassigned)
    assert planner.document.selected_regions == {"B"}
    after, commands = planner.goal, planner.window.commands
    for action, goal in ((commands.undo, before), (commands.redo, after)):
        for _ in range(4):
            planner.do(action)
        assert planner.goal == goal and not action.isEnabled()


def test_the_lasso_paints_what_it_surrounds(planner):
    planner.click_row(planner.panel.setup.groups.table, 0)
    planner.use(Tool.LASSO)
    planner.drag(around(planner, "B", "C"))
    assert members(planner) == {"north": "BCDEF", "south": "A"}


def test_select_then_assign_with_groups_that_may_overlap(planner):
    groups = planner.panel.setup.groups
    planner.pick_from(groups.column_menu, "Painting leaves regions in their other groups too")
    planner.drag(around(planner, "D", "E"), Qt.KeyboardModifier.ShiftModifier)
    planner.click_map("F", CONTROL)
    planner.click_row(groups.table, 1)
    planner.click(groups.assign)
    assert members(planner) == {"north": "DEF", "south": "ABCDEF"}


def test_groups_are_renamed_recoloured_retargeted_and_deleted(planner, monkeypatch):
    groups = planner.panel.setup.groups
    monkeypatch.setattr(QColorDialog, "getColor", lambda *_: QColor("#102030"))
    planner.edit_cell(groups.table, 0, "Group", "Uplands")
    planner.edit_cell(groups.table, 0, "Target", "7%")
    groups.table.opened.emit(0)
    assert (planner.goal.groups[0].name, planner.goal.groups[0].target, planner.goal.groups[0].colour) == (
        "Uplands",
        0.07,
        "#102030",
    )
    for title, text, words in (
        ("Group", "south", "already a group"),
        ("Target", "140", "not a target"),
        ("Target", "0.3", "could mean"),
    ):
        before = planner.goal
        planner.edit_cell(groups.table, 0, title, text)
        assert words in planner.window.banner.text and planner.goal is before
    planner.edit_cell(groups.table, 0, "Target", "")
    assert planner.goal.groups[0].target is None
    planner.click(groups.delete)
    assert list(members(planner)) == ["south"]


def test_people_are_counted_by_a_column(planner):
    setup = planner.panel.setup
    planner.choose(setup.goal.weight, "people")
    planner.pick_from(setup.groups.column_menu, "Add people by percentage", "people")
    assert planner.solve().cost == oracles.least_cost(planner.project.network, planner.goal) == 6


def test_locks_are_set_on_the_map_honoured_and_undone(planner):
    network, menu = planner.project.network, planner.window.selection
    (kept,), (shut,) = network.links_between("D", "E"), network.links_between("B", "C")
    planner.click_map(kept)
    planner.pick_from(menu, "Must stay open")
    planner.click_map(shut)
    planner.pick_from(menu, "Already closed")
    planner.document.select(["B"])
    planner.pick_from(menu, "Must be protected")
    assert vars(planner.goal.locks) == {"keep_open": {kept}, "already_closed": {shut}, "must_protect": {"B"}}
    assert planner.solve().cost == oracles.least_cost(network, planner.goal) == 10.5
    for _ in range(3):
        planner.do(planner.window.commands.undo)
    assert planner.solve().cost == 7.5


def test_conflicting_locks_are_named_and_selected(planner):
    (link,) = planner.project.network.links_between("A", "D")
    planner.document.select(["D"], [link])
    for title in ("Must stay open", "Must be protected"):
        planner.pick_from(planner.window.selection, title)
    planner.document.select()
    planner.solve()
    assert (
        "Dale must be protected, but the outbreak reaches it by links that must stay open: Ash – Dale"
        in planner.window.banner.text
    )
    assert (planner.document.selected_regions, planner.document.selected_links) == ({"D"}, {link})


def test_selected_regions_get_their_own_chance(planner, monkeypatch):
    monkeypatch.setattr(QInputDialog, "getDouble", lambda *_: (100.0, True))
    planner.click(planner.panel.setup.goal.fairness.buttons[1])
    planner.click_map("E")
    planner.click(planner.panel.setup.goal.own_chance)
    assert planner.goal.chance_for == {"E": 1} and planner.solve().chances["E"] == 1


def test_tables_and_the_map_share_a_selection(planner):
    planner.do(planner.window.commands.tables)
    table = planner.window.drawer.regions
    planner.click_map("E")
    assert table.picked_keys() == [4]
    table.horizontalHeader().setSortIndicator(0, Qt.SortOrder.DescendingOrder)
    planner.click_row(table, 0)
    assert planner.document.selected_regions == {"F"} and planner.window.canvas.look.selected.tolist() == [5]
    planner.solve()
    closures = planner.panel.result.details.closures
    planner.click_row(closures, 1)
    numbered = closures_of(planner.project.atlas, planner.project.answer.result).numbered
    assert planner.document.selected_links == set(numbered(2).links)
    planner.click_map(numbered(3).links[0])
    assert closures.picked_keys() == [3]


def test_cells_and_costs_are_edited_and_undone(planner):
    drawer, before = planner.window.drawer, planner.project.atlas
    planner.do(planner.window.commands.tables)
    for title, text in (("Name", "Oak"), ("people", "25"), ("Groups", "north; south")):
        planner.edit_cell(drawer.regions, 1, title, text)
    drawer.setCurrentWidget(drawer.links)
    (link,) = before.network.links_between("D", "E")
    planner.edit_cell(drawer.links, link, "Cost", "0.5")
    network = planner.project.network
    assert (network.names[1], network.numbers("people")[1], members(planner)["north"], planner.solve().cost) == (
        "Oak",
        25,
        "BDEF",
        3.5,
    )
    for _ in range(4):
        planner.do(planner.window.commands.undo)
    assert planner.project.atlas is before


@pytest.mark.parametrize(
    ("text", "words"), [("-1", "zero or more"), ("cheap", "needs a number"), ("1,234", "two ways")]
)
def test_a_bad_cost_is_refused(planner, text, words):
    drawer, before = planner.window.drawer, planner.project.atlas
    planner.do(planner.window.commands.tables)
    drawer.setCurrentWidget(drawer.links)
    planner.edit_cell(drawer.links, 0, "Cost", text)
    assert words in planner.window.banner.text and planner.project.atlas is before


def test_the_links_table_shows_and_filters_by_the_sources_attributes(user, tmp_path):
    ways = roads().assign(street=["Rue Émile", None, "Søndergade", "Elm Row"], lanes=[2, None, 66, 4])
    user.open(Project(load(tmp_path, links=ways)))
    user.do(user.window.commands.tables)
    drawer, network = user.window.drawer, user.project.network
    drawer.setCurrentWidget(drawer.links)

    def found(words):
        drawer.filter.setText(words)
        ends = zip(network.tails[drawer.links.rows.keys], network.heads[drawer.links.rows.keys], strict=True)
        return sorted("".join(sorted(network.ids[at] for at in pair)) for pair in ends)

    assert found("EMILE") == found("r0") == ["AB", "BC"]
    assert found("émile cork") == ["BC"] and found("bech") == ["AB", "AB", "BC"] and found("nan") == []
    assert found("sonder") == found("66") == ["AD"] and drawer.tabText(1) == "Links (1 of 5)"
    cells = {column.title: column.text(drawer.links.rows.keys[0]) for column in drawer.links.rows.columns}
    assert (cells["ref"], cells["street"], cells["lanes"]) == ("R2", "Søndergade", "66")
    drawer.setCurrentWidget(drawer.regions)
    drawer.filter.setText("south bech")
    assert drawer.regions.rows.keys.tolist() == [1]
