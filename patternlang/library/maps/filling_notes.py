"""What `inpaint` tells the user: its doubts about a map's border, and then what it has done."""

from collections.abc import Mapping

import numpy as np

from patternlang.messages import notes
from patternlang.messages.errors import Hint
from patternlang.numerics import Array
from patternlang.patterns.grid import Grid

_SHORTEST_SIDE = 16
"""The border of a smaller map says too little."""
_USUAL_NODATA = (-9999, -32768, 0, 255)
_WHICH_METHOD = Hint(
    "",
    "`--set method=`: likeliest for each cell's class, patterns for texture, mean for heights",
)


def _border(cells: Array) -> Array:
    return np.concatenate([cells[0], cells[-1], cells[:, 0], cells[:, -1]])


def tell_of_the_outside(grid: Grid, outside_is_left: bool) -> None:
    """Say if the outside of a study area seems about to be filled, or to be copied."""
    if not grid.geo or not grid.geo.is_placed:
        return
    if grid.missing is None or min(grid.shape) < _SHORTEST_SIDE:
        return
    gaps = _border(grid.missing)
    if np.count_nonzero(gaps) > len(gaps) / 2 and not outside_is_left:
        advice = "if that is the outside of a study area, {} leaves it"
        hint = Hint(
            advice.format("`holes_only=true`"),
            advice.format("`--set holes_only=true` or `--set area=FILE`"),
        )
        notes.tell("most of the map's border is missing, and is filled too", hint)
    if grid.geo.nodata is not None:
        return
    values = _border(grid.bands[..., 0])
    for code in _USUAL_NODATA:
        if np.count_nonzero((values == code) & ~gaps) > 0.75 * len(gaps):
            hint = Hint(
                f"if it stands for nodata, say so with `erase values={code}`",
                f"if it stands for nodata, say so with `--set gaps={code}`",
            )
            notes.tell(f"the value {code} lines the map's border, and is taken for data", hint)


def tell_what_is_left(report: Mapping[str, float], has_an_area: bool) -> None:
    """Say which gaps an `inpaint` has left and why, or that it found none."""
    unreached = report.get("unreached", 0)
    outside = report.get("outside", 0)
    too_large = report.get("too_large", 0)
    if not (report["filled"] or unreached or too_large):
        hint = Hint(
            "mark gaps as nodata or transparent, or `erase` them",
            "name the values that stand for a gap with `--set gaps=0`, or give `--set mask=FILE`",
        )
        notes.tell("there is no gap to fill", hint)
    if unreached:
        advice = "no known value can be reached from there; a wider {} may reach one"
        hint = Hint(advice.format("neighbourhood"), advice.format("`--set radius=`"))
        notes.tell(f"{unreached:,} of the gaps' cells or points stay missing", hint)
    if outside and has_an_area:
        notes.tell(f"{outside:,} missing cells lie outside the area, and are left")
    elif outside:
        notes.tell(
            f"{outside:,} missing cells are joined to the edge, and `holes_only` leaves them"
        )
    if too_large:
        notes.tell(f"{too_large:,} missing cells lie in gaps that are over `largest`, and are left")


def tell_of_the_match(report: Mapping[str, float]) -> None:
    """Say which neighbourhood "match" has picked, and how well the clusters match."""
    if not report["filled"]:
        return
    message = f"filled {report['filled']:,} with "
    if "radius" in report:
        message += f"radius {report['radius']:g}"
    else:
        message += f"{report['neighbors']} neighbours"
    if "aspect" in report:
        message += f", {report['aspect']:g} times as long as wide, at {report['angle']:g}°"
    measured = []
    if "known" in report:
        measured.append(f"{report['known']:.3f} where known")
    if "made" in report:
        measured.append(f"{report['made']:.3f} where filled")
    if measured:
        message += f"; cluster probability {', '.join(measured)}"
    notes.tell(message, _WHICH_METHOD)
