"""Rows that share an id."""

import pytest

from faircut import InputError, Undecided
from tests.support.maps import notes
from tests.support.tables import load_tables


def parts(folder, column, values, ids="ABB", west=(0, 2, 4), **options):
    """Load unit squares, the last two of them one region."""
    rows = (
        f'{key},{value},"POLYGON (({x} 0, {x + 1} 0, {x + 1} 1, {x} 1, {x} 0))"\n'
        for key, value, x in zip(ids, values, west, strict=True)
    )
    return load_tables(folder, f"id,{column},WKT\n{''.join(rows)}", region_options=options).network


@pytest.mark.parametrize(
    ("column", "values", "merged"),
    [
        *((name, (1, 900, 100), 1000) for name in ("latino", "enumerated_pop", "covid", "migration", "working_class")),
        *((name, (1, 30, 10), 20) for name in ("pct_old", "PctOld", "median_age", "lat")),
        *((name, (1, 30, 10), 20) for name in ("densité", "Bevölkerungsdichte", "porcentaje", "hab_km2", "POP10_SQMI")),
        *((name, (1, 0.5, 1.5), 1) for name in ("taux_pauvreté", "incidence", "Anteil")),
        *((name, (1, 30, 10), 40) for name in ("index_cases", "area_km2", "personnes_âgées")),
        ("death_rate", (1, 0.5, 1.5), 1),
        ("year", (2020, 2020, 2021), 2020),
        ("zone", (1, 2, 3), 2),
    ],
)
def test_whole_words_say_how_parts_combine(tmp_path, column, values, merged):
    assert parts(tmp_path, column, values).numbers(column)[1] == merged


@pytest.mark.parametrize("column", ["rate_payers", "PCTOLD"])
def test_a_doubtful_column_is_a_question(tmp_path, column):
    with pytest.raises(Undecided, match="--combine") as asked:
        parts(tmp_path, column, (1, 30, 10))
    answers = (parts(tmp_path, column, (1, 30, 10), combine=way) for _, way in asked.value.choices)
    assert [network.numbers(column)[1] for network in answers] == [40, 20, 30]


@pytest.mark.parametrize("mark", ["-9999", "-1", "n/a"])
def test_a_mark_for_no_data_is_not_added_in(tmp_path, mark):
    network = parts(tmp_path, "pop", (1, 50000, mark))
    with pytest.raises(InputError, match=f"'{mark}' for region B"):
        network.numbers("pop")


def test_rows_for_several_years_are_not_added_up(tmp_path):
    with pytest.raises(InputError, match="same ground but differ in 'year' and 'pop'"):
        parts(tmp_path, "year,pop", ("2020,1", "2020,5", "2021,6"), west=(0, 2, 2))


def test_a_copied_part_counts_once(tmp_path):
    assert parts(tmp_path, "pop", (5, 5, 7), "BBB", (0, 0, 2)).numbers("pop").tolist() == [12]


def test_na_is_no_code_unless_the_codes_have_two_letters(tmp_path):
    assert parts(tmp_path, "pop", (1, 2, 3), ("ZA", "NA", "NA")).ids == ("ZA", "NA")
    with pytest.raises(Undecided, match="'NA', which stands for no code"):
        parts(tmp_path, "pop", (1, 2, 3), ("XY.1", "NA", "NA"))


def test_a_blank_part_is_reported(tmp_path):
    rows = [("A", 1, 0), ("B", "", 2), ("B", 30, 4)]
    text = "".join(f'{key},{pop},"POLYGON (({x} 0, {x + 1} 0, {x} 1, {x} 0))"\n' for key, pop, x in rows)
    atlas = load_tables(tmp_path, f"id,pop,WKT\n{text}")
    assert atlas.network.numbers("pop").tolist() == [1, 30]
    assert "a part of B is blank in 'pop'" in notes(atlas)
