"""The vocabulary. Importing a module here declares its built-ins."""

from patternlang.library import (
    automata,
    chance,
    channels,
    charts,
    colors,
    drawings,
    gaps,
    general,
    grids,
    lists,
    maths,
    neighbors,
    pictures,
    shapes,
    stimuli,
    textures,
    tree_measures,
    trees,
)
from patternlang.library.declare import RULES, VALUES

FAMILIES = (
    general,
    trees,
    tree_measures,
    drawings,
    stimuli,
    grids,
    textures,
    automata,
    neighbors,
    pictures,
    gaps,
    channels,
    charts,
    shapes,
    colors,
    maths,
    lists,
    chance,
)

__all__ = ["FAMILIES", "RULES", "VALUES"]
