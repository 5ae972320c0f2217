"""Cuts gaps in maps of classes, fills them in several ways, and prints how good each filling is.

quality.py MAP...
"""

import sys
from pathlib import Path

import cv2
import numpy as np
from rasterio.fill import fillnodata
from scipy import ndimage

import patternlang

GAPS = {
    "10×10 blocks, 25%": "size=10, fraction=0.25",
    "60×60 blocks, 15%": "size=60, fraction=0.15",
}
SEEDS = range(10)
GIVEN = "pattern none() { }; param given = none(); start given; "


def voter(neighbors):
    def fill(holed, seed):
        return patternlang.run(
            f"{GIVEN}inpaint neighbors={neighbors}", seed, {"given": holed}
        ).pattern.cells

    return fill


def nearest(holed, seed):
    return holed.cells[tuple(ndimage.distance_transform_edt(holed.missing, return_indices=True)[1])]


METHODS = {
    '`inpaint`, "match"': voter('"match"'),
    "`inpaint`, Moore": voter("moore"),
    "Nearest neighbour": nearest,
    "GDAL fillnodata": lambda holed, seed: fillnodata(
        holed.cells.copy(), (~holed.missing).astype("u1")
    ),
    "OpenCV Telea": lambda holed, seed: cv2.inpaint(
        holed.cells, holed.missing.astype("u1"), 3, cv2.INPAINT_TELEA
    ),
}


def clustering(cells, where):
    same = [cells == np.roll(cells, step, axis) for step in (-1, 1) for axis in (0, 1)]
    return np.all(same, axis=0)[1:-1, 1:-1][where[1:-1, 1:-1]].mean()


def scores(true, filled, gap):
    """Within the gaps. The error in shares is the part of the area that would have to change class."""
    shares = [np.bincount(cells[gap], minlength=256) / gap.sum() for cells in (true, filled)]
    return (
        np.isin(filled[gap], true[~gap], invert=True).mean(),
        clustering(filled, gap) - clustering(true, gap),
        abs(shares[0] - shares[1]).sum() / 2,
        (filled[gap] == true[gap]).mean(),
    )


def rows(path):
    whole = patternlang.run('param file = ""; load file', params={"file": path}).pattern
    valid = whole.known()
    for name, blocks in GAPS.items():
        holed = [
            patternlang.run(f"{GIVEN}erase blocks({blocks})", seed, {"given": whole}).pattern
            for seed in SEEDS
        ]
        for number, (method, fill) in enumerate(METHODS.items()):
            found = [
                scores(whole.cells, fill(grid, seed), grid.missing & valid)
                for seed, grid in zip(SEEDS, holed, strict=True)
            ]
            label = "" if number else f"{Path(path).name}, {name}"
            yield "| {} | {} | {:.0%} | {:+.3f} | {:.1%} | {:.1%} |".format(
                label, method, *np.mean(found, axis=0)
            )


if __name__ == "__main__":
    if not sys.argv[1:]:
        print("For the quality of filling, name maps of classes: make bench MAPS='a.tif b.tif'")
        sys.exit()
    print(
        "\n| Map and gaps | Method | Invented classes | Error in cluster probability | Error in shares | Accuracy |"
    )
    print("|---" * 6 + "|")
    for path in sys.argv[1:]:
        print(*rows(path), sep="\n")
