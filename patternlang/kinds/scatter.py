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
from patternlang.scene.view import DrawingDefaults, View

_LARGEST_DOT = 0.04
"""The most that a dot's diameter may be, as a share of the scatter's longer side."""
_MISSING_COLOR = 0xB0B0B0FF


def _dot_size(points: Floats) -> float:
    """Choose a dot's diameter: about half the distance between neighbouring points."""
    span = float(np.ptp(points, axis=0).max() or 1)
    return span * min(0.6 / len(points) ** 0.5, _LARGEST_DOT)


class ScatterHandler(Handler[Scatter]):
    """Draws scattered points as coloured dots, and exports them as a table."""

    how_to_start = "start from a table of points with `load`"

    def corners(self, scatter: Scatter, place: Transform) -> Floats:
        points = place.apply(scatter.array()[:, :2])
        return corners_of(points, _dot_size(points) / 2)

    def items(
        self, scatter: Scatter, place: Transform, view: View, defaults: DrawingDefaults
    ) -> Iterator[Strokes]:
        """Draw each point as a dot. Missing points are small and grey."""
        order = portable.stable_order(scatter.codes)
        points = view.pixels(place.apply(scatter.array()[order, :2]))
        codes = scatter.codes[order]
        # A missing point has the code -1, which picks the last colour.
        colors = np.append(cell_colors.of_values(scatter.values), _MISSING_COLOR)[codes]
        widths = _dot_size(points) * np.where(codes < 0, 0.5, 1)
        yield Strokes.dots(points, widths, colors)

    def exporters(self) -> Mapping[str, Exporter[Scatter]]:
        return {
            **super().exporters(),
            ".csv": lambda scatter, options: point_tables.encode(scatter, ","),
            ".tsv": lambda scatter, options: point_tables.encode(scatter, "\t"),
        }


HANDLER = ScatterHandler()
