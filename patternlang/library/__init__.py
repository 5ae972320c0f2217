"""The vocabulary. Importing a module here declares its built-ins."""

from patternlang.library import any_pattern, arranging, charts, light
from patternlang.library.declare import PEN_WORDS, RULES, VALUES
from patternlang.library.drawings import outlines, stimuli
from patternlang.library.grammars import deriving, pen_words, rewriting
from patternlang.library.grids import (
    automata,
    cell_names,
    fields,
    grid_measures,
    making,
    neighbors,
    pasting,
    transmission,
)
from patternlang.library.maps import gaps, inpainting, landscape, loading
from patternlang.library.trees import growing, shaping, tree_measures
from patternlang.library.values import chance, colors, lists, maths, shapes
from patternlang.library.verbs import (
    converting,
    painting,
    rasterizing,
    reading,
    removing,
    scattering,
    stamping,
)

FAMILIES = (
    any_pattern,
    arranging,
    painting,
    removing,
    stamping,
    reading,
    scattering,
    converting,
    rasterizing,
    growing,
    shaping,
    tree_measures,
    deriving,
    pen_words,
    rewriting,
    outlines,
    stimuli,
    light,
    making,
    fields,
    grid_measures,
    automata,
    pasting,
    cell_names,
    neighbors,
    loading,
    gaps,
    inpainting,
    landscape,
    transmission,
    charts,
    shapes,
    colors,
    maths,
    lists,
    chance,
)
"""The modules that declare built-ins, in the order of the reference. Each has a `TITLE`."""

__all__ = ["FAMILIES", "PEN_WORDS", "RULES", "VALUES"]
