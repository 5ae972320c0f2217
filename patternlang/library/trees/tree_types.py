"""The types of argument that the rules for trees share."""

from typing import Annotated

from patternlang.library import types as t
from patternlang.patterns.tree import TYPE_NAMES

Unit = Annotated[float, t.number(1e-6, 1e6)]
PointType = Annotated[
    int,
    t.either(
        '"dendrite", "apical", "axon", "soma" or a number of SWC',
        t.number(0, 1000, whole=True),
        t.mapped(t.one_of(*TYPE_NAMES), TYPE_NAMES.get),
    ),
]
