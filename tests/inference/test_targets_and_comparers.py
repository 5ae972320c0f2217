"""What may be a spec or a target, and how the one is compared with the other."""

import math
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import run

import patternlang
from patternlang.formats.trees import swc_reading
from patternlang.inference import comparing, ranking, targets
from patternlang.inference.picture_summaries import GridSummarizer, PictureSummarizer
from patternlang.inference.targets import Target
from patternlang.inference.tree_summaries import TreeSummarizer
from patternlang.inference.vein_summaries import VeinSummarizer
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.patterns.grid import Grid

pytestmark = pytest.mark.usefixtures("folder")

BAR = Grid(np.pad(np.ones((1, 12), np.uint8), 4), 2)
MAKES = {
    "tree": "sprout; fan 2",
    "grid": "noise 8",
    "drawing": "polygon 3",
    "chart": "plot [1], [2]",
}


def read(given):
    return targets.read(given, Limits())


def packed_bits(data):
    return 8 * min(len(data), len(zlib.compress(data, 9, wbits=-15)))


def refusal(function, *arguments):
    with pytest.raises(Fault) as raised:
        function(*arguments)
    return [raised.value.message, *raised.value.hints]


def infer(specs, to, **options):
    return patternlang.infer(specs, to, runs=60, jobs=1, **options)


@pytest.mark.parametrize("given", [{"n": 2}, [{"n": 2}]])
def test_records_as_a_target(given):
    assert read(given) == ("the wanted records", None, [{"n": 2}], 8 * len("[{'n': 2}]"), set())


def test_a_grid_is_sized_as_its_npy_file():
    np.save("bar.npy", BAR.cells)
    assert read(BAR) == ("the target", BAR, [], packed_bits(Path("bar.npy").read_bytes()), set())


def test_a_result_stands_for_its_pattern():
    result = run(MAKES["tree"])
    assert read(result) == read(result.pattern)
    assert read(result).pattern is result.pattern


@pytest.mark.parametrize("kind", ["drawing", "chart"])
def test_other_patterns_are_no_targets(kind):
    assert refusal(read, run(MAKES[kind])) == [
        "a target is a file, a tree, a grid or some records",
        "for a drawing, `rasterize` it",
    ]


@pytest.mark.parametrize(
    ("name", "content"), [("a.csv", b"n,m\n2,3\n"), ("a.TSV", b"n\tm\n2\t3\n")]
)
def test_a_table_as_a_target(name, content):
    Path(name).write_bytes(content)
    path = Path(name).resolve()
    assert read(str(path)) == (name, None, [{"n": 2, "m": 3}], packed_bits(content), {path})


def test_any_other_file_is_loaded():
    Image.fromarray(BAR.cells * 255).save("bar.png")
    path = Path("bar.png").resolve()
    target = read(path)
    assert target._replace(pattern=None) == (
        ("bar.png", None, [], packed_bits(path.read_bytes()), {path})
    )
    assert np.array_equal(target.pattern.cells > 0, BAR.cells > 0)


def test_a_file_that_cannot_be_loaded_is_refused_without_a_place():
    Path("broken.png").write_bytes(b"no picture")
    with pytest.raises(Fault, match=r"broken\.png") as raised:
        read("broken.png")
    assert raised.value.line is None


def test_the_notes_on_loading_a_target_come_with_the_inference():
    first, second = (Image.fromarray(cells * 255) for cells in (BAR.cells, 1 - BAR.cells))
    first.save("two.gif", save_all=True, append_images=[second])
    (note,) = run('load "two.gif"').notes
    (inference,) = infer("noise 20", "two.gif")
    assert inference.notes == ["; ".join([note.message, *note.hints])]


@pytest.mark.parametrize(
    ("target", "made", "summarizer"),
    [
        ("tree", "tree", TreeSummarizer),
        ("grid", "tree", VeinSummarizer),
        ("grid", "grid", GridSummarizer),
        ("grid", "drawing", PictureSummarizer),
        ("grid", "chart", None),
        ("tree", "grid", None),
        ("tree", "drawing", None),
    ],
)
def test_what_is_compared_with_what(target, made, summarizer):
    wanted = read(BAR if target == "grid" else run(MAKES[target]))
    example = run(MAKES[made])
    if summarizer is None:
        (message,) = refusal(comparing.comparer, wanted, example)
        assert made in message.partition("cannot be compared")[0]
        assert target in message.partition("cannot be compared")[2]
    else:
        comparer = comparing.comparer(wanted, example)
        assert (type(comparer.summarizer), comparer.kind) == (summarizer, made)
        assert comparer.wanted == comparer.summarizer.of(wanted.pattern)
        assert list(comparer.summaries(example)) == list(comparer.wanted)


def test_a_grid_is_not_compared_with_scattered_points():
    Path("points.csv").write_text("x,y,value\n0,0,1\n1,2,3\n", "utf-8")
    example = run('load "points.csv"')
    assert example.pattern.kind == "scatter"
    assert "cannot be compared" in refusal(comparing.comparer, read(BAR), example)[0]


@pytest.mark.parametrize("later", ["tree", "drawing"])
def test_every_run_must_make_the_same_kind(later):
    comparer = comparing.comparer(read(BAR), run(MAKES["grid"]))
    (message,) = refusal(comparer.summaries, run(MAKES[later]))
    assert message.startswith(f"this run makes a {later}")
    assert message.endswith("where the first made a grid")


def test_a_drawing_is_measured_alone_at_256_pixels():
    plain = run('figure background="navy"; polygon 3; fill "gold"')
    busy = run('figure title="Two", background="navy"; polygon 3; show "a"; fill "gold"; show "b"')
    alone = comparing.drawn_alone(busy, 256)
    assert np.array_equal(alone.cells, plain.styled(256).image().convert("RGB"))
    assert comparing.comparer(read(BAR), busy).summaries(busy) == PictureSummarizer().of(alone)


@pytest.mark.parametrize("grown", [None, 2, 3])
@pytest.mark.parametrize("wanted", [None, 2, 3])
def test_an_axon_is_noted_if_only_the_target_has_one(wanted, grown):
    def tree(kind):
        if kind is None:
            return run("sprout").pattern
        return swc_reading.read(f"1 3 0 0 0 1 -1\n2 {kind} 0 4 0 1 1", Limits())

    with notes.collected() as lines:
        comparing._summarizer(tree(wanted), tree(grown))
    assert ["grows no axon" in line for line in lines] == [True] * (wanted == 2 and grown != 2)


def test_only_finite_numbers_are_compared_and_repeats_are_counted():
    records = [
        {"n": 1, "word": "oak", "empty": "", "gap": math.nan, "none": None},
        {"n": math.inf, "list": [1], "nothing": []},
        {"n": 2.5, "m": 0},
        {"n": 4},
    ]
    with notes.collected() as lines:
        comparer = comparing.comparer(read(records), run("polygon 3"))
    assert comparer.wanted == {"n": 1, "n (2)": 2.5, "m": 0, "n (3)": 4}
    assert lines == ["only numbers are compared, so list and word are left out"]


def test_a_target_needs_a_number():
    assert refusal(comparing.comparer, Target("a.csv", None, [{"n": ""}], 8), run("polygon 3")) == [
        "a.csv holds no numbers",
        "give a line of names, and under it a line of values",
    ]


@pytest.mark.parametrize(
    ("recorded", "hint"),
    [("lenght=1", "did you mean `lenght`?"), ('length="long"', "add `record length=...`")],
)
def test_a_spec_must_record_every_wanted_number(recorded, hint):
    found = refusal(infer, f"record n=1, {recorded}", {"n": 1, "length": 1})
    assert found == ["the spec records no number for `length`", hint]


def test_there_must_be_a_spec():
    assert refusal(infer, [], {"n": 1}) == ["there is no spec to fit"]


@pytest.mark.parametrize("given", ["my spec", Path("my spec"), patternlang.Spec("record n=1")])
def test_a_spec_may_be_a_file_of_any_name_or_be_open_already(given):
    Path("my spec").write_text("record n=1", "utf-8")
    (inference,) = infer(given, {"n": 1})
    assert inference.text == "record n=1"


def test_one_word_names_an_example_or_else_is_a_spec():
    assert Path(ranking._opened("classics/koch").program.source.name).stem == "koch"
    assert ranking._opened("sprout").program.source.text == "sprout"


@pytest.mark.parametrize("given", ["absent.pat", "an absent.pat", Path("absent")])
def test_a_missing_file_is_not_taken_for_a_spec(given):
    with pytest.raises(patternlang.SpecError, match="absent") as raised:
        ranking._opened(given)
    assert raised.value.line is None


@pytest.mark.parametrize("options", [{"free": ["sizes"]}, {"params": {"sizes": 1}}])
def test_the_first_spec_words_the_fault_of_a_name_that_none_has(options):
    specs = ["param size = 1; record n=size", "param other = 1; record n=other"]
    with pytest.raises(patternlang.SpecError, match="did you mean `size`"):
        infer(specs, {"n": 1}, **options)


def test_no_names_leave_nothing_free():
    (inference,) = infer("param k = 1 in 1..3; record n=k", {"n": 1}, free=[])
    assert inference.params == {}


def test_the_target_is_read_within_the_first_specs_limits(monkeypatch):
    seen = []
    monkeypatch.setattr(targets, "read", lambda _, limits: seen.append(limits) or wanted)
    wanted = Target("a", None, [{"n": 1}], 8)
    specs = [patternlang.Spec("record n=1") for _ in range(2)]
    infer(specs, "a")
    assert seen[0] is specs[0].program.files.limits


@pytest.mark.parametrize(
    ("kinds", "target", "is_noted"),
    [
        (["grid", "tree"], BAR, True),
        (["grid", "grid"], BAR, False),
        (["grid", "tree"], {"n": 1}, False),
    ],
)
def test_scores_on_different_measures_are_noted_with_the_first_spec(kinds, target, is_noted):
    specs = [
        patternlang.Spec(f"{MAKES[kind]}; record n=1", name=name)
        for name, kind in zip("ab", kinds, strict=True)
    ]
    note = "specs that make different kinds of pattern are scored on different measures"
    found = {inference.spec: inference.notes for inference in infer(specs, target)}
    assert found == {"a": [note] * is_noted, "b": []}
