"""One known map, written many ways, gives the same graph or a question, and never another graph."""

import random
import zipfile
from contextlib import suppress

import pytest

import faircut
from faircut import InputError, JoinSource, LinkSource, Undecided
from faircut.linking.joins import join_table
from faircut.linking.loading import add_links
from tests.support.tables import SEPARATORS, WORKBOOKS, costs, load_tables, text_file, write_rows

IDS = (list("ABCDEFG"), list(range(1, 8)), list(range(7)), list(range(101, 108)), [f"New {c}ton" for c in "ABCDEFG"])


def known_map(rng):
    ids = rng.choice(IDS)[: rng.randint(3, 7)]
    every = [(one, other) for one in ids for other in ids if one != other]
    # Costs as small as the ids make the hardest tables.
    dearest = rng.choice([4, 900])
    links = [(*pair, rng.randint(1, dearest)) for pair in rng.sample(every, rng.randint(2, min(len(every), 9)))]
    return ids, links


def matrix(ids, links, nothing=0):
    between = {(one, other): cost for one, other, cost in links}
    return [[one, *(between.get((one, other), nothing) for other in ids)] for one in ids]


def with_totals(ids, links):
    rows = [[*row, sum(row[1:])] for row in matrix(ids, links)]
    return [["", *ids, "Total"], *rows, ["Total", *(sum(column) for column in list(zip(*rows, strict=True))[1:])]]


HEAD = ["from", "to", "trips"]
# Each layout, and the fields that say what it is if FairCut asks.
LISTS = {
    "plain": lambda ids, links: [HEAD, *links],
    "unusual names": lambda ids, links: [["home", "work", "trips"], *links],
    "titled": lambda ids, links: [["Survey", 2020], [], HEAD, *links],
    "tagged": lambda ids, links: [HEAD, ["#loc+from", "#loc+to", "#trips"], *links],
    "footnoted": lambda ids, links: [HEAD, *links, [], ["Source: the survey"]],
    "months": lambda ids, links: [["home", "work", "trips", 1, 2, 3, 4], *([*link, 1, 2, 3, 4] for link in links)],
    "unnamed notes": lambda ids, links: [[*HEAD, ""], *([*link, "road"] for link in links)],
    "headerless": lambda ids, links: links,
}
MATRICES = {
    "matrix": lambda ids, links: [["zone", *ids], *matrix(ids, links)],
    "blank corner": lambda ids, links: [["", *ids], *matrix(ids, links)],
    "sparse": lambda ids, links: [["", *ids], *matrix(ids, links, "")],
    "captioned": lambda ids, links: [["Sum of trips", "Column Labels"], ["Row Labels", *ids], *matrix(ids, links, "")],
    "totalled": with_totals,
    "from R": lambda ids, links: [
        ["", *(f"X{key}" if isinstance(key, int) else key.replace(" ", ".") for key in ids)],
        *matrix(ids, links),
    ],
    "cornerless": lambda ids, links: [ids, *matrix(ids, links)],
    "no row labels": lambda ids, links: [ids, *(row[1:] for row in matrix(ids, links))],
    "unknown headings": lambda ids, links: [["", *(f"V{at}" for at in range(len(ids)))], *matrix(ids, links)],
    "no column labels": lambda ids, links: matrix(ids, links),
    "unlabelled": lambda ids, links: [row[1:] for row in matrix(ids, links)],
}
MAY_ASK = ("headerless", "cornerless", "no row labels", "unknown headings", "no column labels", "unlabelled")


def answered(regions, path, layout):
    """Load as a user would who answers each question truthfully."""
    fields = {} if layout in MATRICES else {"cost_column": "column 3" if layout == "headerless" else "trips"}
    ends = {"headerless": ["column 1", "column 2"]}.get(layout, ["home", "work"])
    truth = {"layout": "matrix" if layout in MATRICES else "list", "from_column": ends[0], "to_column": ends[1]}
    truth |= {"header_row": 0} if layout == "headerless" else {}
    while True:
        try:
            return add_links(regions, LinkSource(path, **fields))
        except Undecided as question:
            assert question.option not in fields
            assert layout in MAY_ASK or question.option in ("from_column", "to_column")
            fields[question.option] = truth[question.option]


@pytest.mark.parametrize("layout", [*LISTS, *MATRICES])
def test_every_layout_gives_the_known_graph(tmp_path, layout, rounds=8):
    rng, suffixes = random.Random(layout), [*SEPARATORS, *WORKBOOKS]
    for at in range(rounds):
        ids, links = known_map(rng)
        suffix, rows = suffixes[at % len(suffixes)], (LISTS | MATRICES)[layout](ids, links)
        if suffix == ".txt" and any("" in row for row in rows):
            suffix = ".csv"
        regions = faircut.load_map(write_rows(tmp_path / "regions.csv", [["id"], *([key] for key in ids)]))
        path = write_rows(tmp_path / f"links{suffix}", rows, rng.choice(["\n", "\r\n", "\r"]))
        expected = {}
        for one, other, cost in links:
            pair = " ".join(sorted([str(one), str(other)]))
            expected[pair] = expected.get(pair, 0) + cost
        assert costs(answered(regions, path, layout)) == expected, (suffix, rows)


SEEDS = (
    "id,name,pop,lon,lat\nA,Ash,1.200,8,47\nB,Bay,20,8.1,47\nC,Cove,3,8.2,47\n",
    'id;pop;WKT\nA;1,5;"POLYGON ((0 0, 1 0, 1 1, 0 0))"\nB;2;"POINT (3 3)"\n'
    'A;4;"POLYGON ((5 0, 6 0, 6 1, 5 0))"\nC;1;\n',
    "from,to,cost\nA,B,5\nB,C,7\n",
    ",A,B,C\nA,0,5,0\nB,0,0,7\nC,0,0,0\n",
    "0 5 0\n0 0 7\n1 0 0\n",
)
SPLINTERS = (*',;\t "\n\r.-#%0A', "\n\n", "1e999", "nan", "9" * 400, "Total", "Source: x", "sep=", "٣", "²", "\0", "")


def mutated(rng, text):
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice(SPLINTERS) + text[at + rng.choice([0, 0, 1, 3, 12]) :]
    return text


def test_a_mutated_table_gives_a_result_or_a_clear_error(tmp_path, rounds=100):
    rng, regions, loaded = random.Random(1), load_tables(tmp_path, "id\nA\nB\nC\n"), 0
    for _ in range(rounds):
        path = text_file(tmp_path, "mutant.csv", mutated(rng, rng.choice(SEEDS)))
        options = rng.choice([{}, {}, {"header_row": rng.randint(0, 3)}, {"decimal": ","}])
        layout = rng.choice([None, None, "list", "matrix"])
        with suppress(InputError):
            loaded += faircut.load_map(faircut.RegionSource(path, **options)).network.region_count > 0
        with suppress(InputError):
            assert (add_links(regions, LinkSource(path, layout=layout, **options)).network.costs >= 0).all()
        with suppress(InputError):
            join_table(regions, JoinSource(path, **options)).network.numbers("pop")
    assert loaded


@pytest.mark.parametrize("suffix", [*WORKBOOKS, ".csv.gz"])
def test_a_damaged_file_gives_a_result_or_a_clear_error(tmp_path, suffix, rounds=15):
    rng, refused = random.Random(suffix), 0
    path = write_rows(tmp_path / f"regions{suffix}", [["id", "pop"], ["A", 1], ["B", 2.5]])
    whole = path.read_bytes()
    for _ in range(rounds):
        at = rng.randrange(len(whole))
        path.write_bytes(whole[:at] + rng.choice([b"", rng.randbytes(2) + whole[at + 2 :]]))
        try:
            faircut.load_map(path)
        except InputError:
            refused += 1
    assert refused


def test_a_spreadsheet_that_its_library_refuses_is_a_clear_error(tmp_path):
    path = write_rows(tmp_path / "regions.ods", [["id"], ["A"]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding.xml", " " * 2_000_000)
    with pytest.raises(InputError, match="damaged"):
        faircut.load_map(path)
