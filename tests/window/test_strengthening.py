import json

import faircut
from faircut import Goal, Project
from tests.support import oracles


def test_weak_points_are_mapped_and_a_backup_line_is_found_saved_and_exported(user, tmp_path):
    sample = faircut.load_sample("london")
    user.open(Project(sample.atlas, Goal(sample.goal.outbreak, target=0.3)))
    plan, page = user.solve(), user.panel.strengthen
    user.panel.turn_to(page)
    user.wait()
    assert page.table.rows.rowCount() == len(plan.closed) and "misses its goal" in page.sentence.text()
    user.click_row(page.table, 0)
    look, worst = user.window.canvas.look, page.points[0]
    shaded = {key for key, at in zip(plan.network.ids, look.fill, strict=False) if "fails" in look.swatches[at].label}
    assert shaded == set(worst.exposes) != set()

    user.click(page.find_backup)
    backup = user.project.answer.backup
    assert "No cheaper backup exists." in page.backup.text()
    for failed in plan.closed:
        safe = oracles.protected_by(plan.network, user.goal, {*plan.closed, *backup.links} - {failed})
        assert oracles.meets(plan.network, user.goal, safe)
    user.file = tmp_path / "backup.geojson"
    user.click(page.export)
    features = json.loads(user.file.read_text(encoding="utf-8"))["features"]
    assert sorted(feature["properties"]["link"] for feature in features) == list(backup.links)
    faircut.save_project(user.project, tmp_path / "kept.gpkg")
    assert faircut.open_project(tmp_path / "kept.gpkg").answer.backup.to_json() == backup.to_json()
