import json
from collections import Counter

import geopandas as gpd
import networkx as nx
import pandas as pd
import shapely
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QLabel, QScrollArea

import faircut
from faircut import Project
from faircut.samples import sample_folder
from faircut_app.dialogs.asking import Reply
from faircut_app.map import colours
from faircut_app.map.tools import Tool
from tests.support import oracles
from tests.support.graphs import grid_question

FOLDER = sample_folder("west-africa")


def test_from_two_shapefiles_to_a_geojson_that_protects_what_the_window_says(user, tmp_path):
    window, setup = user.window, user.panel.setup
    user.do(window.commands.open_regions, FOLDER / "regions.shp")
    assert window.importing.dialog.form.values() == {"id_column": "id", "name_column": "name"}
    user.confirm_import()
    user.do(window.commands.add_links, FOLDER / "roads.shp")
    assert window.importing.dialog.form.values() == {"kind": "surface", "both_directions": "sum"}
    user.confirm_import()
    assert window.drawer.data_check.isVisible()

    user.click(setup.outbreak.pick)
    for region in ("GIN-5640", "GIN-5651", "LBR-787", "SLE-790"):
        user.click_map(region)
    for name in ("kissidou", "Conakry", "LBR-788"):
        user.type(setup.outbreak.search, name)
    assert set(user.goal.outbreak) == set(faircut.load_sample().goal.outbreak)
    user.pick_from(setup.groups.column_menu, "One group for each value of", "country")
    plan = user.solve()
    sentence = "Close 16 links (cost 16) to protect at least half of every country. No cheaper plan exists."
    sentence += " None as cheap protects more."
    assert user.panel.result.sentence.text() == sentence
    user.do(window.commands.export_closures, tmp_path / "cut.geojson")

    closed = [
        feature["properties"] for feature in json.loads((tmp_path / "cut.geojson").read_text("utf-8"))["features"]
    ]
    roads, regions = gpd.read_file(FOLDER / "roads.shp").set_index("id"), gpd.read_file(FOLDER / "regions.shp")
    graph = faircut.to_networkx(faircut.load_map(FOLDER / "regions.shp", FOLDER / "roads.shp").network)
    for link in closed:
        graph.remove_edge(link["from"], link["to"], link["link"])
        assert roads.geometry[link["id"]].distance(shapely.Point(link["close_lon"], link["close_lat"])) < 1e-6
    safe = ~regions["id"].isin(set().union(*(nx.node_connected_component(graph, key) for key in user.goal.outbreak)))
    assert len(closed) == 16 and set(regions["id"][safe]) == set(plan.protected)
    user.click(user.panel.result.details.groups.more)
    bars = {group.name: group.protected for group in user.panel.result.details.groups.bars.groups}
    assert bars == Counter(regions["country"][safe]) and (safe.groupby(regions["country"]).mean() >= 0.5).all()
    look = window.canvas.look
    assert [look.swatches[at].colour not in (colours.EXPOSED, colours.OUTBREAK) for at in look.fill] == safe.tolist()


def test_each_plan_of_the_price_of_fairness_is_one_click_from_the_map(user):
    user.open(faircut.load_sample())
    user.solve()
    fairness = user.panel.result.fairness
    assert "protects none of Sierra Leone" in fairness.sentence.text()
    for card, cost in zip(fairness.cards.buttons, (16, 7, 22), strict=True):
        user.click(card)
        look, listed = user.window.canvas.look, user.panel.result.details.closures.rows
        assert len(look.marks[0].links) == cost and listed.rowCount() == len(look.closures)


def test_a_goal_that_cannot_be_met_offers_the_most_that_can(planner):
    planner.type(planner.panel.setup.goal.target, "90")
    assert (
        planner.solve() is None and "south: needs 3 of 3 protected, but can get at most 2" in planner.window.banner.text
    )
    planner.click(planner.window.banner.offers[0])
    assert [group.target for group in planner.goal.groups] == [
        None,
        0.6666,
    ] and planner.project.answer.result.cost == 10.5


def test_a_target_that_is_still_being_typed_counts(planner):
    target = planner.panel.setup.goal.target
    target.setFocus()
    target.selectAll()
    QTest.keyClicks(target, "30")
    planner.do(planner.window.commands.solve)
    assert planner.project.answer.goal.target == 0.3


def test_no_outbreak_is_a_message_and_the_result_stays(planner):
    plan = planner.solve()
    planner.document.set_goal("Clear", outbreak=())
    assert planner.solve() is plan and "no outbreak" in planner.window.banner.text


def test_a_result_is_out_of_date_until_its_inputs_come_back(planner):
    planner.solve()
    notice = planner.panel.result.out_of_date
    assert notice.isHidden()
    planner.document.set_goal("Target", target=0.2)
    planner.wait()
    assert notice.isVisible() and "out of date" in planner.window.canvas.look.title
    planner.do(planner.window.commands.undo)
    assert notice.isHidden()


def start_a_long_solve(user, tmp_path):
    network, goal = grid_question(3, 45, outbreaks=80, bands=2)
    pd.DataFrame({"id": network.ids, "people": network.attributes["people"]}).to_csv(
        tmp_path / "regions.csv", index=False
    )
    pd.DataFrame({"from": network.tails, "to": network.heads, "cost": network.costs}).to_csv(
        tmp_path / "links.csv", index=False
    )
    atlas = faircut.load_map(tmp_path / "regions.csv", faircut.LinkSource(tmp_path / "links.csv", cost_column="cost"))
    user.open(Project(atlas, goal, faircut.Settings(method="milp", time_limit=None)))
    user.click(user.panel.bar.solve, wait=False)
    user.wait(lambda: user.window.solving.best_so_far is not None)


def test_stop_keeps_the_best_plan_so_far(user, tmp_path):
    start_a_long_solve(user, tmp_path)
    assert user.panel.result.sentence.text().startswith("Best so far") and "best" in user.panel.bar.status.text()
    seen = user.window.solving.best_so_far[1]
    user.click(user.panel.bar.stop)
    plan = user.project.answer.result
    assert plan.cost <= seen.cost and "A cheaper plan may exist" in user.panel.result.sentence.text()
    assert oracles.meets(user.project.network, user.goal, set(plan.protected))


def test_closing_the_window_during_a_solve_ends_it(user, tmp_path):
    start_a_long_solve(user, tmp_path)
    thread = user.window.jobs.foreground.thread
    assert user.window.close() and not thread.is_alive()


def test_a_lottery_is_solved_drawn_and_exported(planner, tmp_path):
    window, plans = planner.window, planner.panel.result.lottery
    planner.click(planner.panel.setup.goal.fairness.buttons[1])
    planner.type(planner.panel.setup.goal.least, "2")
    lottery = planner.solve()
    oracles.assert_keeps_promises(planner.project.network, planner.goal, lottery)
    assert lottery.budget == oracles.least_budget(planner.project.network, planner.goal) == 7
    assert "50% chance of protection" in [swatch.label for swatch in window.canvas.look.legend_swatches()]
    assert [mark.label for mark in window.canvas.look.marks] == ["50% chance of closure"]
    planner.do(window.commands.export_closures, tmp_path / "all.geojson")
    planner.do(window.commands.export_regions, tmp_path / "chances.csv")
    assert gpd.read_file(tmp_path / "all.geojson").groupby("plan")["probability"].first().tolist() == [0.5, 0.5]
    assert pd.read_csv(tmp_path / "chances.csv")["chance"].tolist() == list(lottery.chances.values())

    planner.click_row(plans.table, 2)
    assert planner.document.shown.subject is lottery.plans[1]
    planner.reply = Reply.Yes
    for seed in ("monday", "friday", "sunday"):
        planner.type(plans.seed, seed)
        planner.do(window.commands.export_closures, tmp_path / "drawn.geojson")
        assert tuple(gpd.read_file(tmp_path / "drawn.geojson")["link"]) == lottery.plans[lottery.draw(seed)].closed
        assert f"“{seed}” draws plan {lottery.draw(seed) + 1}" in plans.outcome.text()


def test_a_tree_method_is_chosen_under_advanced_and_states_its_guarantee(planner):
    goal = planner.panel.setup.goal
    planner.click(goal.more)
    planner.choose(goal.advanced.method, "tree-dp")
    assert planner.solve().method == "tree-dp" and "times the optimum" in planner.panel.result.note.text()


def test_nothing_is_clipped_at_1280_by_800_in_either_theme(user):
    user.open(faircut.load_sample())
    user.solve()
    for theme in ("dark", "light"):
        user.do(user.window.commands.themes[theme])
        for page in (user.panel.setup, user.panel.result, user.panel.curve, user.panel.what_if, user.panel.sweep):
            user.panel.turn_to(page)
            user.wait()
            assert user.window.size().toTuple() == (1280, 800) and user.window.canvas.width() > 800
            assert not any(area.horizontalScrollBar().isVisible() for area in user.panel.findChildren(QScrollArea))
            for part in (*user.panel.findChildren(QAbstractButton), *user.panel.findChildren(QLabel)):
                fixed = part.minimumWidth() == part.maximumWidth()
                if part.isVisible() and not fixed and not (isinstance(part, QLabel) and part.wordWrap()):
                    assert part.width() >= part.sizeHint().width(), part.text()


def test_the_tool_follows_the_page(planner):
    planner.use(Tool.WHAT_IF)
    assert planner.panel.front is planner.panel.what_if
    planner.solve()
    assert planner.panel.front is planner.panel.result and planner.window.tools.tool is Tool.SELECT
