"""A refusal never becomes a small N, and a sampler that sank stays at 0."""

from pathlib import Path

import pytest

from liquepile.readers.borings import parse_boring, read_boring
from liquepile.readers.borings.profile import make_profile

LOGS = Path(__file__).parent / "logs"


def n_of(text):
    tests = parse_boring(text.encode(), "log").tests
    return tests[0].n if tests else None


def ags(inc="", pen="", **fields):
    fields |= {f"INC{i}": value for i, value in enumerate(inc.split(","), 1)}
    fields |= {f"PEN{i}": value for i, value in enumerate(pen.split(","), 1)}
    return (
        '"GROUP","GEOL"\n"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_DESC"\n"DATA","A","0","9","SAND"\n'
        '"GROUP","ISPT"\n"HEADING","LOCA_ID","ISPT_TOP",'
        + ",".join(f'"ISPT_{key}"' for key in fields)
        + '\n"DATA","A","2",'
        + ",".join(f'"{value}"' for value in fields.values())
    )


def mlit(*tests, soil="細砂", version="3.00"):
    def element(tag, children):
        return f"<{tag}>" + "".join(f"<{tag}_{k}>{v}</{tag}_{k}>" for k, v in children.items()) + f"</{tag}>"

    body = element("岩石土区分", {"下端深度": 9, "岩石土名": soil})
    for depth, (blows, length, more) in enumerate(tests, 1):
        more = {"備考": more} if isinstance(more, str) else more
        body += element(
            "標準貫入試験", {"開始深度": depth, "合計打撃回数": blows, "合計貫入量": length, **more}
        )
    return f'<ボーリング情報 DTD_version="{version}">{body}</ボーリング情報>'


@pytest.mark.parametrize(
    ("file", "tests"),
    [
        ("ags_seating_refusal.ags", [(2, 8), (6, 150)]),
        ("ags_zero_for_0mm.ags", [(2, 8), (5, 50), (8, 50)]),
        ("ags_blank_spt_row.ags", [(2, 8), (6, 55)]),
        ("xml_rebound.xml", [(1.15, 7), (4.15, 50)]),
        ("xml_cannot_penetrate_few_blows.xml", [(1.15, 7), (4.15, 50)]),
        ("xml_300_with_210_layers.xml", [(1.15, 7), (4.15, 150)]),
        ("xml_water_0_minus.xml", [(1.15, 7), (4.15, 150)]),
    ],
)
def test_logs(file, tests):
    log = read_boring(LOGS / file)
    assert list(log.tests) == tests
    assert make_profile(log).layers[-1].keys["spt_n"] == 50


def test_what_is_left_out_is_noted():
    assert "no depth and no blows" in read_boring(LOGS / "ags_blank_spt_row.ags").notes[0]
    log = read_boring(LOGS / "xml_water_0_minus.xml")
    assert log.water_table is None
    assert "'0-1.70'" in log.notes[0]


@pytest.mark.parametrize(
    ("fields", "n"),
    [
        ({"REP": "50/250mm (6,9/11,13,25,1 for 25mm)"}, 60),
        ({"REP": "50 (6,9/11,13,25,1 for 25mm)"}, 60),
        ({"REP": "N=50 (25 for 30mm/50 for 150mm)"}, 100),
        ({"REP": "(25 for 50mm)"}, 150),
        ({"REP": "25*/40 50/100"}, 150),
        ({"REP": "25/0"}, 50),
        ({"REP": "0 (25 for 0mm/0 for 0mm)"}, 50),
        ({"REP": "N=0 (25,0/0,0,0,0)", "NVAL": 0}, 50),
        ({"REP": "N=0 (10 for 20mm/0 for 0mm)", "NVAL": 0}, 50),
        ({"REP": "Refusal"}, 50),
        ({"NVAL": "REF"}, 50),
        ({"NVAL": ">50"}, 50),
        ({"NVAL": "50/75"}, 200),
        ({"NVAL": 0, "REP": "50/75mm"}, 200),
        ({"NVAL": 0, "REM": "50 blows for 20mm"}, 50),
        ({"NVAL": 7, "REM": "Hammer bouncing"}, 50),
        ({"NVAL": 0, "SEAT": 25, "MAIN": 0, "NPEN": 40}, 50),
        ({"SEAT": 50}, 50),
        ({"NVAL": 0, "MAIN": 50}, 50),
        ({"NVAL": 20, "NPEN": 60}, 100),
        ({"SEAT": 25, "MAIN": 30, "NPEN": 250}, 90),
        ({"SEAT": 12, "MAIN": 30, "NPEN": 0.25}, 90),
        ({"NVAL": 20, "inc": "10,15,20", "pen": "75,75,30"}, 200),
        ({"NVAL": 20, "inc": "5,5,20,0,0,0", "pen": "75,75,0,0,0,0"}, 50),
        ({"inc": "25", "pen": "40"}, 50),
        ({"inc": "10,12,20,30", "LAST": 25}, 150),
        # Not refusals.
        ({"NVAL": 50, "REP": "N=50 (9,12/50 for 245mm)"}, 50),
        ({"NVAL": 12, "NPEN": 300, "SEAT": 25, "MAIN": 12}, 12),
        ({"NVAL": 12, "NPEN": 0}, 12),
        ({"NVAL": 12, "NPEN": 0.45}, 12),
        ({"NVAL": 30, "REM": "25 blows for 100mm in the seating drive"}, 30),
        ({"NVAL": 9, "REP": "N=9 (25 for 100mm/3,2,2,2)", "NPEN": 400}, 9),
        ({"NVAL": 8, "inc": "1,1,2,2,2,2", "pen": "0,0,0,0,0,0"}, 8),
        ({"NVAL": 8, "inc": "0,0,0,0,0,0", "pen": "0,0,0,0,0,0"}, 8),
        ({"NVAL": 8, "inc": "1,1,2,2,2,2", "pen": "75,75,75,75,75,"}, 8),
        ({"NVAL": 8, "NPEN": 450, "REM": "Refusal of the hole at 2.5 m"}, 8),
        ({"NVAL": 8, "REM": "No refusal. Casing refusal at 3 m, 12/03/2014"}, 8),
        ({"NVAL": 15, "inc": "4,7,8", "pen": "150,150,150"}, 15),
        ({"inc": "4,7,8", "pen": "150,150,150"}, 15),
        ({"inc": "1,1,2,2,2,2"}, 8),
        ({"REP": "2,3/3,4,3,4 N=14"}, 14),
        ({"REP": "(1,2/3,3,4,4)"}, 14),
        ({"REP": "N=4 (1/1,1,1,1)"}, 4),
        ({"REP": "1/600mm"}, 0.5),
        ({"NVAL": 1, "inc": "1,0,1,0,0,0", "pen": "75,75,75,75,75,75"}, 1),
        ({"NVAL": 0}, 0),
        ({"REP": "N=0 (0,0/0,0,0,0)"}, 0),
        ({"REP": "N=0 (1 for 450mm/0 for 0mm)"}, 0),
        ({"SEAT": 1, "MAIN": 0, "NPEN": 450}, 0),
        ({"SWP": 450}, 0),
        ({"REM": "Rods sank under self weight"}, 0),
        ({"REP": "0 (,/,,,)"}, None),
        ({"NVAL": -999}, None),
    ],
    ids=str,
)
def test_ags(fields, n):
    assert n_of(ags(**fields)) == n


@pytest.mark.parametrize(
    ("test", "n"),
    [
        ((0, 0, "貫入不能"), 50),
        (("", "", "ﾊﾝﾏｰ反発"), 50),
        ((10, 10, "リバウンド"), 50),
        ((0, 0, "50/0"), 50),
        (("貫入不能", "", ""), 50),
        ((50, "", ""), 50),
        ((50, 100, ""), 50),
        (("", "", {"0_10打撃回数": 50, "0_10貫入量": 10}), 150),
        ((0, 0, {"0_10打撃回数": 60, "0_10貫入量": 0}), 300),
        ((20, 0, {"0_10打撃回数": 20, "0_10貫入量": 5}), 120),
        ((12, 30, "礫に反発"), 12),
        ((4, 0, "反発なし"), 4),
        ((6, 300, ""), 6),
        ((0, 45, "試料採取不能"), 0),
        ((0, 0, "ハンマー自沈"), 0),
        (("", 50, "ロッド自沈"), 0),
        (("自沈", 50, ""), 0),
        ((0, 0, "試験不能"), None),
        (("", "", ""), None),
    ],
    ids=str,
)
def test_mlit(test, n):
    assert n_of(mlit(test)) == n


@pytest.mark.parametrize(
    ("soil", "remark", "counts"),
    [
        ("花崗岩", "", [75, 50, 75]),
        ("砂礫", "", [75, 75]),
        ("粘土", "", [75, 0, 75]),
        ("花崗岩", "自沈", [75, 0, 75]),
    ],
)
def test_no_blows_and_no_penetration_are_judged_by_the_ground(soil, remark, counts):
    log = parse_boring(mlit((50, 20, ""), (0, 0, remark), (50, 20, ""), soil=soil).encode(), "log")
    assert [test.n for test in log.tests] == counts
    assert len(log.notes) == (not remark)


def test_a_log_that_never_records_penetration_keeps_its_counts():
    log = parse_boring(mlit((20, 0, ""), (30, 0, ""), soil="風化花崗岩").encode(), "log")
    assert [test.n for test in log.tests] == [20, 30]


def test_increments_tell_the_unit_when_the_version_is_in_doubt():
    assert n_of(mlit((50, 100, {"0_100打撃回数": 50, "0_100貫入量": 100}), version="4.00")) == 150


@pytest.mark.parametrize(
    ("headings", "cells", "n"),
    [
        ("N", "50/75", 200),
        ("N", "50/10", 150),
        ("N", "50/0", 300),
        ("N", "10/0", 50),
        ("N", "50/6in", 98.43),
        ("N", "50 for 100 mm", 150),
        ("N", "R", 50),
        ("N", "50以上", 50),
        ("N", "反弹", 50),
        ("N", "12-35-40/5cm", 112.5),
        ("N,Remarks", "0,Refusal on a boulder", 50),
        ("N,備考", ",貫入不能", 50),
        ("N,Refusal", "10,yes", 50),
        ("N,Seating blows", "0,50/5cm", 50),
        ("N,Penetration (cm)", "10,2", 150),
        ("N1,N2,N3,N", "50/5cm,,,0", 300),
        ("N1,N2,N3", "50,,", 50),
        ("N1,N2,N3,N", "50,,,0", 50),
        ("N1,N2,N3,N", "10,20/5cm,,20", 120),
        ("0-15,15-30,30-45", "20,50/10,", 150),
        ("0-15,15-30,30-45", "2,3,4", 7),
        ("N", "4-6-9", 15),
        ("N", "4/6/9", 15),
        ("N", "1/50", 0.6),
        ("N,Refusal", "10,no", 10),
        ("N,Blows,Penetration (cm)", "25,5,6", 25),
        ("N,Blows,Penetration (cm)", "75,50,20", 75),
        ("Blows,Penetration (cm)", "2,40", 1.5),
        ("N,Penetration (mm)", "12,450", 12),
        ("N", "WOH", 0),
        ("N,Remarks", ",モンケン自沈", 0),
        ("N,Remarks", ",tube sample", None),
    ],
)
def test_tables(headings, cells, n):
    assert n_of(f"depth,{headings}\n1,{cells}\n") == n
