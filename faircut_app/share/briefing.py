"""A short PDF for those who decide: the map, the plan, and what it rests on. All users' text is escaped."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from html import escape
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import QColor, QFont, QPageLayout, QPageSize, QPainter, QPdfWriter, QTextDocument

import faircut
from faircut.analysis.sentences import MODEL_LIMITS, fairness_sentence
from faircut.analysis.sweep import Sweep
from faircut.exporting.results import links_table
from faircut.model import Lottery, Plan
from faircut.project.state import Project
from faircut.text import amount, counted, listed, percent, without_flags
from faircut_app.document import Shown
from faircut_app.map.drawing import draw_map
from faircut_app.map.look import look_of
from faircut_app.map.scene import scene_for
from faircut_app.map.view import View
from faircut_app.share.pictures import image_of, write_buffer
from faircut_app.theme import LIGHT, style_sheet

_DOTS_AN_INCH, _FOOTER = 96, 24
_MAP_SIZE = (860, 560)
_MOST_ROWS = 60
_KINDS = {
    "surface": "surface lines",
    "direct": "direct lines",
    "table": "a table of pairs",
    "borders": "shared borders",
}


def write_briefing(project: Project, shown: Shown, view: View | None, path: Path) -> None:
    """`view` is the part of the map to show, or None for all of it."""
    scene = scene_for(project.atlas)
    view = View.beside_legend(scene.bounds, *_MAP_SIZE) if view is None else view.resized(*_MAP_SIZE)
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(f"Containment briefing: {project.atlas.name}")
    writer.setCreator("FairCut")
    writer.setResolution(_DOTS_AN_INCH)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(18, 16, 18, 12), QPageLayout.Unit.Millimeter)
    document, font = QTextDocument(), QFont()
    font.setPixelSize(11)
    document.documentLayout().setPaintDevice(writer)
    document.setDefaultFont(font)
    document.setDocumentMargin(0)
    document.setDefaultStyleSheet(style_sheet("briefing.css", LIGHT))
    image = image_of(lambda painter: draw_map(painter, scene, look_of(scene, project, shown), view, LIGHT), _MAP_SIZE)
    document.addResource(QTextDocument.ResourceType.ImageResource, QUrl("map"), image)
    document.setHtml(_html(project, shown, writer.width() if len(scene.parts) else 0))
    document.setPageSize(QSizeF(writer.width(), writer.height() - _FOOTER))
    _print(document, writer, font)
    write_buffer(buffer, path, project.atlas.input_files)


def _print(document: QTextDocument, writer: QPdfWriter, font: QFont) -> None:
    width, height, pages = document.pageSize().width(), document.pageSize().height(), document.pageCount()
    with QPainter(writer) as painter:
        for page in range(pages):
            if page:
                writer.newPage()
            painter.save()
            painter.translate(0, -page * height)
            document.drawContents(painter, QRectF(0, page * height, width, height))
            painter.restore()
            painter.setFont(font)
            painter.setPen(QColor(LIGHT.muted))
            corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
            painter.drawText(QRectF(0, height, width, _FOOTER), corner, f"Page {page + 1} of {pages}")


def _html(project: Project, shown: Shown, map_width: int) -> str:
    subject, answer = shown.subject, project.answer
    today = f"{date.today().day} {date.today():%B %Y}"
    parts = [
        f"<h1>{escape(project.atlas.name)}</h1>",
        _paragraph(f"Containment briefing · {shown.title} · {today} · FairCut {faircut.__version__}", "muted"),
        _paragraph("This result is out of date: its inputs have changed since it was solved.", "warning")
        * (not shown.current),
        _paragraph(shown.sentence, "sentence"),
        f'<p><img src="map" width="{map_width}" height="{map_width * _MAP_SIZE[1] // _MAP_SIZE[0]}"></p>'
        * bool(map_width),
    ]
    if answer and answer.comparison and answer.result is subject:
        parts.append(_paragraph(fairness_sentence(answer.comparison)))
    if isinstance(subject, Plan):
        parts += [_groups(subject), _closures(project, subject, subject.closed)]
    elif isinstance(subject, Lottery):
        parts += [_plans(subject), _closures(project, subject, _by_share(subject.closure_chances().tolist()))]
    else:
        parts.append(_closures(project, subject, _by_share(subject.closure_shares().tolist())))
    parts += ["<h2>Assumptions</h2>", _bullets(_assumptions(project, shown))]
    if findings := project.atlas.findings:
        parts += [
            "<h2>Data check</h2>",
            _bullets(f"{item.kind.capitalize()}: {without_flags(item.message)}" for item in findings),
        ]
    parts += ["<h2>What the model leaves out</h2>", _bullets(MODEL_LIMITS), _paragraph(project.atlas.credits, "muted")]
    return f"<body>{''.join(parts)}</body>"


def _paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>' if text else ""


def _bullets(items: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"


def _table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], total: int, words: int = 1) -> str:
    """The first `words` columns hold text, and the rest numbers."""

    def line(cells: Sequence[str], tag: str) -> str:
        sides = ["left"] * words + ["right"] * (len(cells) - words)
        return (
            "<tr>"
            + "".join(f'<{tag} align="{s}">{escape(c)}</{tag}>' for s, c in zip(sides, cells, strict=True))
            + "</tr>"
        )

    body = f"<thead>{line(header, 'th')}</thead>{''.join(line(cells, 'td') for cells in rows[:_MOST_ROWS])}"
    more = _paragraph(f"And {total - _MOST_ROWS:,} more, which an export lists.", "muted") * (total > _MOST_ROWS)
    return f'<h2>{title}</h2><table width="100%" style="border-collapse: collapse">{body}</table>{more}' * bool(total)


def _groups(plan: Plan) -> str:
    rows = [
        (
            g.name,
            percent(g.target),
            percent(round(g.share, 3)) + " (short)" * (not g.met),
            amount(g.protected),
            amount(g.total),
        )
        for g in plan.groups
    ]
    return _table("Who is protected", ["Group", "Target", "Share protected", "Protected", "Of"], rows, len(rows))


def _plans(lottery: Lottery) -> str:
    rows = [
        (f"Plan {at + 1}", percent(share), amount(plan.cost), f"{len(plan.closed):,}", f"{len(plan.protected):,}")
        for at, (plan, share) in enumerate(zip(lottery.plans, lottery.probabilities, strict=True))
    ]
    return _table("The plans", ["", "Probability", "Cost", "Links closed", "Regions protected"], rows, len(rows))


def _by_share(shares: list[float]) -> list[int]:
    return sorted((link for link, share in enumerate(shares) if share), key=lambda link: -shares[link])


def _closures(project: Project, subject: Plan | Lottery | Sweep, links: Sequence[int]) -> str:
    table = links_table(project.atlas, links[:_MOST_ROWS], network=subject.network)
    header = ["Between", "Layer and row", "Where (lat, lon)", "Cost"]
    rows = [
        [
            f"{link['from_name']} – {link['to_name']}",
            f"{link['layer']}, {link['row']}",
            f"{link['close_lat']:.4f}, {link['close_lon']:.4f}".replace("nan, nan", ""),
            amount(link["cost"]),
        ]
        for link in table.to_dict("records")
    ]
    if isinstance(subject, Plan):
        return _table("Links to close", header, rows, len(links), words=3)
    shares = subject.closure_chances() if isinstance(subject, Lottery) else subject.closure_shares()
    rows = [[*cells, percent(shares[link])] for cells, link in zip(rows, links, strict=False)]
    return _table("Links that may be closed", [*header, "How often"], rows, len(links), words=3)


def _assumptions(project: Project, shown: Shown) -> list[str]:
    atlas, goal, subject = project.atlas, shown.goal, shown.subject
    network = subject.network

    def names(regions: Iterable[str]) -> str:
        return listed((network.names[at] for at in network.positions(sorted(regions))), 20)

    items = (
        []
        if isinstance(subject, Sweep)
        else [f"The outbreak is in {names(goal.outbreak)}. These regions are never protected."]
    )
    items.append(
        f"Regions count by their {goal.weight}."
        if goal.weight
        else "Each region counts as one, whatever its population."
    )
    if isinstance(subject, Lottery) and goal.protect_at_least:
        items.append(f"Every plan protects at least {amount(goal.protect_at_least)}, counted that way.")
    for at, layer in enumerate(atlas.layers):
        costs = network.costs[(atlas.links["layer"] == at).to_numpy()]
        span = " to ".join(dict.fromkeys(map(amount, (costs.min(), costs.max())))) if len(costs) else "nothing"
        items.append(
            f"{layer.name}: {counted(len(costs), 'link')} from {_KINDS[layer.kind]}, costing {span} each to close."
        )
    for title, links in (
        ("Must stay open", goal.locks.keep_open),
        ("Already closed, at no cost", goal.locks.already_closed),
    ):
        items += [f"{title}: {listed(map(network.link_name, sorted(links)), 12)}."] * bool(links)
    items += [f"Must be protected: {names(goal.locks.must_protect)}."] * bool(goal.locks.must_protect)
    if not isinstance(subject, Sweep) and subject.guarantee:
        items.append(f"Method {subject.method}. {subject.guarantee.summary}")
    return items
