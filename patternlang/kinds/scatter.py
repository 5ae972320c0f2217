"""How scattered points are bounded, drawn and exported."""

from collections.abc import Iterator, Mapping

import numpy as np

from patternlang.formats.tables import points as point_tables
from patternlang.kinds.handler import Exporter, Handler
from patternlang.models.colors import cell_colors
from patternlang.numerics import Floats, portable
from patternlang.patterns.bounds import corners_of
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.transform import Transform
from patternlang.scene.items import Strokes
from patternlang.scene.pen import Pen, View


def _dot_size(points: Floats) -> float:
    """Choose a dot's diameter: about half the distance between neighbouring points."""
    return float(np.ptp(points, axis=0).max() or 1) * min(0.6 / len(points) ** 0.5, 0.04)


class ScatterHandler(Handler[Scatter]):
    """Draws scattered points as coloured dots, and exports them as a table."""

    how_to_start = "start from a table of points with `load`"

    def corners(self, scatter: Scatter, place: Transform) -> Floats:
        points = place.apply(scatter.array()[:, :2])
        return corners_of(points, _dot_size(points) / 2)

    def items(self, scatter: Scatter, place: Transform, view: View, pen: Pen) -> Iterator[Strokes]:
        """Draw each point as a dot: a line of no length. Missing points are small and grey."""
        order = portable.stable_order(scatter.codes)
        points, codes = view.pixels(place.apply(scatter.array()[order, :2])), scatter.codes[order]
        colors = np.append(cell_colors.of_values(scatter.values), 0xB0B0B0FF)[codes]
        widths = _dot_size(points) * np.where(codes < 0, 0.5, 1)
        yield Strokes(points.repeat(2, axis=0), 2 * np.arange(len(points)), widths, colors)

    def exporters(self) -> Mapping[str, Exporter[Scatter]]:
        return {
            **super().exporters(),
            ".csv": lambda scatter, options: point_tables.encode(scatter, ","),
            ".tsv": lambda scatter, options: point_tables.encode(scatter, "\t"),
        }


HANDLER = ScatterHandler()
