"""The rules for any pattern: `figure`, `show`, `record`, `expect` and the names of a run."""

import pytest
from support import fault, run, said, value

import patternlang


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ('title="A"', "A"),
        ("columns=3", 3),
        ('background="red"', 0xFF0000FF),
        ("extent=4", (-2, -2, 2, 2)),
        ("extent=[6, 2]", (-3, -1, 3, 1)),
        ("extent=circle(5, 1, 2)", (3, -1, 7, 3)),
        ("same_scale=true", True),
        ("dpi=72", 72),
        ("dpi=1", 1),
        ("dpi=10000", 10000),
        ("ppd=0.01", 0.01),
        ("ppd=100000", 100000),
        ("fps=0.01", 0.01),
        ("fps=1000", 1000),
        ("colors=256", 256),
        ("fps=0.5", 0.5),
        ("loop=false", False),
        ("colors=2", 2),
        ("range=[-1, 3]", (-1, 3)),
        ("view=[30, 10]", (30, 10)),
        ("stereo=true", "parallel"),
        ("stereo=false", ""),
        ('stereo="crossed"', "crossed"),
        ('gamma="srgb"', "srgb"),
        ('gamma="linear"', 1),
        ('gamma="2.2"', 2.2),
        ("gamma=0.2", 0.2),
        ("gamma=5", 5),
        ("bits=8", 8),
        ("bits=16", 16),
        ("dither=true", True),
        ("lossless=true", True),
        ("flicker=true", True),
    ],
)
def test_a_setting_reaches_the_figure_and_stays(setting, expected):
    figure = run(f"figure {setting}; figure size=100").figure
    assert getattr(figure, setting.partition("=")[0]) == expected


@pytest.mark.parametrize(
    "setting",
    [
        "columns=0",
        "extent=[1, 1e-10]",
        "extent=path([[1, 5], [1, 9]])",
        "extent=path([[5, 1], [9, 1]])",
        "dpi=0.5",
        "dpi=10001",
        "ppd=0.009",
        "ppd=100001",
        "fps=0.009",
        "fps=1001",
        "colors=1",
        "colors=257",
        "colors=2.5",
        "range=[1, 1]",
        "range=[2, 1]",
        "range=[1, 2, 3]",
        "view=[1, 2, 3]",
        'gamma="bright"',
        "gamma=0.19",
        "gamma=5.1",
        "bits=12",
    ],
)
def test_a_setting_out_of_its_range_is_refused(setting):
    assert f"`{setting.partition('=')[0]}` must be" in fault(f"figure {setting}")


def test_a_white_background_that_was_asked_for_is_told_from_the_default():
    assert run('figure background="white"').figure.background_given
    assert not run('figure title="A"').figure.background_given


@pytest.mark.parametrize(
    ("before", "after", "is_told"),
    [
        ("", "gamma=2", True),
        ("", 'gamma="srgb"', False),
        ("", "dpi=72", False),
        ("figure gamma=2", "gamma=2", False),
        ("figure gamma=2", 'gamma="srgb"', True),
    ],
)
def test_another_gamma_after_light_was_computed_is_told_of(before, after, is_told):
    notes = said(f"{before}\nrecord level=level_for(0.5)\nfigure {after}")
    assert ("computed before `gamma` was set" in notes) == is_told


def test_panels_keep_the_pattern_as_it_was():
    panels = run('polygon 3; show "first"; clear; polygon 4; show').panels
    assert [panel.caption for panel in panels] == ["first", ""]
    assert panels[0].pattern.digest == run("polygon 3").pattern.digest
    assert panels[1].pattern.digest == run("polygon 4").pattern.digest


@pytest.mark.parametrize(
    "rule",
    [
        'show "{uniform()}"',
        'figure title="{uniform()}"',
        "record v=uniform()",
        "expect uniform() < 1",
    ],
)
def test_a_rule_that_only_looks_on_shifts_no_draw(rule):
    draw = "let drawn = uniform()"
    assert value("drawn", f"{rule}; {draw}") == value("drawn", draw)


@pytest.mark.parametrize(
    ("rule", "limit"), [("show", "panels"), ("record v=1", "records"), ("expect true", "records")]
)
def test_outputs_count_towards_their_limits(rule, limit):
    assert run(f"repeat 2 {{ {rule} }}", limits={limit: 2}).ok
    assert f"`{limit}` limit" in fault(f"repeat 3 {{ {rule} }}", limits={limit: 2})


def test_record_needs_a_column():
    assert "nothing to record" in fault("record")


def test_a_failed_claim_shows_each_compared_value_once():
    spec = 'let a = 2; let b = "x"\nexpect a   / 3 > 1 or b == "y" or b == "z"\nexpect a > 1, "in words"'
    failed, held = patternlang.run(spec).expectations
    assert (failed.claim, failed.holds) == ('a   / 3 > 1 or b == "y" or b == "z"', False)
    assert failed.values == ("a / 3 = 0.66666667", 'b = "x"')
    assert (held.claim, held.holds) == ("in words", True)


def test_a_run_knows_its_seed_and_item():
    assert run("record s=seed, i=item", seed=7, item=4).records == [{"s": 7, "i": 4}]


def test_step_looks_past_a_for_loop():
    records = run("repeat 2 { for k in 1..2 { record step=step } }").records
    assert [row["step"] for row in records] == [0, 0, 1, 1]
    assert "no value outside a `repeat`" in fault(
        "let now() = step; for k in 1..2 { record v=now() }"
    )


def test_the_attempts_limit_allows_so_many_attempts():
    made = []
    for limit in range(1, 60):
        try:
            run("require uniform() < 0.2", seed=1, limits={"attempts": limit})
        except patternlang.SpecError as error:
            made.append(error.hints[0])
        else:
            break
    # Each attempt that the limit adds is a new draw, which the hint shows.
    assert len(set(made)) == len(made) > 0
    assert all(float(hint.removeprefix("in the last, uniform() = ")) >= 0.2 for hint in made)
