"""Productions with context against a literal rewriter, which searches the word symbol by symbol.

A word is a list of modules, each a name and its values. Every symbol draws a step whose length
spells out the module, so the tree shows the whole word.
"""

import random
from collections import Counter
from typing import NamedTuple

import numpy as np
import pytest
from support import SPECS, fault, run, said, value

import patternlang

NAMES = "abc+"
WITH_A_VALUE = "ab"
CODES = {"a": 100, "b": 200, "c": 300}


class Production(NamedTuple):
    before: list  # of (name, the name of its value or None)
    symbol: tuple
    after: list
    when: str
    items: list  # of (name, an expression or None)


def left_context(word, at, wanted, ignored):
    found = []
    for name, _ in reversed(wanted):
        while True:
            at -= 1
            if at < 0:
                return None
            if word[at][0] == "]":
                at = partner(word, at, -1)
            elif word[at][0] != "[" and word[at][0] not in ignored:
                break
        if word[at][0] != name:
            return None
        found.insert(0, word[at])
    return found


def right_context(word, at, wanted, ignored):
    found, opened = [], []
    for name, _ in wanted:
        if name == "]":
            at = partner(word, opened.pop(), 1)
        else:
            while True:
                at += 1
                if at == len(word):
                    return None
                if word[at][0] == "[" and name != "[":
                    at = partner(word, at, 1)
                elif word[at][0] not in ignored:
                    break
            if name == "[":
                opened.append(at)
        if word[at][0] != name:
            return None
        found.append(word[at])
    return found


def partner(word, at, way):
    depth = 0
    while True:
        depth += {"[": 1, "]": -1}.get(word[at][0], 0)
        if depth == 0:
            return at
        at += way


def computed(formula, values):
    return eval(formula, values)  # noqa: S307 (the formulas are made in this file)


def successor(word, at, productions, ignored):
    for before, symbol, after, when, items in productions:
        if symbol[0] != word[at][0]:
            continue
        left = left_context(word, at, before, ignored)
        right = right_context(word, at, after, ignored)
        if left is None or right is None:
            continue
        pairs = zip([*before, symbol, *after], [*left, word[at], *right], strict=True)
        values = {formal[1]: actual[1] for formal, actual in pairs if formal[1]}
        if computed(when or "True", values):
            return [(name, formula and computed(formula, values)) for name, formula in items]
    return [word[at]]


def rewritten(word, productions, ignored, rounds):
    for _ in range(rounds):
        word = [new for at in range(len(word)) for new in successor(word, at, productions, ignored)]
    return word


def steps_along(word):
    """Each step's start and end, as complex numbers. A sign turns by 90 degrees."""
    place, heading, saved, steps = 0, 1j, [], []
    for name, number in word:
        if name == "[":
            saved.append((place, heading))
        elif name == "]":
            place, heading = saved.pop()
        elif name == "+":
            heading *= 1j
        else:
            steps.append((place, place + heading * (CODES[name] + (number or 0))))
            place = steps[-1][1]
    return steps


def modules(chance, most, make, brackets, depth=0):
    some = []
    for _ in range(chance.randint(0, most)):
        if brackets and depth < 2 and chance.random() < 0.25:
            inside = modules(chance, 2, make, brackets, depth + 1) or [make()]
            some += [("[", None), *inside, ("]", None)]
        else:
            some.append(make())
    return some


def random_production(chance, ignored):
    formals = []

    def formal(name, must_read=False):
        if name not in WITH_A_VALUE or not (must_read or chance.random() < 0.7):
            return name, None
        formals.append(f"v{len(formals)}")
        return name, formals[-1]

    def neighbor():
        return formal(chance.choice([name for name in NAMES if name not in ignored]))

    def item():
        name = chance.choice(NAMES)
        terms = [*chance.sample(formals, min(len(formals), 2)), str(chance.randint(0, 3))]
        return name, f"({' + '.join(terms)}) % 7" if name in WITH_A_VALUE else None

    symbol = formal(chance.choice(NAMES), must_read=True)
    before = modules(chance, chance.choice([0, 1, 1, 2]), neighbor, brackets=False)
    after = modules(chance, chance.choice([0, 1, 1, 2]), neighbor, brackets=True)
    when = f"{chance.choice(formals)} < 4" if formals and chance.random() < 0.4 else ""
    return Production(before, symbol, after, when, modules(chance, 3, item, brackets=True))


def as_text(some):
    """Modules as a grammar has them, with signs in quotes."""
    texts = []
    for name, inside in some:
        if name == "+":
            texts.append('"+"')
        else:
            texts.append(name if inside is None else f"{name}({inside})")
    return ", ".join(texts).replace("[, ", "[").replace(", ]", "]")


def spec_for(axiom, productions, ignored, rounds):
    lines = [f"start -> {as_text(axiom)}"]
    for before, symbol, after, when, items in productions:
        line = as_text([symbol])
        if before:
            line = f"{as_text(before)} < {line}"
        if after:
            line += f" > {as_text(after)}"
        if when:
            line += f" when {when}"
        lines.append(f"{line} -> {as_text(items)}")
    lines += ["draw a(n) -> forward(100 + n)", "draw b(n) -> F(200 + n)", "draw c -> F(300)"]
    return "grammar g {\n" + "\n".join(lines) + f'\n}}\nderive g, {rounds}, ignore="{ignored}"'


def steps_of(tree):
    if tree.kind != "tree":
        return []
    places = tree.x + 1j * tree.y
    return [(places[parent], places[n]) for n, parent in enumerate(tree.parent) if parent >= 0]


def test_random_grammars_give_the_word_of_the_literal_rewriter():
    chance = random.Random(0)
    context_mattered = 0
    for _ in range(250):
        ignored = chance.choice(["", "", "+", "c", "+a"])
        productions = [random_production(chance, ignored) for _ in range(chance.randint(1, 8))]

        def module():
            name = chance.choice(NAMES)
            return name, chance.randint(0, 6) if name in WITH_A_VALUE else None

        axiom = modules(chance, 25, module, brackets=True)
        rounds = chance.randint(1, 4)
        word = rewritten(axiom, productions, ignored, rounds)
        spec = spec_for(axiom, productions, ignored, rounds)
        assert steps_of(run(spec).pattern) == steps_along(word), spec
        free = [one for one in productions if not (one.before or one.after)]
        context_mattered += word != rewritten(axiom, free, ignored, rounds)
    assert context_mattered > 100


def lengths(productions, options):
    return run(f"grammar g {{ {productions} }}; derive g, {options}").pattern.length[1:].tolist()


@pytest.mark.parametrize(
    ("heading", "fits"),
    [
        ('"BC" < S > "G[H]M"', True),
        ("B, C < S > G, [H], M", True),
        ('"ABC" < S > "GM"', True),
        ('S > "G[HIL]"', True),
        ('S > "G[HI[J]L]MNO"', True),
        ('"DE" < S', False),
        ('S > "GH"', False),
        ('S > "G[I]"', False),
        ('S > "GMNOA"', False),
        ('S > "[G]"', False),
    ],
)
def test_the_books_example_of_a_context_among_branches(heading, fits):
    rules = f'start -> "FABC[DE][SG[HI[JK]L]MNO]A"; {heading} -> forward(2)'
    assert lengths(rules, "1") == ([1, 2] if fits else [1])


def test_a_signal_goes_up_into_every_branch_and_down_only_the_axis():
    looks = "draw a -> forward(1); draw b -> forward(2)"
    up = f'start -> "b[+a]a[-a]a[+a]a"; b < a -> b; {looks}'
    assert lengths(up, '2, ignore="+-"') == [2, 2, 2, 2, 2, 1, 1]
    down = f'start -> "a[+a]a[-a]a[+a]b"; a > b -> b; {looks}'
    assert lengths(down, '2, ignore="+-"') == [1, 1, 2, 1, 2, 1, 2]


def test_the_fourth_bead_is_red():
    spec = """grammar signal {
      start -> "baaaaaaa"
      b < a -> b
      b -> a
      draw a -> put(circle(0, 0, 0.4)), skip(1)
      draw b -> put(circle(0, 0, 0.4), fill="crimson"), skip(1)
    }
    derive signal, 3"""
    fills = [contour.fill for contour in run(spec).pattern.contours]
    assert fills == [0, 0, 0, 0xDC143CFF, 0, 0, 0, 0]


def test_the_books_parametric_context():
    rules = """start -> A(4), B(5), C(6)
      A(x) < B(y) > C(z) when x + y + z > 10 -> F((x + y) / 2), F((y + z) / 2)"""
    assert lengths(rules, "1") == [4.5, 5.5]


def test_hogewegs_plant_is_the_literal_one():
    table = {"001": "1[+F1F1]", "101": "1F1", "010": "1", "011": "1"}
    productions = [Production([], (old, None), [], "", [(new, None)]) for old, new in ("+-", "-+")]
    for a, b, c in (f"{n:03b}" for n in range(8)):
        items = [(sign, None) for sign in table.get(a + b + c, "0")]
        productions.append(Production([(a, None)], (b, None), [(c, None)], "", items))
    word = rewritten([(sign, None) for sign in "F1F1F1"], productions, "+-F", 30)
    letters = "".join(sign for sign, _ in word if not sign.isdigit())
    wanted = run(f'grammar g {{ start -> "{letters}" }}; derive g, 0, angle=22.5').pattern
    made = patternlang.run_file(SPECS["classics/hogeweg"]).pattern
    assert np.array_equal(made.array(), wanted.array())


def test_the_cell_types_of_anabaena_are_fibonaccis_numbers():
    rules = """start -> ar; ar -> al, br; al -> bl, ar; br -> ar; bl -> al
      draw ar -> F(4); draw al -> F(3); draw br -> F(2); draw bl -> F(1)"""
    # a_r, then a_l b_r, then b_l a_r a_r, then a_l a_l b_r a_l b_r.
    assert lengths(rules, "3") == [3, 3, 2, 3, 2]
    cells = Counter(lengths(rules, "20"))
    assert (cells[4] + cells[3], cells[2] + cells[1]) == (10946, 6765)


def test_the_heterocysts_of_anabaena_are_where_the_books_equations_put_them():
    cells = [(0, 0, 900), (4, 1, 900), (0, 0, 900)]
    for _ in range(200):
        grown = []
        for n, (s, t, c) in enumerate(cells):
            if t and s >= 6:
                longer = s * 2 / 3 if t == 1 else s / 3
                shorter = s / 3 if t == 1 else s * 2 / 3
                grown += [(longer, 2, c), (shorter, 1, c)]
            elif t and (s > 3.9 or c > 0.4):
                grown.append((s + 0.1, t, c + (cells[n - 1][2] + cells[n + 1][2] - 3 * c) / 4))
            else:
                grown.append((0, 0, 900))
        cells = grown
    text = SPECS["classics/anabaena"].read_text("utf-8").partition("pattern grown")[0]
    beads = run(f"{text}derive filament, 200").pattern.contours
    assert [bead.fill == 0xFF8C00FF for bead in beads] == [t == 0 for _, t, _ in cells]
    assert [np.ptp(bead.points[:, 0]) for bead in beads] == pytest.approx(
        [s or 6 for s, _, _ in cells]
    )


def test_with_no_number_of_rounds_it_goes_on_until_nothing_changes():
    spec = 'grammar g { start -> "baaaa"; b < a -> b; draw b -> F }; derive g'
    assert value("total_length()", spec) == 5


def test_a_symbol_that_waits_gets_a_new_chance_in_each_round():
    rules = 'start -> n(0); n(k) when k < 11 -> n(k + 1), n(k + 1); n(k) -> "ba"'
    rules += "; b < a when rand < 0.25 -> F"
    for tries in (1, 4):
        share = len(lengths(rules, 12 + tries)) / 2048
        assert share == pytest.approx(1 - 0.75**tries, abs=4 * 0.5 / 2048**0.5)


def test_a_step_that_has_waited_for_its_context_is_the_younger_for_it():
    spec = 'grammar g { start -> "baaaa"; b < a -> forward(1), b }; derive g, 4'
    assert value("values(age, index > 0)", spec) == [3, 2, 1, 0]


def test_a_symbol_that_is_dropped_is_nobodys_neighbour():
    rules = "start -> b, [zoom(0.1), c], wide; wide -> zoom(0.1), c, zoom(10), a; b < a -> F"
    assert lengths(f"{rules}; c -> c", "3, smallest=0.5") == [1]


def test_context_passes_over_pen_words_and_braces_and_long_names_that_are_ignored():
    rules = 'start -> b, turn(5), "{", leaf, "}", a; b < a -> F; draw leaf -> ""'
    assert lengths(rules, '1, ignore=["leaf"]') == [1]
    assert "has found its context" in said(f"grammar g {{ {rules} }}; derive g, 1")


def test_a_context_can_read_colours_and_points():
    rules = (
        'start -> a("red", [1, 2]), b, a("blue", [3, 4]), b; a(c, p) < b -> pen(color=c), F(p[1])'
    )
    tree = run(f"grammar g {{ {rules} }}; derive g, 1").pattern
    assert tree.length[1:].tolist() == [2, 4]
    assert tree.color[1:].tolist() == [0xFF0000FF, 0x0000FFFF]


@pytest.mark.parametrize(
    ("rules", "rounds", "limit"),
    [
        ('start -> "aaa"; a < a -> "aa"', "", "symbols"),
        ('start -> "ba"; b < a -> b; b -> a; a > b -> b', "", "generations"),
        ('start -> "b", n(0); n(k) when k < 12 -> n(k + 1), n(k + 1); b > n -> b', "", "items"),
        ("start -> a; draw a -> F, a", ", 1", "generations"),
    ],
)
def test_a_grammar_that_never_ends_is_refused(rules, rounds, limit):
    limits = {"symbols": 100_000, "generations": 200, "items": 300_000}
    assert f"`{limit}` limit" in fault(f"grammar g {{ {rules} }}; derive g{rounds}", limits=limits)
