"""The vocabulary. Importing a module here declares its built-ins."""

from patternlang.library import any_pattern, charts
from patternlang.library.declare import RULES, VALUES
from patternlang.library.drawings import outlines, stimuli
from patternlang.library.grids import automata, grid_measures, making, neighbors, transmission
from patternlang.library.maps import gaps, loading
from patternlang.library.trees import growing, tree_measures
from patternlang.library.values import chance, colors, lists, maths, shapes

FAMILIES = (
    any_pattern,
    growing,
    tree_measures,
    outlines,
    stimuli,
    making,
    grid_measures,
    automata,
    neighbors,
    loading,
    gaps,
    transmission,
    charts,
    shapes,
    colors,
    maths,
    lists,
    chance,
)

__all__ = ["FAMILIES", "RULES", "VALUES"]
