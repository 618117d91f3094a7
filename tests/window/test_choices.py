import pytest

import faircut
from faircut import Project


@pytest.fixture
def west_africa(user):
    user.open(faircut.load_sample())
    return user


def reopened(project: Project, tmp_path):
    faircut.save_project(project, tmp_path / "kept.gpkg")
    return faircut.open_project(tmp_path / "kept.gpkg")


def test_alternatives_are_listed_and_mapped_with_the_closures_that_all_share(west_africa, tmp_path):
    user, choices = west_africa, west_africa.panel.result.choices
    best = user.solve()
    assert choices.sentence.text().startswith("For ") and "more region" in choices.sentence.text()
    user.click(choices.more)
    user.type(choices.margin, "15")
    user.click(choices.find_others)
    found = user.project.answer.alternatives
    assert len(found.plans) == 3 and all(best.cost <= plan.cost <= 1.15 * best.cost for plan in found.plans)
    assert choices.sentence.text().startswith("3 other plans within 15%")
    for row, plan in enumerate(found.plans, start=1):
        user.click_row(choices.table, row)
        marks = {mark.label: set(mark.links.tolist()) for mark in user.window.canvas.look.marks}
        assert user.document.shown.subject is plan
        assert marks["Closed in every alternative"] == set(found.shared) < set(plan.closed)
    user.click_row(choices.table, 4)
    assert len(user.document.shown.subject.protected) > len(best.protected)
    user.click(choices.more)
    assert user.document.shown.subject is best

    again = reopened(user.project, tmp_path).answer
    assert again.alternatives.to_json() == found.to_json() and again.result.protects_most
    assert [step.to_json() for step in again.steps] == [step.to_json() for step in user.project.answer.steps]


def test_leximin_spends_the_rest_of_a_budget(west_africa, tmp_path):
    user, goal = west_africa, west_africa.panel.setup.goal
    user.choose(goal.question, "budget")
    user.type(goal.budget, "12")
    plain = user.solve()
    user.panel.turn_to(user.panel.setup)
    goal.leximin.click()
    assert not user.project.answer_is_current
    spread = user.solve()
    before, after = (sorted(group.share for group in plan.groups) for plan in (plain, spread))
    assert after[0] == before[0] and after > before and spread.cost <= 12
    assert "The rest goes to the next-worst in turn." in user.panel.result.sentence.text()
    assert reopened(user.project, tmp_path).answer.share.leximin is True


def test_a_lottery_for_a_budget_needs_no_chance(west_africa, tmp_path):
    user, goal = west_africa, west_africa.panel.setup.goal
    user.click(goal.fairness.buttons[1])
    user.choose(goal.chance_column, 0)
    assert not goal.chance.isVisible()
    user.type(goal.lottery_budget, "16")
    lottery = user.solve()
    assert lottery.budget <= 16 and user.project.answer.chances.proved
    assert min(chance for key, chance in lottery.chances.items() if key not in user.goal.outbreak) >= 0.5
    assert user.panel.result.sentence.text().startswith("A budget of 16")
    again = reopened(user.project, tmp_path)
    assert again.answer_is_current and again.answer.chances.to_json() == user.project.answer.chances.to_json()
