"""Cuts gaps in maps of classes, fills them in several ways, and prints how good each filling is.

quality.py [MAP...]
"""

import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
from rasterio.fill import fillnodata
from scipy import ndimage

import patternlang

SEEDS = range(10)
WINDOW = 240
"""DeeSse takes minutes for a whole map, so it meets the others on windows of this side."""
GIVEN = "pattern none() { }; param given = none(); start given; "


def blocks(shape, chance):
    tiles = chance.random((shape[0] // 10 + 1, shape[1] // 10 + 1)) < 0.25
    return tiles.repeat(10, 0).repeat(10, 1)[: shape[0], : shape[1]]


def clouds(shape, chance):
    gap, (y, x) = np.zeros(shape, bool), np.ogrid[: shape[0], : shape[1]]
    while gap.mean() < 0.2:
        v, u = chance.random(2) * shape
        gap |= (y - v) ** 2 + (x - u) ** 2 < chance.uniform(8, 30) ** 2
    return gap


def stripes(shape, chance):
    """As Landsat 7 leaves them: every 33 rows, slanted, and widening to 14 cells."""
    y, x = np.ogrid[: shape[0], : shape[1]]
    return (y + x / 7 + 33 * chance.random()) % 33 < 2 + 12 * x / shape[1]


def ours(method, holed, seed):
    return patternlang.run(f'{GIVEN}inpaint method="{method}"', seed, {"given": holed}).pattern


def nearest(holed, seed):
    return holed.cells[tuple(ndimage.distance_transform_edt(holed.missing, return_indices=True)[1])]


def gdal(holed, seed):
    return fillnodata(holed.cells.copy(), (~holed.missing).astype("u1"))


def deesse(holed, seed):
    """24 neighbours, a threshold of 0.05, and a tenth of the known cells scanned."""
    from geone import deesseinterface, img

    height, width = holed.shape
    image = img.Img(width, height, 1, nv=1, val=np.asarray(holed, float), varname="code")
    job = deesseinterface.DeesseInput(
        nx=width, ny=height, nz=1, nv=1, varname="code", TI=image, dataImage=image,
        distanceType="categorical", nneighboringNode=24, distanceThreshold=0.05, maxScanFraction=0.1,
        seed=seed + 1,
    )  # fmt: skip
    return deesseinterface.deesseRun(job, nthreads=1, verbose=0)["sim"][0].val[0, 0]


METHODS = {name: partial(ours, name) for name in ("likeliest", "patterns", "voter")}
METHODS |= {"nearest neighbour": nearest, "GDAL": gdal}


def texture_error(true, filled, gap):
    def histogram(cells):
        steps = [(y, x) for y in (-1, 0, 1) for x in (-1, 0, 1) if x or y]
        codes = sum((cells == np.roll(cells, step, (0, 1))) << n for n, step in enumerate(steps))
        return np.bincount(codes[1:-1, 1:-1][gap[1:-1, 1:-1]], minlength=256)

    one, other = histogram(true), histogram(filled)
    return abs(one - other).sum() / 2 / one.sum()


def calibration_error(chances, right):
    """The expected calibration error, in ten bins."""
    return abs(np.bincount(np.minimum(chances * 10, 9).astype(int), chances - right)).sum() / len(
        right
    )


def trial(fill, true, gap, seed):
    """Accuracy, texture error, seconds and calibration error."""
    holed, started = true.erased(gap), time.perf_counter()
    made = fill(holed, seed)
    seconds, cells, gap = time.perf_counter() - started, np.asarray(made), gap & true.known()
    right, calibration = (cells == true.cells)[gap], np.nan
    if getattr(made, "certainty", None):
        chances = patternlang.run(f"{GIVEN}start certainty()", params={"given": made}).pattern.cells
        calibration = calibration_error(chances[gap], right)
    return right.mean(), texture_error(true.cells, cells, gap), seconds, calibration


def window(whole, chance):
    top, left = (chance.integers(side - WINDOW) for side in whole.shape)
    return whole.picked(np.arange(top, top + WINDOW), np.arange(left, left + WINDOW))


def table(paths, methods, part):
    print(
        f"\n| Map and gaps | {' | '.join(methods)} | Calibration error |\n{'|---' * (len(methods) + 2)}|"
    )
    for path in paths:
        whole = patternlang.run('param file = ""; load file', params={"file": path}).pattern
        for cut in (blocks, clouds, stripes):
            trials = []
            for seed in SEEDS:
                true = part(whole, chance := np.random.default_rng(seed))
                gap = cut(true.shape, chance)
                trials.append([trial(fill, true, gap, seed) for fill in methods.values()])
            means, seconds = np.mean(trials, axis=0), np.median(trials, axis=0)[:, 2]
            cells = [
                f"{m[0]:.1%}, {m[1]:.3f}, {s:.2g} s" for m, s in zip(means, seconds, strict=True)
            ]
            print(
                f"| {Path(path).stem}, {cut.__name__} | {' | '.join(cells)} | {means[0, 3]:.3f} |",
                flush=True,
            )


def heights():
    true = patternlang.run('start sample("terrain"); become cell + 0.5').pattern
    print("\n| Gaps in the heights | mean | GDAL |\n|---|---|---|")
    for cut in (blocks, clouds, stripes):
        gaps = [cut(true.shape, np.random.default_rng(seed)) for seed in SEEDS]
        errors = [
            np.mean(
                [
                    np.sqrt(np.mean((np.asarray(fill(true.erased(gap), 0)) - true.cells)[gap] ** 2))
                    for gap in gaps
                ]
            )
            for fill in (partial(ours, "mean"), gdal)
        ]
        print(f"| {cut.__name__} | {errors[0]:.1f} m | {errors[1]:.1f} m |")


if __name__ == "__main__":
    heights()
    if not sys.argv[1:]:
        sys.exit(print("\nFor classes too, name maps of them: make bench MAPS='a.tif b.tif'"))
    table(sys.argv[1:], METHODS, lambda whole, chance: whole)
    table(sys.argv[1:], METHODS | {"DeeSse": deesse}, window)
