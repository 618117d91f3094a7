"""Each way in which a table was once misread, and the ordinary table that looks like it."""

import gzip
import json

import pytest

import faircut
from faircut import InputError, JoinSource, LinkSource, RegionSource, Undecided
from faircut.cli.main import main
from faircut.linking.closures import read_closures
from faircut.model import groups_by
from faircut.model.labels import label_warnings
from faircut.reading.limits import LIMITS
from tests.support.maps import notes
from tests.support.tables import WORKBOOKS, costs, load_tables, text_file, write_rows

REGIONS, LINKS = "id,pop\nA,100\nB,200\nC,400\n", "from,to\nA,B\nB,C\n"


def people(atlas, column="pop"):
    return atlas.network.numbers(column).tolist()


@pytest.mark.parametrize(
    ("rows", "decimal"),
    [
        ("A;1.000;3,5\nB;25.000;4\nC;300;1\nZ;-;1", None),
        ("A;1.000;3\nB;25.000;4\nC;300;1\nZ;withheld;1", ","),
        ("A;1.000;3\nB;25.000;4\nC;300;1\nZ;1.200.000;1", None),
        ("A;1,000;3.5\nB;25,000;4\nC;300;1\nZ;n/a;1", None),
        ("A;1.000;3\nB;25.000;4\nC;300;1\n" + "".join(f"Z{at};1;1\n" for at in range(2100)) + "Y;1;0,5", None),
    ],
    ids=range(5),
)
def test_a_files_decimal_mark_is_settled_from_all_of_its_cells(tmp_path, rows, decimal):
    table = JoinSource(text_file(tmp_path, "pop.csv", f"id;pop;area\n{rows}\n"), decimal=decimal, key_column="id")
    assert people(faircut.load_map(text_file(tmp_path, "ids.csv", "id\nA\nB\nC\n"), joins=[table])) == [
        1000,
        25000,
        300,
    ]


def test_ids_say_nothing_about_the_decimal_mark(tmp_path):
    with pytest.raises(Undecided, match="could mean"):
        load_tables(tmp_path, "id;pop\n1.1;1.200\n1.2;-\n")


def test_dots_that_may_be_thousands_are_reported(tmp_path):
    assert "--decimal comma" in notes(load_tables(tmp_path, "id,pop,area\nA,1.200,2.5\nB,980,1\n"))
    assert "--decimal" not in notes(load_tables(tmp_path, "id,rate,area\nA,1.200,2.5\nB,9.801,1\n"))


@pytest.mark.parametrize(
    "regions",
    [
        REGIONS + "\nSource: the census\n",
        REGIONS + "Note: rounded, as of May, 2020\nand checked\n",
        REGIONS + "\nCensus 2020\n",
        REGIONS.replace("\n", "\n----,---\n", 1) + "(3 rows)\n",
        REGIONS + "* with its islands\n",
        REGIONS + "\nFigures are for the middle of the year\n",
        REGIONS.replace("\n", "\n#adm1+code,#population\n", 1),
        REGIONS.replace("\n", "\nGeography,Estimate!!Total\n", 1),
        REGIONS.replace("\n", "\n,persons\n", 1),
        "id,People,\n,pop,men\nA,100,1\nB,200,1\nC,400,1\n",
        "id,pop,\nA,100,town\nB,200,town\nC,400,city\n",
    ],
)
def test_rows_around_the_data_are_set_aside_and_reported(tmp_path, regions):
    atlas = load_tables(tmp_path, regions, LINKS)
    assert atlas.network.ids == ("A", "B", "C") and people(atlas) == [100, 200, 400]
    assert len(load_tables(tmp_path, REGIONS, LINKS).findings) < len(atlas.findings)


@pytest.mark.parametrize(
    ("regions", "odd"),
    [
        ("id,pop\nTotal,700\nA,100\nB,200\nC,400\n", ["Total"]),
        ("id,pop\nA,100\nB,200\nNorth total,300\nC,400\nInsgesamt,700\n", ["North total", "Insgesamt"]),
        ("id,name,pop\nA,Ash,100\nB,Bay,200\nC,Cove,400\n00,All regions,700\n", ["00"]),
        ("id,pop\nNorth,\nA,100\nB,200\nSouth,\nC,400\n", ["North", "South"]),
        ("id,pop\nLiberia,700\nA,100\nB,200\nC,400\n", ["Liberia"]),
        (REGIONS + "rounded to the nearest ten\n", ["rounded to the nearest ten"]),
    ],
)
def test_a_row_that_may_be_no_region_is_a_question(tmp_path, regions, odd):
    with pytest.raises(Undecided) as asked:
        load_tables(tmp_path, regions, LINKS)
    without, kept = (load_tables(tmp_path, regions, LINKS, {"leave_out": ids}) for _, ids in asked.value.choices)
    assert people(without) == [100, 200, 400] and "left out" in notes(without)
    assert set(kept.network.ids) == {"A", "B", "C", *odd}


@pytest.mark.parametrize(
    "regions",
    [
        "id,pop\nA,100\nB,200\nC,300\n",
        "id,pop\nA,n/a\nB,200\nC,300\n",
        "id,pop\nA,suppressed\nB,200\nC,300\n",
        "id,pop\nA,1\nB,2\n\nC\n",
        "id,2019,2020\nA,1,2\nB,2,3\nC,5,6\n",
        "id,name\nA,Totalan\nB,Sumter\nC,Allen\n",
    ],
)
def test_ordinary_regions_raise_no_question(tmp_path, regions):
    assert load_tables(tmp_path, regions, LINKS).network.ids == ("A", "B", "C")


def test_regions_or_a_join_with_no_header_are_a_question(tmp_path):
    with pytest.raises(Undecided, match="--header-row 0"):
        load_tables(tmp_path, "A,100\nB,200\nC,400\n")
    bare = tmp_path / "regions.csv"
    assert people(faircut.load_map(RegionSource(bare, header_row=0)), "column 2") == [100, 200, 400]
    with pytest.raises(Undecided, match="--header-row 0"):
        faircut.load_map(text_file(tmp_path, "ids.csv", "id\nA\nB\nC\n"), joins=[bare])


def test_closures_with_no_header_keep_their_first_row(tmp_path):
    atlas = load_tables(tmp_path, REGIONS, LINKS)
    assert read_closures(atlas, text_file(tmp_path, "closed.csv", "A,B\nB,C\n")) == (0, 1)
    with pytest.raises(Undecided, match="header"):
        read_closures(atlas, text_file(tmp_path, "closed.csv", "A,B\n"))


def test_columns_named_like_regions_are_still_a_header(tmp_path):
    assert costs(load_tables(tmp_path, REGIONS, "a,b\nA,C\nB,C\n")) == {"A C": 1, "B C": 1}


def test_a_matrix_with_an_unnamed_column_is_refused(tmp_path):
    path = write_rows(tmp_path / "links.xlsx", [["", "A", "B"], ["A", 0, 2, 2], ["B", 1, 0, 1]])
    with pytest.raises(InputError, match="header names no region for column 4"):
        load_tables(tmp_path, REGIONS, path)


def test_only_a_stray_quote_is_refused(tmp_path):
    note = 'from,to,cost,note\nA,B,5,"Open to:\ncars, buses, vans, bikes"\nB,C,7,"' + "x" * 200_000 + '"\n'
    assert costs(load_tables(tmp_path, REGIONS, note, cost_column="cost")) == {"A B": 5, "B C": 7}
    with pytest.raises(InputError, match="quotation mark"):
        load_tables(tmp_path, REGIONS, 'from,to,cost,note\nA,B,5,"\nB,C,7,"\n')


def test_spaces_part_columns_but_not_names(tmp_path):
    aligned = "# from  to  cost\n  A   B   5,5 \n  B   C  17\n"
    assert costs(load_tables(tmp_path, REGIONS, aligned, cost_column="cost")) == {"A B": 5.5, "B C": 17}
    for header in ("name", "region name"):
        assert load_tables(tmp_path, f"{header}\nNew York\nSan Jose\n").network.ids == ("New York", "San Jose")
    with pytest.raises(InputError, match="row 3: it has 2 cells"):
        load_tables(tmp_path, REGIONS, "from to cost\nA B 5\nB 7\nA C 1\n")


def test_shapes_as_wkt(tmp_path):
    squares = "".join(f'{key},"POLYGON (({x} 5, {x + 1} 5, {x + 1} 6, {x} 6, {x} 5))"\n' for x, key in enumerate("ABC"))
    road = 'geom,cost\n"SRID=4326;LINESTRING (0.5 5.5, 2.5 5.5)",4\n'
    assert costs(load_tables(tmp_path, f"id,WKT\n{squares}", road, cost_column="cost")) == {"A B": 4, "B C": 4}
    listed = 'from,to,geom\nA,C,"LINESTRING (0.5 5.5, 2.5 5.5)"\n'
    assert costs(load_tables(tmp_path, f"id,WKT\n{squares}", listed)) == {"A C": 1}
    with pytest.raises(InputError, match=r"row 3.*not valid WKT"):
        load_tables(tmp_path, f"id,WKT\n{squares}", road + '"LINESTRING (1 5, 2",1\n')


@pytest.mark.parametrize(
    ("shape", "reason"),
    [
        ("POINT (500000 4000000)", "unknown CRS"),
        ("POLYGON ((1 5, 2", "not valid WKT in row 4"),
        ("LINESTRING (1 5, 2 5)", "a line in row 4"),
    ],
)
def test_regions_do_without_unusable_wkt_until_lines_need_it(tmp_path, shape, reason):
    regions = f'id,WKT\nA,POINT (1 5)\nB,POINT (2 5)\nC,"{shape}"\n'
    atlas = load_tables(tmp_path, regions, LINKS)
    assert costs(atlas) == costs(load_tables(tmp_path, REGIONS, LINKS))
    assert reason in notes(atlas) and "have no positions" in notes(atlas)
    with pytest.raises(InputError, match=reason):
        load_tables(tmp_path, regions, 'WKT\n"LINESTRING (1 5, 2 5)"\n')


@pytest.mark.parametrize("regions", ["id\nA\nB\n*New Town East\n", "id,pop\nA,1\nB,2\n*New Town East,\n"])
def test_a_last_row_that_starts_like_a_footnote_is_a_region_if_links_name_it(tmp_path, regions):
    assert costs(load_tables(tmp_path, regions, "from,to\nA,B\nB,*New Town East\n"))["*New Town East B"] == 1
    with pytest.raises(Undecided, match="the look of a note"):
        load_tables(tmp_path, regions.replace("A", "Ash Vale"), "from,to\nAsh Vale,B\n")


@pytest.mark.parametrize("suffix", WORKBOOKS)
def test_a_workbook_is_read_as_it_is_shown(tmp_path, suffix):
    rows = [["Census"], ["side", "id", "old"], ["West", "A", 0.1], ["East", "B", 0.12345], ["", "C", 1]]
    path = write_rows(tmp_path / f"regions{suffix}", rows, merged=[(0, 0, 0, 2), (3, 0, 4, 0)], percent=[2])
    atlas = load_tables(tmp_path, path, region_options={"decimal": ","})
    assert {group.name: group.members for group in groups_by(atlas.network, "side")} == {"West": {"A"}, "East": {*"BC"}}
    assert people(atlas, "old") == [10, 12.345, 100]


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_a_formula_with_no_result_is_never_a_blank(tmp_path, suffix):
    matrix = write_rows(tmp_path / f"links{suffix}", [["", "A", "B"], ["A", 0, "=2*4"], ["B", 1, 0]])
    with pytest.raises(InputError, match=r"row 2, column 'B'.*formula"):
        load_tables(tmp_path, REGIONS, matrix)
    atlas = load_tables(tmp_path, write_rows(tmp_path / f"regions{suffix}", [["id", "side"], ["A", "=A2"], ["B", "x"]]))
    with pytest.raises(InputError, match="formula"):
        groups_by(atlas.network, "side")


def test_long_ids_stay_whole_and_rounded_ones_are_not_merged(tmp_path):
    ids = ("617700169958293503", "617700169958293505")
    assert load_tables(tmp_path, "id\n" + "\n".join(ids), "from,to\n" + ",".join(ids)).network.ids == ids
    with pytest.raises(Undecided, match="rounded"):
        load_tables(tmp_path, write_rows(tmp_path / "regions.xlsx", [["id"], *([float(key)] for key in ids)]))
    with pytest.raises(Undecided, match="rounded"):
        load_tables(tmp_path, "id\n6.177E+17\n6.177E+17\n")


def test_a_census_download_joins_on_plain_codes(tmp_path):
    census = text_file(tmp_path, "acs.csv", "GEO_ID,pop,\nGeography,Total,\n0500000US01001,5,\n0500000US01003,7,\n")
    assert people(faircut.load_map(text_file(tmp_path, "ids.csv", "id\n01001\n01003\n"), joins=[census])) == [5, 7]


def test_spellings_of_a_label_are_one_group_and_blanks_are_reported(tmp_path):
    labels = ["South", "SOUTH", "South", "R\u00e9 va", "Re\u0301  va", "Re va", "", "#N/A"]
    network = load_tables(tmp_path, "id,side\n" + "".join(f"r{at},{text}\n" for at, text in enumerate(labels))).network
    assert {group.name: len(group.members) for group in groups_by(network, "side")} == {
        "South": 3,
        "Ré va": 2,
        "Re va": 1,
    }
    blank, merged, alike = label_warnings(network, "side")
    assert "no group" in blank and "r6 and r7" in blank and "'SOUTH'" in merged and "'Re va'" in alike


def test_the_command_line_answers_the_questions(tmp_path, capsys):
    regions = text_file(tmp_path, "regions.csv", "Total,3\nA,1\nB,2\n")
    words = ["inspect", "--json", "--regions", str(regions), "--header-row", "0", "--leave-out", "Total"]
    assert main([*words, "--links", str(text_file(tmp_path, "links.csv", "0,5\n1,0\n")), "--layout", "matrix"]) == 0
    assert json.loads(capsys.readouterr().out)["pairs"] == [["A", "B", 6]]


@pytest.mark.parametrize("line_end", [b"\n", b"\r", b"\r\n"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_table_past_the_limit_is_refused_before_it_is_decoded(tmp_path, monkeypatch, line_end, pack):
    atlas, path = text_file(tmp_path, "regions.csv", REGIONS), tmp_path / "links.csv.gz"
    path.write_bytes(pack(b"from,to" + (line_end + b"A,\xff") * 30))
    monkeypatch.setitem(LIMITS, "features", 10)
    with pytest.raises(InputError, match="reads up to 10"):
        faircut.load_map(atlas, LinkSource(path, encoding="ascii"))


def test_one_stray_byte_does_not_spoil_the_rest(tmp_path):
    path = tmp_path / "regions.csv"
    path.write_bytes("id\nSégou\nKéniéba\n".encode() + "Béla\n".encode("cp1252"))
    assert faircut.load_map(path).network.ids == ("Ségou", "Kéniéba", "Béla")


def test_an_island_with_a_long_name_is_no_note(tmp_path):
    assert load_tables(tmp_path, "id\nA\nB\nC\nIsle of Man\n", LINKS).network.ids[-1] == "Isle of Man"
