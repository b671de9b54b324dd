import contextlib
import io

import openpyxl
import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from liquepile.case import parse_case
from liquepile.errors import InputError, InputWarning
from liquepile.readers import text
from liquepile.readers.cases import load_case
from liquepile.readers.catalogue import parse_catalogue
from liquepile.readers.table import parse_grid
from liquepile.readers.toml import parse_toml

CLEAN = "depth,n\n1.5,7\n2.25,12\n"
WIDE = str.maketrans("0123456789.,depthn", "０１２３４５６７８９．，ｄｅｐｔｈｎ")
seeded = settings(max_examples=300, deadline=None, derandomize=True, database=None)


def read(data):
    table = parse_grid(data, "f").table({"depth": ["深度"], "n": []}, ["depth", "n"])
    return [(table.number(row, "depth", "m"), table.number(row, "n")) for row in table.rows]


def workbook(rows):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("depth", "深度（ｍ）").encode("cp932"),
        CLEAN.replace("\n", "\r\n").upper().encode(),
        CLEAN.translate(WIDE).encode(),
        CLEAN.replace(",", ";").replace(".", ",").encode(),
        CLEAN.replace(",", "\t").replace(".", ",").encode(),
        CLEAN.replace(",", "   ").encode(),
        b"sep=;\ndepth;n\n1.5;7\n2.25;12",
        b'Site A, 2024\n\n,,\n"Depth [cm]", N ,\n150,7,\n,,\n225,12,\n',
        b"depth,n\n1500 mm,7\n2.25,12\n",
        workbook([["Log 1"], [], ["Depth", "N"], [1.5, 7], [2.25, 12.0]]),
    ],
    ids=range(12),
)
def test_every_way_of_saving_gives_the_same_table(data):
    assert read(data) == [(1.5, 7), (2.25, 12)]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"depth;n\n1,5;7\n2.25;12", "line 2: the comma in '1,5' could mark decimals or thousands"),
        (b"depth\tn\n1,500\t7\n", "decimals or thousands"),
        (b"1,5\n2,25\n", "decimal comma, or two columns"),
        (b"depth,blows\n1,7\n", "no n column"),
        (b"depth,n,N\n1,7,8\n", "two n columns"),
        (b"depth,n\n1.5,seven\n", "line 2, n: 'seven' is not a number"),
        (b"depth,n\n#REF!,7\n", "line 2, depth"),
        (b"PK\x03\x04 and no more", "no readable xlsx"),
    ],
)
def test_what_is_ambiguous_or_wrong_names_its_cause(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_a_file_over_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 10)
    (tmp_path / "f").write_bytes(b"0" * 11)
    with pytest.raises(InputError, match="over the limit"):
        text.read_bytes(tmp_path / "f")


def test_a_case_may_be_typed_in_other_case_and_width(case_data):
    typed = (
        tomli_w.dumps(case_data)
        .replace("[piles]", "[Piles]")
        .replace("diameter = 0.6", "DIAMETER　＝ ０．６")
    )
    typed = typed.replace('"circle"', "“Circle”").replace("water_table", "strength_cap = FALSE\nwater_table")
    case_data["site"]["strength_cap"] = False
    assert parse_case(parse_toml(typed, "f")) == parse_case(case_data)


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("a = 0,6", "decimal point"),
        ("a = 600 mm", "in quotes"),
        ('a = "C:\\data"', "use /"),
        ("My case", "with #"),
    ],
)
def test_slips_in_toml_get_a_remedy(line, hint):
    with pytest.raises(InputError, match=hint):
        parse_toml(f"{line}\nb = 1\n", "f")


def mutations(sample):
    pieces = st.one_of(
        st.binary(max_size=4), st.text(',;"\t\n .-e0129[](){}=#，５', max_size=4).map(str.encode)
    )
    edits = st.lists(st.tuples(st.integers(0, len(sample)), st.integers(0, 6), pieces), max_size=4)

    def apply(changes):
        data = sample
        for start, length, piece in changes:
            data = data[:start] + piece + data[start + length :]
        return data

    return edits.map(apply)


@seeded
@given(st.one_of(st.binary(), mutations(CLEAN.encode()), mutations(workbook([["depth", "n"], [1, 2]]))))
def test_any_bytes_give_a_table_or_an_input_error(data):
    with contextlib.suppress(InputError):
        assert all(value is None or abs(value) < float("inf") for row in read(data) for value in row)


@seeded
@given(mutations(b"file,event,unit,dt,scale\na.txt,Kobe,g,0.01,-1\n"))
@pytest.mark.filterwarnings("ignore::liquepile.InputWarning")
def test_any_bytes_give_a_catalogue_or_an_input_error(data):
    with contextlib.suppress(InputError):
        assert all(row["file"] for row in parse_catalogue(data, "f").values())


CASE = b"""[site]
water_table = 1
layers = [{name = "a", soil = "sand", thickness = 9, spt_n = 5, density = 2}]
[piles]
count = 9
diameter = "600 mm"
wall = 0.01
tip_depth = 8
[cap]
width = 9
depth = 1
[tank]
weight = 900
height = 5
period = 0.4
[motion]
generator = "spectrum"
"""


@seeded
@given(mutations(CASE))
def test_any_bytes_give_a_case_or_an_input_error(data):
    with contextlib.suppress(InputError):
        assert parse_case(parse_toml(text.decode(data, "f"), "f")).plan.count >= 1


def test_a_catalogue_may_have_remarks_and_spell_an_event_in_two_ways():
    with pytest.warns(InputWarning, match="ignored: Magnitude"):
        rows = parse_catalogue(b"file,Magnitude,event\na,6.9,Kobe 1995\nb,6.9,KOBE  1995\n", "f")
    assert [row["event"] for row in rows.values()] == ["Kobe 1995"] * 2


def test_a_design_spectrum_may_be_a_file_that_states_its_unit(case_data, tmp_path):
    case_data["motion"]["spectrum"] = "s.csv"
    (tmp_path / "case.toml").write_text(tomli_w.dumps(case_data), "utf-8")
    (tmp_path / "s.csv").write_text("PERIOD (S);SA (GAL)\n0,1;800\n2;256\n", "utf-8")
    assert load_case(tmp_path / "case.toml").motion.spectrum == ((0.1, 8), (2, 2.56))
    (tmp_path / "s.csv").write_text("period,sa\n0.1,0.8\n2,0.3\n", "utf-8")
    with pytest.raises(InputError, match=r"motion\.spectrum.*has no unit"):
        load_case(tmp_path / "case.toml")
