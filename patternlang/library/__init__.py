"""The vocabulary. Importing a module here declares its built-ins."""

from patternlang.library import (
    automata,
    chance,
    charts,
    colors,
    drawings,
    general,
    grids,
    maths,
    shapes,
    textures,
    trees,
)
from patternlang.library.declare import RULES, VALUES

FAMILIES = (
    general,
    trees,
    drawings,
    grids,
    textures,
    automata,
    charts,
    shapes,
    colors,
    maths,
    chance,
)

__all__ = ["FAMILIES", "RULES", "VALUES"]
