import numpy as np
import pytest

import faircut
from faircut import InputError, JoinSource, RegionSource, Undecided
from tests.support.maps import PAIRS, TABLE, load, notes, pairs, regions, written

REWRITES = {
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", "|"),
    "a declared separator": lambda text: "sep=;\n" + text.replace(",", ";"),
    "quotes": lambda text: "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines()),
    "stray spaces": lambda text: text.replace(",", " , ").replace("\n", "\u00a0\n"),
    "shouted header": lambda text: text.replace("from,to,cost", "FROM,To,Cost "),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n,,\n\n"),
    "a title": lambda text: "Road survey,,\nDraft\n\n" + text,
    "trailing separators": lambda text: text.replace("\n", ",,\n"),
    "lower-case ids": lambda text: text.lower(),
    "names for ids": lambda text: text.replace("A,", "Ash,").replace("B,", "Béch,"),
    "a repeated header": lambda text: text.replace("A,D", "from,to,cost\nA,D"),
}


@pytest.mark.parametrize("rewrite", REWRITES)
def test_a_rewritten_table_gives_the_same_graph(tmp_path, rewrite):
    random, text = np.random.default_rng(len(rewrite)), REWRITES[rewrite](TABLE)
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
        table = written(
            text.replace("\n", random.choice(["\n", "\r\n", "\r"])), tmp_path / "links.csv", encoding=encoding
        )
        assert pairs(load(tmp_path, links=table)) == PAIRS


@pytest.mark.parametrize("cell", ["1,234.5", "1.234,5", "1 234,5", "1'234.5", "$1234.50", "1.2345E3", "'1234.5"])
def test_numbers_as_people_write_them(tmp_path, cell):
    assert pairs(load(tmp_path, links=f'from,to,cost\nA,B,"{cell}"\n')) == {"A B": 1234.5}


def test_a_number_that_reads_two_ways_is_a_question(tmp_path):
    table = "from;to;cost\nA;B;1.234\n"
    with pytest.raises(Undecided, match=r"could mean 1\.234 or 1234"):
        load(tmp_path, links=table)
    assert pairs(load(tmp_path, links=table, decimal=",")) == {"A B": 1234}


@pytest.mark.parametrize(
    ("ids", "typed"),
    [
        (["01", "02", "03", "04", "05", "10"], ["01", "02", "03", "04", "05"]),
        (["01", "02", "03", "04", "05", "10"], ["1", "2", "3", "4", "5"]),
        ([1, 2, 3, 4, 5, 12], ["1.0", "2.0", "003", "4", "5"]),
        ([1.0, 2.0, 3.0, 4.0, 5.0, 12.0], ["1", "2", "3", "4", "5"]),
        (["NA", "NULL", "None", "nan", "-99", "TRUE"], ["NA", "NULL", "None", "nan", "-99"]),
    ],
)
def test_ids_are_text(tmp_path, ids, typed):
    table = TABLE.translate(dict(zip(map(ord, "ABCDE"), typed, strict=True)))
    network = load(tmp_path, regions(ids), table).network
    assert network.ids == tuple(str(key).removesuffix(".0") for key in ids)
    assert (network.tails.tolist(), network.heads.tolist()) == ([0, 1, 0, 3], [1, 2, 3, 4])


def test_an_id_that_fits_two_regions_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match="'1' is not the id of one region"):
        load(tmp_path, regions(["01", "001", "3", "4", "5", "6"]), "from,to,cost\n1,3,1\n3,4,1\n")


def test_regions_that_share_a_no_code_marker_are_not_merged(tmp_path):
    with pytest.raises(InputError, match="'-99'"):
        load(tmp_path, regions(["A", "B", "C", "-99", "-99", "F"]))


def test_a_square_matrix(tmp_path):
    matrix = ",A,B,C,D,E\nA,9,3.5,0,7,\nB,0,0,2,0,0\nC,,,,,\nD,0,0,0,0,4\nE,0,0,0,0,0\n"
    assert pairs(load(tmp_path, links=matrix, cost_column=None)) == PAIRS


def test_both_directions_add_up_or_count_once(tmp_path):
    summed = load(tmp_path, links=TABLE + "B,A,1\n")
    assert pairs(summed) == PAIRS | {"A B": 4.5} and "listed in both directions" in notes(summed)
    assert pairs(load(tmp_path, links=TABLE + "B,A,1\n", both_directions="once")) == PAIRS


def test_leaving_out_an_unknown_id_is_the_users_choice(tmp_path):
    with pytest.raises(Undecided, match=r"links\.csv, row 6, column 'to': 'Q7'.*--drop-unknown-ids"):
        load(tmp_path, links=TABLE + "C,Q7,1\n")
    atlas = load(tmp_path, links=TABLE + "C,Q7,1\n", drop_unknown_ids=True)
    assert pairs(atlas) == PAIRS and "left out: links.csv: row 6" in notes(atlas)


def test_a_blank_cost_is_never_taken_for_zero(tmp_path):
    with pytest.raises(Undecided, match=r"row 6 \(Cork \[C\] to Fir \[F\]\), column 'cost': the cost is blank"):
        load(tmp_path, links=TABLE + "C,F,\n")
    assert pairs(load(tmp_path, links=TABLE + "C,F,\n", blank_cost=9)) == PAIRS | {"C F": 9}
    assert pairs(load(tmp_path, links=TABLE + "C,F,\n", blank_cost="drop")) == PAIRS


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("C,F,-2", "row 6.*'-2' is negative"),
        ("C,F,lots", "row 6.*'lots' is not a number"),
        ("C,F,1,5", "row 6: it has 4 cells"),
        ('C,"F,1\nB,E,2', "quotation mark"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, links=f"{TABLE}{row}\n")


def test_a_table_with_coordinates_is_a_point_layer(tmp_path):
    points = written("Code;Longitude;Latitude\nA;8,05;47,05\nB;8,15;47,05\n", tmp_path / "towns.csv")
    assert faircut.load_map(points).anchors.tolist() == [[8.05, 47.05], [8.15, 47.05]]


def test_a_row_of_totals_is_not_taken_for_a_region(tmp_path):
    with pytest.raises(InputError, match="row 4, column 'code': 'Total' looks like a sum"):
        faircut.load_map(written("code,people\nA,1\nB,2\nTotal,3\n", tmp_path / "regions.csv"))


def test_a_join_reports_what_did_not_match(tmp_path):
    census = written("code;adults\na;1.200,5\nB;2\nC;3\nD;4\nE;5\nZ;6\n", tmp_path / "census.csv")
    atlas = faircut.load_map(RegionSource(written(regions(), tmp_path / "regions.shp")), joins=[JoinSource(census)])
    assert "no region matches row 7: 'Z'" in notes(atlas) and "no row for F" in notes(atlas)
    with pytest.raises(InputError, match="blank for region F"):
        atlas.network.numbers("adults")
    assert atlas.with_cell("F", "adults", 0).network.numbers("adults").tolist() == [1200.5, 2, 3, 4, 5, 0]
