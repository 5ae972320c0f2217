"""Draws a seeded sample of Cosmic Ray's mutants."""

import difflib
import random
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code


class Mutant(NamedTuple):
    """One change: the `occurrence`-th place in a file at which an operator can act."""

    file: str
    line: int
    operator: str
    occurrence: int

    @property
    def package(self):
        return self.file.split("/")[1]

    def applied_to(self, source):
        return mutate_code(source, plugins.get_operator(self.operator)(), self.occurrence)

    def diff(self, source):
        before = source.splitlines()
        after = self.applied_to(source).splitlines()
        lines = list(difflib.unified_diff(before, after, n=0, lineterm=""))
        return "\n".join(lines[3:])


def sample(root, packages, count, seed):
    """Choose `count` places in the packages, all alike, and one of the mutants at each.

    Choosing among all mutants instead would favour arithmetic, since each sign has eleven
    replacements, and most of those only crash.
    """
    places = []
    for package in packages:
        for path in sorted((root / "patternlang" / package).rglob("*.py")):
            places += _places_in(root, path)
    chance = random.Random(seed)
    return [chance.choice(place) for place in chance.sample(places, count)]


def _places_in(root, path: Path):
    """Return, for each place in a file that can be mutated, the mutants there."""
    file = path.relative_to(root).as_posix()
    nodes = list(ast_nodes(get_ast(path.read_text("utf-8"))))
    places = defaultdict(list)
    for name in plugins.operator_names():
        operator_class = plugins.get_operator(name)
        if operator_class.arguments():
            continue
        operator = operator_class()
        occurrence = 0
        for node in nodes:
            for start, end in operator.mutation_positions(node):
                if not _is_only_a_type(node) and not _is_a_parameters_star(node):
                    places[start, end].append(Mutant(file, start[0], name, occurrence))
                occurrence += 1
    return list(places.values())


def _is_a_parameters_star(node):
    """Whether a node is the `*` among a function's parameters, which no other sign can replace."""
    return node == "*" and node.parent.type in ("parameters", "typedargslist")


def _is_only_a_type(node):
    """Whether a node is the `|` of an annotation, where a change is for mypy to find."""
    if getattr(node, "value", None) != "|":
        return False
    while node.parent is not None:
        before = node.get_previous_sibling()
        is_after_a_colon = before == ":" and node.parent.type in ("tfpdef", "annassign")
        if before == "->" or is_after_a_colon:
            return True
        node = node.parent
    return False
