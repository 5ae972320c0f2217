"""Completion and help at a place, which `|` marks."""

import random

import pytest
from support import SPECS

from patternlang.editing import features, meanings, renaming
from patternlang.editing.analysis import Analysis
from patternlang.editing.completion import completions
from patternlang.formats.disk.files import Files
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, Source


def at(text):
    return Analysis(Source("a.pat", text.replace("|", "")), Files(Limits())), text.index("|")


@pytest.mark.parametrize(
    ("text", "present", "absent"),
    [
        ("|", "sprout noise polygon let", "grow vote when sin"),
        ("sprout\nrepeat 3 {\n  gr|", "grow branch", "vote inpaint"),
        ("noise\nrepeat 3 { |; vote 1 }", "vote become", "grow"),
        ("pattern p() { sprout; | }\npattern q() { }", "grow q", "vote"),
        ("sprout; branch |", "DBL= BRAS= when", "ST= sin grow"),
        ("sprout; branch DBL=2,\n  D|", "DDL=", "DBL="),
        ("let a = 1\nsprout; branch DBL=|\nlet b = 2", "a depth rand NT sin", "b count DDL= grow"),
        ("sprout; grow when or|", "order tip", "neighbor"),
        ("noise; become max(|", "cell count x_deg", "depth frequency"),
        ("noise; filter |", "frequency", "cell"),
        ("noise; vote |", "sweeps= moore", "cell"),
        ("sprout; record n=points(|)", "tip where=", "level"),
        ("scatter 9; |", "voronoi trace stamp clip", "grow contours paste"),
        ("noise; contours 0.5; stroke width=|", "level index nearest", "order"),
        ("scatter |", "count= within= spacing= along=", ""),
        ("let n = 1\nn = |", "n sin", "polygon"),
        ("let f(größe, b=[1, 2]) = 2 * |", "größe b depth cell", "polygon"),
        ("pattern p(size, n=2) { polygon | }", "size n", "cell"),
        ("pattern p(size, n=2) { }\np n=1, |", "size=", "n="),
        ("for k in 1..3 { polygon 3 }\nrecord a=[| for j in 1..2]", "sin", "k"),
        ('sprout; show "{|}"', "NT", "grow"),
        ('noise; inpaint method="|', "likeliest mean", "sin"),
        ("sprout; repeat until | { grow }", "NT stalled", "grow"),
        ("let a = 1\ngrammar g {\n  arm(h) -> turn(|)\n}", "h a rand", "cell forward"),
        ("grammar g {\n  arm(h) -> turn(1), |\n  leg -> flip\n}", "leg forward put", "grow sin"),
        ("polygon (3\nsprout; |", "grow", "sin"),
        ("sprout # gr|", "", "grow"),
        ("sprout # grow\n|", "grow", ""),
        ("let |", "", "sin sprout"),
        ("repeat |", "until sin", "when"),
        ("once |", "when", "until"),
        ("sprout; grow when |", "tip", "when"),
        ("polygon 3, |", "radius=", "edges="),
        ("polygon (|", "sin", "edges="),
        ("polygon max(\n  1 + 2\n  |\n)", "sin", "sprout"),
        ("record a=[1 for j in 1..2 if |", "j", ""),
        ("let f(a=max(1, q), b) = |", "a b", "q"),
        ('let size = 1; show "{|} wide"', "size", ""),
        ('show "\\{|"', "", "sin"),
        ("polygon 3; mirror ‘|’", "both", "sin"),
        ("pattern p(a,  # the first, or not\n  b) { }\np |", "a= b=", "or="),
        ("grammar g {\n  arm(n) when n > |\n}", "n rand", "forward"),
        ("grammar g {\n  # old; leg -> F\n  arm -> F\n  |", "arm", "leg forward"),
        ("grammar g { arm -> | }\ngrammar h { leg -> F }", "arm", "leg"),
    ],
)
def test_completion(text, present, absent):
    analysis, offset = at(text)
    found = {one.text for one in completions(analysis.source, analysis.files, offset)}
    assert not set(present.split()) - found and not set(absent.split()) & found


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sprout; branch D|BL=2", "distance from the segment's base"),
        ("sprout; branch D|BL=", "distance from the segment's base"),
        ("sprout; gr|ow ST=(", "grow DGT=6"),
        ("# How big.\nparam size = 3\npolygon si|ze", "# How big.\nparam size = 3"),
        ("let sin = 2; record a=si|n", "let sin = 2"),
        ("rep|eat 2 { }", "A loop"),
    ],
)
def test_hover(text, words):
    assert words in meanings.hover(*at(text)).markdown


@pytest.mark.parametrize(
    ("text", "active"),
    [
        ("sprout; branch DBT=1, DDL=|", "DDL=1"),
        ("polygon 3, |", "radius=1"),
        ("draw circle(0, [1, 2][0], |", "r"),
        ("let f(a, b=2) = a\nrecord v=f(1, |", "b=2"),
        ("sprout; grow when |", "when COND"),
        ("polygon 3, ph|ase=1", "phase"),
        ("pattern p(a, b) { }\np b=|", "b"),
        ('expect true, "n|=1"', "claim"),
    ],
)
def test_the_active_parameter(text, active):
    found = meanings.call_help(*at(text))
    assert found.label[slice(*found.parameters[found.active][:2])].startswith(active)


def test_renaming_takes_named_arguments_and_fields_and_no_namesake():
    text = 'let n = 1\npattern p(n|) { show "n={n}" }\np n=n'
    assert [span.start for span in renaming.places_to_rename(*at(text), "m")] == [20, 34, 42]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("let a| = 1; let b = 2", "b"),
        ("let a| = 1; let f(b) = a + b", "b"),
        ("let a| = 1; record r=a * pi", "pi"),
        ("let a| = 1", "repeat"),
        ("let a| = 1", "two words"),
        ("let a| = 1\npolygon a +", "b"),
        ("poly|gon 3", "b"),
        ('grammar g { X| -> "FX" }', "Y"),
    ],
)
def test_a_renaming_that_would_change_the_spec_is_refused(text, name):
    with pytest.raises(Fault):
        renaming.places_to_rename(*at(text), name)


def test_renaming_follows_a_new_value():
    analysis, offset = at("let |n = 1\nrepeat 3 { n = n + 1 }\npolygon n")
    assert len(renaming.places_to_rename(analysis, offset, "m")) == 4


def test_hover_shows_only_the_comments_that_belong_to_a_name():
    text = "# Far.\n\n# A ``` star.\npattern star(size) { polygon size }\nstar 3"
    pattern = meanings.hover(*at(text.replace("star 3", "st|ar 3"))).markdown
    assert pattern.startswith("````patternlang\n# A ``` star.\npattern star")
    argument = meanings.hover(*at(text.replace("size }", "si|ze }"))).markdown
    assert argument.startswith("```patternlang\npattern star")


def test_only_colours_get_swatches():
    analysis, _ = at(
        '|noise; transmit bsc(p=0.1, code="gray"); palette ["red", "#0f0"]; show "teal"'
    )
    assert [(span.text, rgba) for span, rgba in features.colors(analysis)] == [
        ('"red"', 0xFF0000FF),
        ('"#0f0"', 0x00FF00FF),
    ]


@pytest.mark.parametrize("name", [*SPECS][::6])
def test_no_place_in_a_cut_spec_raises(name):
    whole, chance = SPECS[name].read_text("utf-8"), random.Random(name)
    for _ in range(8):
        offset = chance.randrange(len(whole))
        text = whole[:offset] + whole[offset + chance.choice([0, 3, 40, 9999]) :]
        analysis = Analysis(Source("a.pat", text), Files(Limits(), SPECS[name].parent))
        assert all(analysis.place_of(message).end <= len(text) for message in analysis.diagnostics)
        completions(analysis.source, analysis.files, offset)
        meanings.hover(analysis, offset), meanings.call_help(analysis, offset)
        list(features.colors(analysis)), list(features.outline(analysis, analysis.statements))
