from tests.support.gis_files import timetable
from tests.support.maps import PAIRS, pairs, regions, roads, written


def test_a_geodatabase_is_dropped_as_a_folder_or_chosen_by_a_file_in_it(user, tmp_path):
    user.drop(written(regions().drop(columns="people"), tmp_path / "areas.gdb"))
    user.confirm_import()
    user.do(user.window.commands.add_links, written(roads(), tmp_path / "roads.gdb") / "a00000004.gdbtable")
    user.confirm_import()
    assert pairs(user.project.atlas) == PAIRS


def test_the_files_of_a_timetable_are_one_import(planner, tmp_path):
    planner.drop(*timetable(tmp_path).iterdir())
    planner.confirm_import()
    assert planner.window.importing.dialog is None
    assert pairs(planner.project.atlas) == PAIRS | {"A B": 4.5, "B C": 4, "B E": 4, "A C": 1}
