"""The vocabulary. Importing a module here declares its built-ins."""

from patternlang.library import chance, colors, drawings, general, maths, shapes, trees
from patternlang.library.declare import RULES, VALUES

FAMILIES = (general, trees, drawings, shapes, colors, maths, chance)

__all__ = ["FAMILIES", "RULES", "VALUES"]
