"""How a chart is drawn. The back ends hand its item to matplotlib, which a browser lacks."""

from collections.abc import Sequence

from patternlang.host import IN_A_BROWSER
from patternlang.kinds.handler import Fit, Handler
from patternlang.patterns.chart import Chart
from patternlang.patterns.marks.mark import Mark
from patternlang.scene.items import Box, Item, Plot
from patternlang.scene.view import DrawingDefaults


class ChartHandler(Handler[Chart]):
    """Draws a chart as one `Plot` item that fills its box."""

    how_to_start = "start a chart with `plot`"
    fit = Fit.BOX

    def layers(self, chart: Chart) -> Sequence[Mark]:
        return ()

    def items_in_box(self, chart: Chart, box: Box, defaults: DrawingDefaults) -> list[Item]:
        plot = Plot(chart, box, defaults.caption, defaults.ink)
        if not IN_A_BROWSER:
            return [plot]
        from patternlang.kinds.charts import plain

        return plain.items_of(plot)


HANDLER = ChartHandler()
