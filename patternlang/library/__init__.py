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
    maths,
    pictures,
    shapes,
    stimuli,
    textures,
    trees,
)
from patternlang.library.declare import RULES, VALUES

FAMILIES = (
    general,
    trees,
    drawings,
    stimuli,
    grids,
    textures,
    automata,
    pictures,
    gaps,
    channels,
    charts,
    shapes,
    colors,
    maths,
    chance,
)

__all__ = ["FAMILIES", "RULES", "VALUES"]
