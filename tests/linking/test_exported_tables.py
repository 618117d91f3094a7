"""Tables as R, pandas, ArcGIS and statistics offices write them, and ordinary ones that only look so."""

import json

import pytest

from faircut import InputError, Undecided
from tests.support.maps import notes
from tests.support.tables import costs, load_tables, text_file, write_rows

BODY = "A,100\nB,250\nC,320\nD,470\n"
REGIONS, LINKS = f"id,pop\n{BODY}", "from,to\nA,B\nB,C\nC,D\n"
ZONES, ZONE_LINKS = "id\n1\n2\n3\n4\n", {"1 2": 1, "2 4": 1, "3 4": 1}


@pytest.mark.parametrize("cell", ["1200¹", "1200²", "1200⁴", "1200①"])
def test_a_footnote_mark_is_no_digit(tmp_path, cell):
    with pytest.raises(InputError, match=cell):
        load_tables(tmp_path, f"{REGIONS}E,{cell}\n").network.numbers("pop")


def test_a_json_number_does_not_take_the_decimal_comma_of_a_text(tmp_path):
    def populations(*values):
        point = {"type": "Point", "coordinates": [1, 1]}
        features = [{"properties": {"id": f"R{at}", "pop": pop}, "geometry": point} for at, pop in enumerate(values)]
        path = text_file(tmp_path, "regions.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
        return load_tables(tmp_path, path).network.numbers("pop").tolist()

    assert populations(1.125, "2.5") == [1.125, 2.5]
    with pytest.raises(InputError, match="both a decimal point"):
        populations(1.125, "2,5")


@pytest.mark.parametrize(
    ("regions", "odd"),
    [
        (f"id,pop\nGuinea,1141\n{BODY}", "Guinea"),
        (f"{REGIONS}Average,285\n", "Average"),
        (f"{REGIONS}Total South,790\n", "Total South"),
        (f"{REGIONS}Gesamtergebnis,1140\n", "Gesamtergebnis"),
        ("id,lon,lat,pop\nA,1,1,100\nB,2,1,250\nC,3,1,320\nD,4,1,470\nTotal,0,0,1140\n", "Total"),
    ],
)
def test_a_summary_row_is_a_question(tmp_path, regions, odd):
    with pytest.raises(Undecided) as question:
        load_tables(tmp_path, regions, LINKS)
    assert question.value.choices[0][1] == (odd,)


@pytest.mark.parametrize(
    "regions",
    [
        "id\nAMS\nALL\nBER\n",
        "code\nID\nMY\nSG\n",
        "code,name\nID,Indonesia\nMY,Malaysia\nSG,Singapore\n",
        "id,pop\nAMS,5\nALL,9\nBER,7\n",
        "id,pop\nTucson,500\nTotal Wreck,3\nVail,90\n",
        "id,lon,lat,pop\nA,1,1,100\nTotal,2,1,250\nC,3,1,320\n",
        "id,a,b\n1,2,3\n2,5,6\n3,7,9\n",
        "name\nZone\nBrescia\nIseo\n",
        "name,county\nKey,Roscommon\nCork,Cork\nEnnis,Clare\n",
        "id,cases\nCBD,pending\nZ1,5\nZ2,6\n",
        "id,pop\nNS,5\nPE,6\nN.B. South,7\n",
        "id,built\nNom,1990\nAix,2001\nPau,1985\n",
    ],
)
def test_a_region_that_looks_like_a_total_or_a_header_is_kept(tmp_path, regions):
    assert load_tables(tmp_path, regions).network.region_count == 3


@pytest.mark.parametrize(
    "second", ["Code,Name,2020", "1,2,3", "(1),(2),(3)", "--,----,---"], ids=["year", "count", "brackets", "rule"]
)
def test_a_second_header_with_numbers_is_set_aside(tmp_path, second):
    atlas = load_tables(tmp_path, f"id,name,pop\n{second}\nA,Ash,100\nB,Bay,250\nC,Cork,320\n")
    assert atlas.network.numbers("pop").tolist() == [100, 250, 320]
    assert "row 2" in notes(atlas)


@pytest.mark.parametrize(
    ("links", "options"),
    [
        ('"from" "to"\n"1" 2 1\n"2" 4 2\n"3" 4 3\n', {}),
        ('"V1"\t"V2"\n"1"\t2\t1\n"2"\t4\t2\n"4"\t4\t3\n', {}),
        ('"","V1","V2"\n"1",2,1\n"2",4,2\n"3",4,3\n', {}),
        ("OBJECTID,IN_FID,NEAR_FID\n1,2,1\n2,4,2\n3,4,3\n", {}),
        ("0,1\n1,2\n2,4\n3,4\n", {}),
        ("0,1\n1,2\n2,4\n3,4\n", {"from_column": "0", "to_column": "1"}),
        ('"from","to"\n"1","2",\n"2","4",\n"3","4",\n', {}),
    ],
)
def test_numbers_for_rows_and_columns_are_not_zones(tmp_path, links, options):
    assert costs(load_tables(tmp_path, ZONES, links, **options)) == ZONE_LINKS


def test_a_first_column_that_could_be_the_origin_is_a_question(tmp_path):
    with pytest.raises(Undecided, match="goes from"):
        load_tables(tmp_path, ZONES, "OBJECTID,NEAR_FID,km\n1,2,1\n2,4,2\n3,4,3\n")


def test_regions_and_a_matrix_from_write_table(tmp_path):
    regions = '"id" "pop"\n"1" 100000 5\n"2" 7 6\n"3" 8 7\n'
    atlas = load_tables(tmp_path, regions, '"7" "8" "1e+05"\n"7" 0 2 3\n"8" 0 0 0\n"1e+05" 0 0 0\n')
    assert atlas.network.numbers("pop").tolist() == [5, 6, 7]
    assert costs(atlas) == {"7 8": 2, "100000 7": 3}


def test_further_columns_of_neighbours_are_reported(tmp_path):
    atlas = load_tables(tmp_path, REGIONS, "id,first,second\nA,B,\nB,C,D\nC,D,\n")
    assert "column 'second' also names regions" in notes(atlas)


@pytest.mark.parametrize("corner", ["id", "ID", "UT"])
def test_the_corner_of_a_matrix_may_spell_an_id(tmp_path, corner):
    atlas = load_tables(tmp_path, "code\nID\nMT\nUT\n", f"{corner},ID,MT,UT\nID,0,2,3\nMT,0,0,0\nUT,0,0,0\n")
    assert costs(atlas) == {"ID MT": 2, "ID UT": 3}


def test_a_pivot_table_in_german(tmp_path):
    pivot = "Zeilenbeschriftungen;B;C;Gesamtergebnis\nA;1;;1\nB;;2;2\nGesamtergebnis;1;2;3\n"
    assert costs(load_tables(tmp_path, REGIONS, pivot)) == {"A B": 1, "B C": 2}


def test_a_workbook_reports_a_merged_count_and_a_share_with_no_format(tmp_path):
    rows = [["id", "pop", "old"], ["A", 350, 0.25], ["B", "", 0.5], ["C", 9, "10%"]]
    path = write_rows(tmp_path / "regions.xlsx", rows, merged=[(1, 1, 2, 1)], percent=[2])
    assert "350 in rows 2 to 3" in notes(load_tables(tmp_path, path))
    assert "no percent format" not in notes(load_tables(tmp_path, path))
    rows.append(["D", 1, 0.3])
    path = write_rows(tmp_path / "mixed.xlsx", rows, percent=[1])
    assert "0.25 was not read as 25%" in notes(load_tables(tmp_path, path))


def test_a_sum_by_chance_in_one_column_is_no_question(tmp_path):
    rows = "".join(f"R{at},{10 + at},{beds}\n" for at, beds in enumerate([12, 1, 1, 2, 3, 4, 1]))
    links = "".join(f"R{at},R{at + 1}\n" for at in range(6))
    assert load_tables(tmp_path, f"id,pop,beds\n{rows}", f"from,to\n{links}").network.region_count == 7


@pytest.mark.parametrize(
    "shape", ["POINT (500000 4000000)", "POLYGON ((0 0, 1 0, 1", "POLYGON ((500000 0, 500009 0, 500000 9, 500000 0))"]
)
def test_coordinates_place_regions_whose_wkt_cannot(tmp_path, shape):
    atlas = load_tables(tmp_path, f'id,lon,lat,geom\nA,5,7,"{shape}"\nB,6,8,"{shape}"\n')
    assert atlas.anchors.tolist() == [[5, 7], [6, 8]]


def test_links_with_a_point_each_follow_their_ids(tmp_path):
    links = "zone_a,zone_b,checkpoint\nA,B,POINT (5.5 5)\nA,C,POINT (6 5)\n"
    assert costs(load_tables(tmp_path, REGIONS, links)) == {"A B": 1, "A C": 1}


@pytest.mark.parametrize("regions", [REGIONS, "id,lon,lat\nA,5,5\nB,6,5\nC,7,5\n"])
def test_links_with_lines_follow_their_ids_under_any_headings(tmp_path, regions):
    links = 'zone_a,zone_b,route\nA,B,"LINESTRING (5 5, 6 5)"\nA,C,\n'
    assert costs(load_tables(tmp_path, regions, links)) == {"A B": 1, "A C": 1}


def test_counts_beside_lines_are_not_taken_for_zones(tmp_path):
    zones = "id,lon,lat\n1,5,5\n2,6,5\n3,7,5\n"
    assert costs(load_tables(tmp_path, zones, 'lanes,class,WKT\n2,3,"LINESTRING (5 5, 6 5)"\n')) == {"1 2": 1}
