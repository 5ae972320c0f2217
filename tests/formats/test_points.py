import csv
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import KDTree
from support import ROOT, fault, run

from patternlang.models.filling import nearest

pytestmark = pytest.mark.usefixtures("folder")
CLEAN = "x,y,value\n0.5,-1,pin é\n2,1e1,\n3,4,oak\n"


def read(text, encoding="utf-8"):
    Path("a.csv").write_bytes(text.encode(encoding))
    return run('load "a.csv"')


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        ("ColorAreas of 2024; north plot,,\nplace,place,tree\n" + CLEAN, "utf-8"),
        (f"```csv\n{CLEAN}```\n", "utf-8"),
        ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ","), "cp1252"),
        (
            '# plots\n\n"id","Lon", Lat ,Class\n1,.5,−1,"pin\xa0e\u0301"\n,,,\n2,2,10,NA\n3,3,4,oak',
            "utf-8",
        ),
    ],
)
def test_as_people_save_them(text, encoding):
    assert read(text, encoding).digest == read(CLEAN).digest


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,v\n1,5,2,a", "line 2 has 4 fields"),
        ('x,y,v\n1,2,a\n"1,5",2,a', 'line 3: "1,5" under x is not a coordinate'),
        ("1,2,3\n4,5,6", "does not name two columns"),
        ("x,y,a,b\n1,2,3,4", "choose a or b with `column=`"),
        ('x,y,v\n1,2,"a', "quote"),
        ("", "no points"),
    ],
)
def test_refusals(text, message):
    Path("a.csv").write_text(text)
    assert message in fault('load "a.csv"')


def test_classes_that_differ_only_in_case_are_pointed_out():
    assert not read(CLEAN).notes
    assert '"oak" and "Oak." count as two' in read(CLEAN + "5,5,Oak.").notes[0].message


def test_nearest_against_scipy():
    points = np.random.default_rng(0).normal(size=(400, 2)) * (1, 3)
    assert (nearest.nearest(*points.T, 7)[0] == KDTree(points).query(points, 8)[1][:, 1:]).all()


def test_points_are_filled_and_keep_their_other_columns(cli):
    x, y = np.random.default_rng(0).uniform(-1, 1, (2, 1500)).round(4)
    truth, gap = np.where(x < 0, "pine", "oak"), np.hypot(x, y) < 0.5
    rows = [
        ["plot", "x", "y", "value"],
        *zip(["=A1"] * 1500, x, y, np.where(gap, "", truth), strict=True),
    ]
    with open("in.csv", "w", newline="") as file:
        csv.writer(file).writerows(rows)
    call = cli(
        ROOT / "specs/tools/fill_gaps.pat",
        "--set",
        "input=in.csv",
        "-o",
        "out.csv",
        "-o",
        "out.png",
    )
    assert call.status == 0 and "neighbours; cluster probability" in call.err
    plot, xs, _, value = np.array(list(csv.reader(Path("out.csv").read_text().splitlines()))[1:]).T
    assert set(plot) == {"'=A1"} and (xs.astype(float) == x).all()
    assert set(value) == {"pine", "oak"} and (value == truth)[~gap].all()
    assert (value == truth)[gap & (abs(x) > 0.3)].mean() > 0.7


def test_points_beyond_reach_are_reported():
    read("x,y,v\n0,0,1\n1,0,\n9,0,\n9,1,\n")
    result = run('load "a.csv"; inpaint neighbors=disk(2)')
    np.testing.assert_array_equal(np.asarray(result.pattern)[:, 2], [1, 1, np.nan, np.nan])
    assert "2 of the gaps" in result.notes[0].message
