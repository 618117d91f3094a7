"""A short PDF for those who decide: the answer and its map on page 1, then what to close, and what it rests on."""

from __future__ import annotations

from datetime import date
from pathlib import Path

from faircut.analysis import choice_sentences, sentences
from faircut.analysis.answer import Answer
from faircut.analysis.strength_sentences import backup_sentence, weak_points_sentence
from faircut.analysis.sweep import Sweep
from faircut.analysis.weak_points import weak_points
from faircut.exporting.guard import check_target
from faircut.model import Lottery, Plan
from faircut.project.state import Project
from faircut.reporting.missing_links import bare_borders_sentence, unlinked_sentence
from faircut.reporting.people import people_sentence
from faircut_app.document import Shown
from faircut_app.map.view import View
from faircut_app.share import closure_tables, outcome_tables
from faircut_app.share.basis import basis, names_of
from faircut_app.share.figures import Figures
from faircut_app.share.markup import bullets, callout, heading, paragraph, section
from faircut_app.share.paper import Paper
from faircut_app.share.pictures import write_buffer
from faircut_app.share.spread_section import spread_section


def default_title(shown: Shown) -> str:
    if isinstance(shown.subject, Sweep):
        return "What containment would cost"
    network, outbreak = shown.subject.network, shown.goal.outbreak
    if len(outbreak) > 3:
        return f"Containing an outbreak in {len(outbreak):,} regions"
    return f"Containing an outbreak in {names_of(network, outbreak, 3)}"


def write_briefing(project: Project, shown: Shown, view: View | None, path: Path) -> None:
    """`view` is a part of the map to show as well as the overview and the close-ups."""
    check_target(path, project.atlas.input_files)
    cover, answer = project.cover, _answer_behind(project, shown)
    title = cover.title.strip() or default_title(shown)
    paper = Paper(title, cover.author)
    figures, today = Figures(paper, project, shown), date.today()
    byline = ["Containment briefing", shown.title, f"{today.day} {today:%B %Y}", cover.author.strip()]
    stale = "" if shown.current else "This result is out of date: its inputs have changed since it was solved."
    parts = [
        heading(title, 1),
        paragraph(" · ".join(filter(None, byline)), "muted"),
        paragraph(stale, "warning"),
        paragraph(shown.sentence, "sentence"),
        _under_the_headline(project, shown, answer),
        figures.overview(),
        section("Notes", paragraph(cover.notes.strip(), "notes")),
        _outcome(shown, answer),
        figures.close_ups(),
        figures.as_on_screen(view),
        _closures(project, shown),
        _other_choices(project, answer) if answer and answer.result is shown.subject else "",
        spread_section(paper, project, shown),
        basis(project.atlas, shown),
    ]
    write_buffer(paper.print("".join(parts)), path, project.atlas.input_files)


def _answer_behind(project: Project, shown: Shown) -> Answer | None:
    """The project's answer, if the briefing is of that or of one plan of its lottery."""
    if (answer := project.answer) is None:
        return None
    plans = answer.result.plans if isinstance(answer.result, Lottery) else ()
    return answer if any(shown.subject is result for result in (answer.result, *plans)) else None


def _under_the_headline(project: Project, shown: Shown, answer: Answer | None) -> str:
    if isinstance(result := shown.subject, Sweep):
        return ""
    draw, passed_over = "", ""
    if answer and isinstance(lottery := answer.result, Lottery) and len(lottery.plans) > 1:
        seed, drawn = answer.draw_seed, answer.drawn
        draw = sentences.draw_sentence(lottery, seed) if seed else "No plan of the lottery has been drawn yet."
        if drawn is not None and result is not lottery and result is not lottery.plans[drawn]:
            passed_over = "This briefing is not of the plan that was drawn."
    # A page about the best plan, such as its weak points, has a headline that does not say what the plan is.
    plan = sentences.answer_sentence(answer) if answer and answer.result is result else ""
    return (
        "".join(paragraph(text, "lead") for text in (plan, draw) if text not in shown.sentence)
        + paragraph(passed_over, "warning")
        + paragraph(people_sentence(shown.goal, result), "lead")
        + callout(unlinked_sentence(shown.goal, result), bare_borders_sentence(project.atlas, result))
    )


def _outcome(shown: Shown, answer: Answer | None) -> str:
    goal, subject = shown.goal, shown.subject
    if isinstance(subject, Sweep):
        return outcome_tables.scenarios(subject)
    if isinstance(subject, Plan):
        return outcome_tables.groups(goal, subject) + outcome_tables.exposed_regions(goal, subject)
    drawn = answer.drawn if answer else None
    return outcome_tables.chances(goal, subject) + outcome_tables.lottery_plans(goal, subject, drawn)


def _closures(project: Project, shown: Shown) -> str:
    if isinstance(subject := shown.subject, Sweep):
        return closure_tables.sweep_closures(project.atlas, subject)
    if isinstance(subject, Lottery):
        return closure_tables.lottery_closures(project.atlas, subject)
    return closure_tables.plan_closures(project.atlas, subject)


def _other_choices(project: Project, answer: Answer) -> str:
    """Whatever has been worked out about the best plan."""
    if not isinstance(plan := answer.result, Plan):
        return ""
    goal, backup = answer.met_goal, answer.backup
    choices = [
        sentences.fairness_sentence(answer.comparison) if answer.comparison else "",
        choice_sentences.steps_sentence(goal, answer.steps) if answer.steps else "",
        choice_sentences.alternatives_sentence(answer.alternatives) if answer.alternatives else "",
    ]
    parts = [section("Other choices", bullets(choices))]
    if backup:
        risk = weak_points_sentence(goal, plan, weak_points(goal, plan))
        parts.append(section("If a closure fails", paragraph(risk), paragraph(backup_sentence(backup))))
        parts.append(closure_tables.plan_closures(project.atlas, backup.alone, "The backup line", numbered=False))
    return "".join(parts)
