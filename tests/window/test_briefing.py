import csv
import re
from dataclasses import replace
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pypdf
import pytest
import shapely
from PySide6.QtGui import QImage

import faircut
from faircut import Goal, Group, Project, Settings
from faircut.analysis.answer import answer, with_alternatives, with_backup, with_steps
from faircut.analysis.curve import cost_curve
from faircut.analysis.sentences import MODEL_LIMITS, answer_sentence
from faircut.atlas.closure_list import closures_of
from faircut.project.state import Curve
from faircut.reporting.cover import Cover
from faircut_app.dialogs.cover import CoverDialog
from faircut_app.document import Shown
from faircut_app.share.briefing import write_briefing
from faircut_app.share.markup import bullets, paragraph, section, table
from faircut_app.share.paper import Paper
from tests.support.maps import ROADS, TABLE, load, regions, roads
from tests.support.sweeps import two_scenarios

MARKUP = "<b>Elm</b> &amp; <img src=x>"
GOAL = Goal(["A"], [Group("North", {"D", "E"})])
POSITION = re.compile(r"\d\.\d{4},")


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    return load(tmp_path_factory.mktemp("map"))


def squeezed(text):
    return "".join(text.split())


def pages_of(path):
    return [squeezed(page.extract_text()) for page in pypdf.PdfReader(path).pages]


def missing(text, *parts):
    return [part for part in parts if squeezed(part) not in text]


def solved(project, **settings):
    return replace(project, answer=answer(project.network, project.goal, Settings(**settings)))


@pytest.fixture
def brief(qapp, tmp_path):
    def brief(project, subject=None, sentence=""):
        found = project.answer
        goal = found.met_goal if found else project.goal
        shown = Shown("Plan", goal, subject or found.result, sentence if subject else answer_sentence(found))
        write_briefing(project, shown, None, tmp_path / "briefing.pdf")
        return "".join(pages_of(tmp_path / "briefing.pdf"))

    return brief


def test_the_window_asks_for_a_cover_that_the_project_keeps_and_text_stays_text(user, atlas, tmp_path):
    user.open(Project(atlas.with_cell("E", None, MARKUP).with_costs({0: 9}), Goal(["A"], [Group(MARKUP, {"D", "E"})])))
    user.solve()
    user.do(user.window.commands.export_briefing, tmp_path / "briefing.pdf")
    dialog = user.window.findChild(CoverDialog)
    assert dialog.title.placeholderText() == "Containing an outbreak in Ash"
    cover = Cover(f"Title {MARKUP}", f"Author {MARKUP}", f"Notes\n{MARKUP}")
    dialog.title.setText(cover.title)
    dialog.author.setText(cover.author)
    dialog.notes.setPlainText(cover.notes)
    user.click(dialog.confirm)
    pages = pages_of(tmp_path / "briefing.pdf")
    first = (cover.title, cover.author, cover.notes, user.panel.result.sentence.text(), "from the outbreak to Fir")
    assert missing(pages[0], *first, "Protected: 110 people in 2 regions") == []
    later = (f"R3: Dale – {MARKUP}", "47.1500, 8.1000", "Edits made by hand", "from 2 to 9", *MODEL_LIMITS)
    assert missing("".join(pages), *later) == []
    assert pypdf.PdfReader(tmp_path / "briefing.pdf").metadata.title == cover.title
    faircut.save_project(user.project, tmp_path / "project.gpkg")
    assert faircut.open_project(tmp_path / "project.gpkg").cover == cover
    assert user.project.answer_is_current


def test_closures_have_the_maps_numbers_and_the_cheap_ones_are_summed(brief, tmp_path):
    lines = [(shapely.LineString([(0.5, at / 60), (1.5, at / 60)]), at) for at in range(1, 51)]
    atlas = load(tmp_path, links=roads(lines))
    plan = faircut.evaluate(atlas.network, Goal(["A"]), range(50))
    text = brief(Project(atlas, Goal(["A"])), plan)
    rows = re.findall(r"(\d)(R\d+):Ash–Béch", text)
    assert rows == [(str(closure.number % 10), closure.road) for closure in closures_of(atlas, plan)][:40]
    assert rows[0] == ("1", "R49")
    assert missing(text, "10 more closures, none dearer 55", "All 50 closures 1,275", "Close-ups", "A: closures") == []


def test_a_link_with_no_place_gets_no_position(brief, atlas, tmp_path):
    assert POSITION.search(brief(solved(Project(atlas, GOAL))))
    for links, options in ((TABLE, {}), (roads(ROADS[2:]), {"kind": "direct"})):
        text = brief(solved(Project(load(tmp_path, links=links, **options), GOAL)))
        assert "Dale–Elm" in text and not POSITION.search(text) and "(lat,lon)" not in text


def test_thousands_of_closures_are_summed_by_region(brief, tmp_path):
    ids = [f"r{at}" for at in range(200)]
    points = gpd.GeoDataFrame(
        {"code": ids}, geometry=shapely.points(np.arange(200) % 20, np.arange(200) // 20), crs=4326
    )
    rows = [f"r{hub},r{at},{hub + 1}\n" for hub in (0, 1) for at in range(2, 200)]
    project = solved(Project(load(tmp_path, points, "from,to,cost\n" + "".join(rows)), Goal(["r0", "r1"], target=0.99)))
    text = brief(project)
    assert missing(text, "r1 198 396 66.7% r0 198 198 33.3%", "384 more closures, none dearer 570") == []


def test_a_map_with_no_shapes_has_no_picture(brief, tmp_path):
    bare = regions().drop(columns="geometry")
    bare.to_csv(tmp_path / "regions.csv", index=False)
    assert "Dale–Elm" in brief(solved(Project(load(tmp_path, tmp_path / "regions.csv", TABLE), GOAL)))
    assert not pypdf.PdfReader(tmp_path / "briefing.pdf").pages[0].images


def test_only_the_best_plan_has_its_other_choices(brief, atlas):
    project = solved(Project(atlas, GOAL))
    found = with_backup(with_alternatives(with_steps(project.answer), 2, 1.0))
    project = replace(project, answer=found)
    assert missing(brief(project), "Other choices", "other plan", "If a closure fails") == []
    assert missing(brief(project, found.result, "Its weak points."), answer_sentence(found)) == []
    assert brief(project).count("Nocheaperplanexists") == 1
    for other in (found.alternatives.plans[0], found.steps[0].plan):
        text = brief(project, other, "Another plan.")
        assert missing(text, *(closure.title for closure in closures_of(atlas, other))) == []
        assert "Otherchoices" not in text and "Nocheaperplan" not in text


def test_a_budget_shows_the_share_that_it_reached(brief, atlas):
    project = Project(atlas, Goal(["A"], [Group("North", {"D", "E"}), Group("South", {"A", "B", "C"})], target=0.9))
    text = brief(solved(project, question="budget", budget=7.5, leximin=True))
    assert missing(text, "A budget of 7.5", "North 50.0% 50% 1 of 2") == [] and "90%" not in text


def test_a_lottery_gives_chances_and_says_which_plan_was_drawn(brief, atlas):
    project = solved(Project(atlas, Goal(["A"])), question="lottery", lottery_budget=7)
    assert missing(brief(project), "50% for 4 regions: Béch, Cork", "has been drawn yet", "What may be closed") == []
    project = replace(project, answer=replace(project.answer, draw_seed=MARKUP))
    drawn, plans = project.answer.drawn, project.answer.result.plans
    assert missing(brief(project), f"The seed “{MARKUP}” draws plan {drawn + 1}", f"Plan {drawn + 1} (drawn)") == []
    assert ["notoftheplanthatwasdrawn" in brief(project, plan) for plan in plans] == [
        at != drawn for at in range(len(plans))
    ]


def test_a_sweep_lists_its_hardest_scenarios_first(brief, atlas):
    goal = Goal(target=0.8)
    swept = two_scenarios(atlas.network)
    assert missing(brief(Project(atlas, goal), swept), "Ash 80% 3 10.5 Cork 80% 1 2.0", "closed most often") == []


@pytest.mark.parametrize("lines", [0, 31, 58])
def test_no_text_is_lost_and_no_heading_left_alone_wherever_pages_break(qapp, tmp_path, lines):
    words = [f"w{at}x" for at in range(260)]
    rows = [[word, "1"] for word in words[:200]]
    parts = [paragraph("line\n" * lines), section("Head", table(["a", "b"], rows[:70]))]
    parts += [section("Head", table(["a", "b"], rows[at : at + 10])) for at in range(70, 200, 10)]
    parts.append(section("Head", bullets(words[200:])))
    (tmp_path / "paper.pdf").write_bytes(Paper("", "").print("".join(parts)).data().data())
    pages = pages_of(tmp_path / "paper.pdf")
    assert missing("".join(pages), *words) == [] and not any(re.search("Head(ab)?Page", page) for page in pages)


def test_the_curve_exports_as_a_table_and_as_pictures(user, atlas, tmp_path):
    points = tuple(cost_curve(atlas.network, GOAL, [0.5, 1]))
    user.open(Project(atlas, GOAL, curve=Curve(atlas.network, GOAL, points)))
    exporting = user.window.exporting
    for export, name in ((exporting.curve_table, "c.csv"), *((exporting.curve_picture, n) for n in ("c.png", "c.svg"))):
        user.file = tmp_path / name
        export()
    rows = csv.DictReader((tmp_path / "c.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [(row["target"], row["fair_cost"]) for row in rows] == [("0.5", "4"), ("1", "7")]
    assert QImage(str(tmp_path / "c.png")).width() == 1600
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "c.svg").getroot().itertext()}
    assert {"Fair plan", "Group-blind plan", "Sealing off the outbreak: 10.5"} <= texts


def test_the_window_says_what_a_shapefile_cut(user, tmp_path):
    user.open(solved(Project(load(tmp_path, links=roads().assign(story="é" * 200)), GOAL)))
    user.do(user.window.commands.export_closures, tmp_path / "cut.shp")
    assert "1 text in 'story' cut at 254 bytes" in user.window.banner.text
