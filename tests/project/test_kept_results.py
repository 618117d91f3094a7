import random
from dataclasses import replace

import networkx as nx
import pytest

import faircut
from faircut import Goal, InputError, LinkSource, Locks, Project, Settings
from faircut.analysis.answer import answer
from faircut.analysis.curve_end import curve_end_sentence
from faircut.analysis.ranking import supersedes
from faircut.linking.loading import add_borders, add_links, remove_layer
from faircut.project.comparing import compare_results
from tests.support.maps import load, written


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    atlas = load(tmp_path_factory.mktemp("map"))
    return Project(atlas, Goal(["A"], faircut.groups_by(atlas.network, "side")))


def solved(project, name, **settings):
    return project.keeping(name, answer(project.network, project.goal, Settings(**settings)))


def safe_regions(network, closed):
    graph = faircut.to_networkx(network)
    graph.remove_edges_from([edge for edge in graph.edges(keys=True) if edge[2] in closed])
    return set(network.region_ids) - nx.node_connected_component(graph, "A")


def test_any_two_sets_of_closures_compare_as_a_graph_search_says(project):
    project = project.with_atlas(add_borders(project.atlas, "one"))
    network, dice = project.network, random.Random(1)
    for _ in range(25):
        one, other = ({link for link in range(network.link_count) if dice.random() < 0.7} for _ in range(2))
        both = project
        for name, closed in (("one", one), ("other", other)):
            both = both.keeping(name, faircut.evaluate(network, project.goal, closed))
        found = compare_results(project.atlas, *both.kept)
        first, second = safe_regions(network, one), safe_regions(network, other)
        assert (set(found.closed_by_first), set(found.closed_by_second)) == (one - other, other - one)
        assert (set(found.protected_by_first), set(found.protected_by_second)) == (first - second, second - first)
        assert found.extra_cost == sum(network.costs[list(other)]) - sum(network.costs[list(one)])
        assert {group.name: (group.first, group.second) for group in found.groups} == {
            group.name: (len(group.members & first), len(group.members & second)) for group in project.goal.groups
        }
        assert not found.inputs and not found.off_the_map


def test_a_kept_result_outlives_layers_and_says_what_no_longer_holds(project):
    project = solved(project, "Roads")
    (kept,), plan = project.kept, project.kept[0].result
    assert kept.on(project.atlas).result is plan and not kept.on(project.atlas).changes

    bordered = project.with_atlas(add_borders(project.atlas, "one"))
    assert bordered.kept == (kept,) and kept.cost == 7.5
    now = kept.on(bordered.atlas)
    assert now.result.protected == ("F",) and now.result.status == "short"
    assert "It no longer protects 3 regions that it did." in now.changes

    without_roads = solved(bordered.with_atlas(remove_layer(bordered.atlas, 0)), "Borders")
    assert "Of its 3 closed links, the map no longer has 3." in kept.on(without_roads.atlas).changes
    found = compare_results(without_roads.atlas, *without_roads.kept)
    assert (found.off_the_map, found.closed_by_first, found.extra_cost) == (3, (), -5.5)
    assert found.inputs[0].startswith("Map: 6 regions, 5 links (roads) → 6 regions, 5 links")


def test_links_are_found_again_when_their_numbers_change(project, tmp_path):
    ferries = LinkSource(written("from,to\nA,F\nA,F\n", tmp_path / "ferries.csv"))
    atlas = add_links(project.atlas, ferries)
    first, second = atlas.network.links_between("A", "F")
    goal = replace(project.goal, locks=Locks(already_closed={first}))
    (kept,) = Project(atlas, goal).keeping("Ferry", faircut.evaluate(atlas.network, goal, [second])).kept
    now = kept.on(remove_layer(atlas, 0))
    assert (now.result.closed, now.goal.locks.already_closed) == ((1,), {0})


def test_an_edited_cost_is_told_and_the_record_keeps_its_own(project):
    project = solved(project, "Before")
    link = project.kept[0].result.closed[0]
    project = solved(project.with_atlas(project.atlas.with_costs({link: project.network.costs[link] + 1})), "After")
    assert "It now costs 8.5, not 7.5." in project.kept[0].on(project.atlas).changes
    found = compare_results(project.atlas, *project.kept)
    assert found.inputs == ("Costs: those of 1 link differ",)
    assert found.sentence == "“After” costs 1 more than “Before”. Every region fares the same."


def test_results_with_other_groups_or_a_lottery_are_measured_alike(project):
    project = solved(project, "Plan")
    asked = replace(project, goal=Goal(["A"], weight="people", protect_at_least=2))
    plan, lottery = solved(asked, "Lottery", question="lottery").kept
    found, chances = compare_results(project.atlas, plan, lottery), lottery.result.chances
    everyone, north, _ = found.groups
    assert (everyone.total, everyone.first) == (210, 20 + 30 + 50 + 60)
    assert everyone.second == pytest.approx(sum(10 * at * chances[key] for at, key in enumerate("ABCDEF", 1)))
    assert (north.first, north.second) == (2, pytest.approx(sum(chances[key] for key in "DEF")))
    assert "chance" in found.sentence and {line.partition(":")[0] for line in found.inputs} == {
        "Goal",
        "Groups",
        "Count",
    }


def test_kept_results_are_saved_with_their_own_maps_and_figures(project, tmp_path):
    project = solved(replace(project, goal=replace(project.goal, weight="people")), "<b>Old</b> “map”")
    project = project.with_atlas(add_borders(project.atlas, "one").with_cell("E", "people", 999))
    lottery = answer(project.network, project.goal, Settings("lottery"))
    project = solved(project, "Budget", question="budget", budget=9).keeping("Draw", replace(lottery, draw_seed="7"))
    faircut.save_project(project, tmp_path / "work.gpkg")
    opened = faircut.open_project(tmp_path / "work.gpkg")

    def facts(of):
        pairs = [compare_results(of.atlas, of.kept[0], other) for other in of.kept[1:]]
        alone = [(k.name, k.sentence, k.goal, k.result.to_json(), k.on(of.atlas).changes) for k in of.kept]
        return alone, [(pair.sentence, pair.inputs, pair.groups, pair.closed_by_both) for pair in pairs]

    assert facts(opened) == facts(project) and "Figures: people changed" in facts(opened)[1][0][1]


@pytest.mark.parametrize(("name", "words"), [(" ", "needs a name"), (" First ", "already a result")])
def test_a_name_is_needed_and_never_replaces_another(project, name, words):
    with pytest.raises(InputError, match=words):
        solved(solved(project, "First"), name)


def test_only_an_answer_as_good_and_as_sure_supersedes(project):
    best = answer(project.network, project.goal, Settings())
    dearer = replace(best, result=faircut.evaluate(project.network, project.goal, range(project.network.link_count)))
    unproved = replace(best, result=replace(best.result, status="feasible", lower_bound=0, protects_most=False))
    short = replace(best, result=faircut.evaluate(project.network, project.goal, []))
    for worse in (dearer, unproved, short):
        assert supersedes(best, worse) and not supersedes(worse, best)
    assert supersedes(best, best) and supersedes(unproved, dearer)
    lottery = answer(project.network, project.goal, Settings("lottery"))
    assert supersedes(lottery, lottery) and not supersedes(lottery, replace(lottery, draw_seed="1"))


def test_the_curve_says_why_it_ends(project):
    network, goal = project.network, project.goal
    tied = replace(goal, locks=Locks(keep_open=network.links_between("A", "B")))
    north = replace(goal, groups=goal.groups[:1])
    ends = [curve_end_sentence(network, each, list(faircut.cost_curve(network, each))) for each in (goal, tied, north)]
    assert ends == [
        "The curve ends at 66.66%, because the rest of south is in the outbreak.",
        "The curve ends at 33.33%, because the rest of south is in the outbreak, or joined to it by links that must "
        "stay open.",
        "The curve ends at 100%, where every group is wholly protected.",
    ]
    stopped = list(faircut.cost_curve(network, goal, [0, 0.2]))
    assert curve_end_sentence(network, goal, stopped).startswith("The curve was stopped at 20%.")
