"""Uses the window as a person does: through its actions, buttons and the map."""

from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QInputDialog

from faircut_app.dialogs import asking
from faircut_app.map.scene import scene_for
from faircut_app.map.tools import Tool

LEFT, NO_KEYS = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
PATIENCE = 180_000


class User:
    """`file` is what the next file dialog picks, `reply` the answer to a question, and `name` what is typed for one."""

    def __init__(self, window, qtbot, monkeypatch):
        self.window, self.qtbot, self.document, self.panel = window, qtbot, window.document, window.panel
        self.file, self.reply, self.questions = None, asking.Reply.Discard, []
        for dialog in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(self.file or ""), ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(self.file))
        self.name = ""
        monkeypatch.setattr(QInputDialog, "getText", lambda *given: (self.name or given[-1], self.name is not None))
        monkeypatch.setattr(asking, "ask", lambda _, question, *__: self.questions.append(question) or self.reply)

    @property
    def project(self):
        return self.document.project

    @property
    def goal(self):
        return self.project.goal

    def wait(self, condition=None):
        self.qtbot.waitUntil(
            condition or (lambda: self.window.jobs.idle and self.window.presenter.settled), timeout=PATIENCE
        )

    def open(self, project):
        self.document.open(project)
        self.wait()

    def do(self, action, file=None):
        self.file = file
        assert action.isEnabled()
        action.trigger()
        self.wait()

    def click(self, button, wait=True):
        assert button.isVisible() and button.isEnabled()
        QTest.mouseClick(button, LEFT)
        if wait:
            self.wait()

    def type(self, field, text):
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        self.wait()

    def choose(self, choice, value):
        choice.pick(value)
        assert choice.value == value
        choice.activated.emit(choice.currentIndex())
        self.wait()

    def pick_from(self, menu, *titles):
        menu.aboutToShow.emit()
        for title in titles:
            (action,) = (action for action in menu.actions() if action.text() == title)
            menu = action.menu()
        self.do(action)

    def edit_cell(self, table, key, title, text):
        row, column = table.rows.keys.tolist().index(key), [column.title for column in table.rows.columns].index(title)
        table.rows.setData(table.rows.index(row, column), text)
        self.wait()

    def click_row(self, table, row):
        index = table.model().index(row, 0)
        table.scrollTo(index)
        QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(index).center())
        self.wait()

    def drop(self, *files):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(file)) for file in files])
        self.window.dropEvent(QDropEvent(QPointF(600, 300), Qt.DropAction.CopyAction, data, LEFT, NO_KEYS))
        self.wait()

    def confirm_import(self):
        self.click(self.window.importing.dialog.confirm)

    def solve(self):
        self.click(self.panel.bar.solve)
        return self.project.answer and self.project.answer.result

    def pages(self):
        """Every page of the side panel."""
        return [page for page in self.panel.pages.values() if page is not self.panel.explore] + self.panel.explore.pages

    def keep(self, name):
        self.name = name
        self.do(self.window.commands.keep)
        return self.project.kept[-1]

    def use(self, tool: Tool):
        self.do(self.window.commands.tools[tool])

    def pixel(self, what):
        """Where a region (by id) or a link (by number) is on the canvas."""
        scene = scene_for(self.project.atlas)
        point = (
            scene.places[what] if isinstance(what, int) else scene.anchors[self.project.network.positions([what])[0]]
        )
        return QPoint(*self.window.canvas.view.to_pixels(point).round().astype(int).tolist())

    def click_map(self, what, keys=NO_KEYS):
        QTest.mouseClick(self.window.canvas, LEFT, keys, self.pixel(what))
        self.wait()

    def drag(self, points, keys=NO_KEYS):
        canvas = self.window.canvas
        QTest.mousePress(canvas, LEFT, keys, points[0])
        for point in points[1:]:
            canvas.mouseMoveEvent(moved_to(point, keys))
        QTest.mouseRelease(canvas, LEFT, keys, points[-1])
        self.wait()


def moved_to(point, keys=NO_KEYS):
    """QTest's own mouse moves carry no keys, and move the real pointer."""
    return QMouseEvent(QEvent.Type.MouseMove, QPointF(point), QPointF(point), Qt.MouseButton.NoButton, LEFT, keys)
