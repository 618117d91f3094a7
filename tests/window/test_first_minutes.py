import re

from PySide6.QtCore import QPoint, QRect, QUrl
from PySide6.QtWidgets import QAbstractButton, QLabel, QScrollArea

import faircut
from faircut_app.dialogs.asking import Reply
from faircut_app.dialogs.guide import page_titles
from faircut_app.theme import shipped
from faircut_app.widgets.banner import always
from faircut_app.widgets.basics import ShortLabel
from tests.support.maps import regions, written


def area(widget):
    return QRect(widget.mapTo(widget.window(), QPoint()), widget.size())


def test_the_welcome_returns_until_it_is_waved_away(planner):
    window, banner = planner.window, planner.window.banner
    window.welcome()
    words = " ".join(label.text() for label in banner.findChildren(QLabel))
    assert all(part in words for part in ("This is a sample", "cheapest transport links", "your own map"))
    planner.click(banner.offers[0])  # The file dialog is cancelled.
    planner.click(banner.offers[1])
    assert window.guide.isVisible() and banner.text
    planner.solve()
    assert not banner.text
    window.welcome()
    planner.click(banner.close_button)
    window.welcome()
    assert not banner.text


def test_new_asks_first_and_leaves_a_window_that_is_ready_for_regions(planner, tmp_path):
    window = planner.window
    planner.solve()
    planner.document.set_goal("Target", target=0.25)
    planner.reply = Reply.Cancel
    planner.do(window.commands.new)
    assert planner.goal.target == 0.25 and window.canvas.isVisible()
    planner.reply = Reply.Discard
    planner.do(window.commands.new)
    assert not planner.document.loaded and window.windowTitle() == "FairCut" and not planner.panel.tabs.isVisible()
    commands = window.commands
    assert not any(part.isEnabled() for part in (commands.save, commands.undo, commands.solve, planner.panel.bar.solve))
    planner.file, planner.questions = written(regions(), tmp_path / "next.gpkg"), []
    planner.click(window.empty.regions)
    planner.confirm_import()
    assert window.canvas.isVisible() and planner.panel.setup.isVisible() and not planner.questions
    assert (planner.goal.outbreak, planner.project.answer, planner.project.network.link_count) == ((), None, 0)


def test_help_opens_the_guide_and_follows_its_links(user):
    user.do(user.window.commands.guide)
    guide = user.window.guide
    assert guide.text.toPlainText().startswith("User guide") and guide.text.verticalScrollBar().value() == 0
    user.do(user.window.commands.keys)
    assert guide.text.verticalScrollBar().value() > 1000
    guide.text.anchorClicked.emit(QUrl("sweeps.md"))
    assert guide.text.toPlainText().startswith("Sweeps") and guide.pages.value == "sweeps.md"


def test_the_guide_needs_nothing_outside_its_folder():
    for page in page_titles():
        for picture in re.findall(r"!\[.*?\]\((.*?)\)", (shipped("docs") / page).read_text("utf-8")):
            assert (shipped("docs") / picture).is_file() and ".." not in picture


def test_a_problem_goes_with_its_cause_and_never_covers_the_map(planner):
    window, banner = planner.window, planner.window.banner
    planner.document.set_goal("Target", target=0.9)
    planner.solve()
    assert banner.offers and not area(banner).intersects(area(window.canvas))
    planner.do(window.commands.undo)
    assert not banner.text and not banner.offers

    banner.problem("Select something.", cause=lambda: not planner.document.selected_regions)
    planner.document.set_goal("Target", target=0.2)
    assert banner.text
    planner.click_map("C")
    assert not banner.text

    banner.problem("The disk is full.", cause=always)
    planner.open(planner.project)
    assert banner.text


def test_a_message_is_whole_at_any_width(user):
    banner = user.window.banner
    banner.news("The map has 102 regions and 1,026 links, and " * 3, ("Choose classes and costs…", print))
    for width in (1280, 1024, 1150, 1400):
        user.window.resize(width, 640)
        user.wait()
        (text,) = (part for part in banner.findChildren(QLabel) if part.text() == banner.text)
        user.qtbot.waitUntil(lambda text=text: text.height() >= text.heightForWidth(text.width()), timeout=2000)


def test_short_news_does_not_move_the_map(planner):
    before = area(planner.window.canvas)
    planner.window.banner.news("Saved.", ("Undo", lambda: None))
    planner.wait()
    assert area(planner.window.canvas) == before


def test_nothing_breaks_at_1024_by_640(user):
    window = user.window
    window.resize(1024, 640)
    user.open(faircut.load_sample())
    user.solve()
    window.show_drawer(True)
    window.banner.problem("\n".join(["A long line of a long message. " * 6] * 30), ("Do something about it", print))
    for page in user.pages():
        user.panel.turn_to(page)
        user.wait()
        assert window.size().toTuple() == (1024, 640) and window.canvas.width() > 600
        assert window.toolbar.widgetForAction(window.commands.export.menuAction()).isVisible()
        assert not any(part.horizontalScrollBar().isVisible() for part in window.findChildren(QScrollArea))
        for part in (*window.findChildren(QAbstractButton), *window.findChildren(QLabel)):
            flexible = isinstance(part, ShortLabel) or (isinstance(part, QLabel) and part.wordWrap())
            if part.isVisible() and part.text() and not flexible and part.minimumWidth() != part.maximumWidth():
                assert part.width() >= part.sizeHint().width(), part.text()
