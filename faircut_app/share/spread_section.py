"""The briefing's section on closures that leak."""

from __future__ import annotations

from faircut.analysis.sweep import Sweep
from faircut.atlas.naming import region_names
from faircut.model import Plan
from faircut.project.spreading import leaky_closures, spread_is_current, spread_of
from faircut.project.state import Project
from faircut.spread import sentences
from faircut.spread.results import NONE, PLAN, Spread
from faircut.spread.setup import SpreadRecord
from faircut.text import amount
from faircut_app.document import Shown
from faircut_app.map.drawing import draw_map
from faircut_app.map.framing import view_of
from faircut_app.map.look import look_of
from faircut_app.map.scene import scene_for
from faircut_app.share.markup import bullets, paragraph, section, table
from faircut_app.share.paper import Paper
from faircut_app.share.pictures import image_of
from faircut_app.share.spread_views import arrival_map, gain_chart, reach_chart
from faircut_app.theme import LIGHT
from faircut_app.widgets.line_chart import chart_image

_MAP_SIZE, _CHART_WIDTH, _GUTTER = (860, 520), 400, 10
_MOST_GROUPS, _MOST_PLANS, _MOST_ROWS = 12, 4, 8


def spread_section(paper: Paper, project: Project, shown: Shown) -> str:
    """Nothing, unless this very result was simulated. A stale simulation comes only in a briefing marked as stale."""
    record = None if isinstance(shown.subject, Sweep) else spread_of(project, shown.subject)
    if record is None or (shown.current and not spread_is_current(project)):
        return ""
    spread, headline = record.spread, sentences.headline(record.spread)
    # A briefing from the simulation's own page opens with the headline, and has its map already.
    own_page = shown.sentence.startswith(headline)
    assumed = [*sentences.assumption_sentences(spread), *record.sources]
    return "".join(
        [
            section(
                "If closures leak",
                paragraph("" if own_page else headline, "lead"),
                paragraph(sentences.NO_FORECAST),
                _gains(spread),
                bullets(sentences.remarks(spread)),
                _charts(paper, spread),
            ),
            "" if own_page else section("When the outbreak arrives", _map(paper, project, record)),
            section("The protected regions that it reaches first", _first_reached(record)),
            section(sentences.leaks_title(spread), _leaks(project, record)),
            section("What the simulation assumes", bullets(assumed, "small")),
        ]
    )


def _gains(spread: Spread) -> str:
    plans, tested = [plan for name, plan in spread.plans.items() if name != NONE], spread.plans[PLAN].groups
    order = sorted(
        (at for at in range(len(tested)) if tested[at].days is not None), key=lambda at: tested[at].days or 0
    )
    # Whoever fares worst under another plan is listed too, as the headline may name them.
    worst = {plan.worst.name for plan in plans if plan.worst}
    listed = [at for place, at in enumerate(order) if place < _MOST_GROUPS or tested[at].name in worst]
    tables = []
    for start in range(0, len(plans), _MOST_PLANS):
        some = plans[start : start + _MOST_PLANS]
        rows = [[tested[at].name, *(sentences.gain_text(plan.groups[at]) for plan in some)] for at in listed]
        header, costs = ["Days gained (range)", *(p.title for p in some)], ["Cost", *(amount(p.cost) for p in some)]
        tables.append(table(header, rows, total=costs))
    rest = len(order) - len(listed)
    return "".join(tables) + paragraph(
        f"Those that gain least are shown, of {len(order):,}." if rest else "", "caption"
    )


def _charts(paper: Paper, spread: Spread) -> str:
    width, only = (paper.width - _GUTTER) // 2, 0 if len(spread.plans[PLAN].groups) == 1 else None
    charts = [chart for chart in (reach_chart(spread, PLAN, group=only), gain_chart(spread)) if chart.lines]
    figures = (f"{paragraph(c.title)}<p>{paper.picture(chart_image(c, _CHART_WIDTH), width)}</p>" for c in charts)
    cells = [f'<td width="{width}">{figure}</td>' for figure in figures]
    gutter = f'<td width="{_GUTTER}"></td>'
    return f'<table cellspacing="0" cellpadding="0" style="margin-top: 10px"><tr>{gutter.join(cells)}</tr></table>'


def _map(paper: Paper, project: Project, record: SpreadRecord) -> str:
    scene = scene_for(project.atlas)
    if not len(scene.parts):
        return ""
    look = look_of(scene, project, arrival_map(record, PLAN))
    view = view_of(scene, None, *_MAP_SIZE)
    image = image_of(lambda painter: draw_map(painter, scene, look, view, LIGHT), _MAP_SIZE)
    return f'<p class="figure">{paper.picture(image, paper.width)}</p>'


def _first_reached(record: SpreadRecord) -> str:
    spread, tested = record.spread, record.plans[PLAN]
    plan, unhindered, names = spread.plans[PLAN], spread.plans[NONE], region_names(spread.network)
    if not isinstance(tested, Plan):
        return ""
    order = plan.median.argsort(kind="stable")
    first = order[~tested.exposed[order] & (plan.median[order] < float("inf"))][:_MOST_ROWS].tolist()
    rows = [[names[at], sentences.arrival_text(plan, at), sentences.arrival_text(unhindered, at)] for at in first]
    return table(["Region", "Day (range) under this plan", "With no closures"], rows)


def _leaks(project: Project, record: SpreadRecord) -> str:
    leaky = leaky_closures(project.atlas, record)
    rows = [[str(closure.number), closure.title, amount(cases)] for closure, cases in leaky[:_MOST_ROWS]]
    rest = leaky[_MOST_ROWS:]
    others = ["", f"The other {len(rest):,}", amount(sum(cases for _, cases in rest))] if rest else None
    return table(["No.", "Closure", "Cases expected"], rows, words=2, total=others)
