"""Quick fixes, which come from what a hint carries and not from its wording."""

import pickle

import pytest

import patternlang
from patternlang.api.tools import for_its_user
from patternlang.editing.fixes import replacement
from patternlang.messages.errors import Diagnostic, Source, Span, Suggestion


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        ("sprout; grw", "grow"),
        ("polygon 3, raduis=2", "radius"),
        ("pattern p(size) { }; p sise=1", "size"),
        ("let size = 3; polygon sise", "size"),
        ("record v=sine(1)", "sin"),
        ("polygon 3; fill red", '"red"'),
        ('polygon 3; fill "Tomatoe"', '"tomato"'),
        ("polygon 3; mirror 'boht'", '"both"'),
        ("grammar g { a -> rotate(1) }", "turn"),
        ("grammar g { a -> forwrd(1) }", "forward"),
        ('let c = "tomatoe"; polygon 3; fill c', None),
        ("repat 3 { }", None),
        ("polygon 1", None),
    ],
)
def test_the_fix_for_a_mistake(text, fix):
    assert replacement(patternlang.check(text)[0]) == fix


def test_the_fix_for_a_path_keeps_its_folder(folder):
    (folder / "lib").mkdir()
    (folder / "lib" / "parts.pat").write_text("")
    (mistake,) = patternlang.check('use "lib/prats.pat"')
    assert replacement(mistake) == '"lib/parts.pat"'


def test_the_wording_does_not_matter():
    span = Span(Source("a", "grw"), 0, 3)
    assert replacement(Diagnostic("", span, (Suggestion("try this", "grw", "grow"),))) == "grow"
    assert replacement(Diagnostic("", span, ("did you mean `grow`?",))) is None


def test_a_suggestion_is_a_string_to_users():
    (mistake,) = patternlang.check("sprout; grw")
    assert repr(mistake.hints) == "('did you mean `grow`?',)"
    assert for_its_user(mistake).hints == ("did you mean `grow`?",)
    copy = pickle.loads(pickle.dumps(mistake))
    assert copy == mistake
    assert replacement(copy) == "grow"
