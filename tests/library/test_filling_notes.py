"""What `inpaint` says of a map's border, of the gaps that it leaves, and of its match."""

import numpy as np
import pytest
from map_support import NAN, after, called, classes_of, grid_of, place

from patternlang.library.maps import filling_notes
from patternlang.messages import notes
from patternlang.models.filling import scope

MISSING = "most of the map's border is missing, and is filled too"
NO_GAP = "there is no gap to fill"


def framed(value, height=16, width=16, geo=None):
    """A map of ones with a gap inside, and this value all round its border."""
    cells = np.pad(np.ones((height - 2, width - 2)), 1, constant_values=value)
    cells[5, 5] = NAN
    return grid_of(cells, geo=geo or place())


def said_of(grid, outside_is_left=False):
    return called(filling_notes.tell_of_the_outside, grid, outside_is_left).said


def lined(code):
    return f"the value {code} lines the map's border, and is taken for data"


@pytest.mark.parametrize(
    ("grid", "said"),
    [
        (framed(NAN), [MISSING]),
        (framed(NAN, 17, 17), [MISSING]),
        (framed(NAN, height=15), []),
        (framed(NAN, width=15), []),
        (framed(NAN, geo=place(placed=False)), []),
        (grid_of(np.zeros((16, 16)), geo=place()), []),
        *[(framed(code), [lined(code)]) for code in (-9999, -32768, 0, 255)],
        (framed(254), []),
        (framed(0, geo=place(nodata=0)), []),
    ],
)
def test_a_doubtful_border_is_pointed_out(grid, said):
    assert said_of(grid) == said
    assert said_of(grid, outside_is_left=True) == [note for note in said if note != MISSING]


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize(("count", "said"), [(12, []), (13, [lined(255)])])
def test_a_value_must_line_over_three_quarters_of_the_border(turns, count, said):
    # The border has 64 cells, with the corners twice. The top and the bottom are 36 of them.
    cells = np.ones((16, 16))
    cells[[0, -1]] = 255
    cells[1 : 1 + count, 0] = 255
    cells[5, 5] = NAN
    bands = np.dstack([np.rot90(cells, turns), np.ones((16, 16))])
    assert said_of(grid_of(bands, geo=place())) == said


@pytest.mark.parametrize(
    ("rules", "is_told"), [("inpaint largest=1", True), ("inpaint within=x == 5 and y == 5", False)]
)
def test_a_missing_border_is_no_news_if_an_area_is_given(rules, is_told):
    assert (MISSING in after(framed(NAN), rules).said) == is_told


@pytest.mark.parametrize(
    ("report", "has_an_area", "said"),
    [
        ({"filled": 0}, True, [NO_GAP]),
        ({"filled": 1}, True, []),
        (
            {"filled": 0, "unreached": 1200},
            False,
            ["1,200 of the gaps' cells or points stay missing"],
        ),
        (
            {"filled": 0, "too_large": 1200},
            False,
            ["1,200 missing cells lie in gaps that are over `largest`, and are left"],
        ),
        (
            {"filled": 0, "outside": 1200},
            True,
            [NO_GAP, "1,200 missing cells lie outside the area, and are left"],
        ),
        (
            {"filled": 1, "outside": 1200},
            False,
            ["1,200 missing cells are joined to the edge, and `holes_only` leaves them"],
        ),
    ],
)
def test_what_is_left_is_counted(report, has_an_area, said):
    assert called(filling_notes.tell_what_is_left, report, has_an_area).said == said


@pytest.mark.parametrize(
    ("report", "words"),
    [
        ({"neighbors": 8}, "8 neighbours"),
        ({"neighbors": 8, "radius": 1.5}, "radius 1.5"),
        (
            {"radius": 2.0, "aspect": 1.5, "angle": -30},
            "radius 2, 1.5 times as long as wide, at -30°",
        ),
        ({"radius": 2, "known": 0.25}, "radius 2; cluster probability 0.250 where known"),
        ({"radius": 2, "made": 0.5}, "radius 2; cluster probability 0.500 where filled"),
    ],
)
def test_the_match_is_described_if_anything_was_filled(report, words):
    tell = filling_notes.tell_of_the_match
    assert called(tell, report | {"filled": 1200}).said == [f"filled 1,200 with {words}"]
    assert called(tell, report | {"filled": 0}).said == []


@pytest.mark.parametrize(("holes_only", "count"), [("false", 1), ("true", 0)])
def test_a_collar_that_is_about_to_be_filled_is_told_at_once(monkeypatch, holes_only, count):
    monkeypatch.setattr(scope, "collar", lambda state: 250_000)
    heard = []
    with notes.urgent_sent_to(heard.append):
        after(classes_of([[1, NAN]]), f"inpaint holes_only={holes_only}")
    message = "250,000 missing cells form a collar at the edge, which is slow to fill"
    assert [note.message for note in heard] == [message] * count
