"""Light, spectra and keyed chance, measured in the written files and against other libraries."""

from pathlib import Path

import numpy as np
import png
import pytest
from support import SPECS, fault, pixels, run, value

import patternlang

DISPLAYS = {
    "linear": lambda level: level,
    "2.2": lambda level: level**2.2,
    "srgb": lambda level: np.where(
        level <= 0.04045, level / 12.92, ((level + 0.055) / 1.055) ** 2.4
    ),
}
EACH_DISPLAY = pytest.mark.parametrize("gamma", DISPLAYS)


def written(spec, **options):
    """The levels in the PNG, from 0 to 1, as another reader finds them; and its depth."""
    run(spec, **options).save("a.png")
    width, height, rows, facts = png.Reader(bytes=Path("a.png").read_bytes()).asDirect()
    return np.array([*rows]).reshape(height, width, -1) / (2 ** facts["bitdepth"] - 1), facts[
        "bitdepth"
    ]


def luminance(levels, gamma):
    light = DISPLAYS[gamma](levels)
    return light[..., :3] @ [0.2126, 0.7152, 0.0722] if light.shape[2] > 2 else light[..., 0]


def shipped(name, **params):
    return patternlang.run_file(SPECS[name], params=params)


@EACH_DISPLAY
def test_matched_fractals_give_the_same_light(folder, gamma):
    for item in range(4):
        result = patternlang.run_file(
            SPECS["miyashita/matching"], item=item, params={"gamma": gamma}
        )
        result.save("a.png")
        total = luminance(pixels("a.png") / 255, gamma).sum() * (2.16 / 512) ** 2
        assert total / result.records[0]["area"] == pytest.approx(0.25, abs=0.004)


@EACH_DISPLAY
def test_a_half_covered_pixel_gives_half_the_light(folder, gamma):
    levels, _ = written(
        f'figure size=20, extent=2, background="black", gamma="{gamma}"; draw rect(-1, -1, 1.05, 2), fill="white"'
    )
    assert luminance(levels, gamma)[10, 9:12] == pytest.approx([1, 0.5, 0], abs=0.006)


@EACH_DISPLAY
def test_many_small_dots_give_the_light_of_their_area(folder, gamma):
    dots = (
        'for a in 0..24 { for b in 0..24 { draw circle(a - 12.1, b - 11.8, 0.2), fill="white" } }'
    )
    levels, _ = written(f'figure size=90, extent=26, background="black", gamma="{gamma}"; {dots}')
    assert luminance(levels, gamma).mean() == pytest.approx(625 * np.pi * 0.04 / 26**2, rel=0.01)


@EACH_DISPLAY
@pytest.mark.parametrize("by", ["michelson", "rms"])
def test_contrast_and_luminance_are_as_set(folder, gamma, by):
    spec = f'figure gamma="{gamma}", bits=16; blank 64; become rand^2; set_contrast 0.3, "{by}"; set_luminance 0.2'
    levels, depth = written(spec)
    light = luminance(levels, gamma)
    found = (
        light.std() / light.mean() if by == "rms" else np.ptp(light) / (light.max() + light.min())
    )
    assert (depth, found, light.mean()) == pytest.approx((16, 0.3, 0.2), abs=1e-4)
    assert value(f'contrast("{by}")', spec) == pytest.approx(0.3)


def test_a_contrast_beyond_the_display_is_refused_or_said():
    spec = 'figure gamma="linear"; blank 64; become randn; set_contrast 0.8, "rms"'
    assert "beyond black or white" in fault(spec)
    assert any("clipped" in note.message for note in run(f"{spec}, clip=true").notes)


def test_the_contrast_of_a_drawing():
    spec = (
        'figure gamma="linear", extent=2, background="#333"; draw rect(-1, -1, 1, 2), fill="#999"'
    )
    assert value('[contrast(whole=true), contrast("rms", whole=true)]', spec) == pytest.approx(
        [0.5, 0.5], abs=0.003
    )


@pytest.mark.parametrize("laid", ["", "; let g = this; clear; figure extent=8; overlay g"])
@pytest.mark.parametrize("amplitude", [1e-7, 0.001])
def test_dithering_keeps_a_contrast_below_one_step(folder, amplitude, laid):
    spec = f'figure gamma="linear", ppd=64; blank degrees=8; become 0.5 + {amplitude} * sin(360 * x_deg){laid}'
    wave = np.sin(2 * np.pi * (np.arange(512) - 255.5) / 64)

    def found(more):
        return 2 * (written(f"{spec}; {more}")[0][..., 0].mean(axis=0) * wave).mean()

    assert found("") > 0.002 and any("dither=true" in note for note in run(spec).save("a.png"))
    assert found("figure dither=true") == pytest.approx(amplitude, abs=2e-5)
    assert found("figure bits=16") == pytest.approx(amplitude, abs=2e-5)


def test_dithering_leaves_whole_levels_alone(folder):
    levels, _ = written('figure dither=true, gamma=2.2, background="#406080", extent=9; polygon 3')
    assert (levels[:50] * 255 == [0x40, 0x60, 0x80]).all()


def test_sixteen_bits_of_colour(folder):
    levels, depth = written(
        'figure bits=16, size=20, extent=2, background="red"; draw rect(-1, -1, 1.05, 2), fill="blue"'
    )
    assert depth == 16 and levels[10, 10] == pytest.approx([0.5, 0, 0.5], abs=0.003)


@EACH_DISPLAY
def test_a_window_fades_into_the_background(folder, gamma):
    spec = f'figure gamma="{gamma}", bits=16, background="black"; blank 32, 1; window x / 40'
    light = luminance(written(spec)[0], gamma)
    assert light[5] == pytest.approx(np.arange(32) / 40, abs=1e-4)
    assert value("luminance()", spec) == pytest.approx(light.mean(), abs=1e-4)


def test_a_window_is_the_files_alpha(folder):
    levels, _ = written("figure range=[-1, 1]; blank 32; become -0.5; window x / 40")
    assert levels[5] == pytest.approx(
        np.column_stack([np.full(32, 0.25), np.arange(32) / 40]), abs=0.003
    )


def test_a_grid_in_degrees_keeps_its_pixels_on_a_drawing(folder):
    patch = "figure ppd=21; pattern patch() { blank degrees=1; become rand }\n"
    alone, _ = written(f"{patch}start patch()")
    laid, _ = written(f"{patch}figure size=100; overlay patch(), at=[1, 0]")
    assert (laid[40:61, 61:82] == alone).all()


def test_degrees_run_from_the_middle_with_y_up():
    spec = "figure ppd=2; blank degrees=[2, 1]"
    assert value("[values(x_deg), values(y_deg, x == 0)]", spec) == [
        [-0.75, -0.25, 0.25, 0.75] * 2,
        [0.25, -0.25],
    ]
    assert "figure ppd=" in fault("blank degrees=2")


@pytest.mark.parametrize("angle", [10, 30, 120])
def test_gratings_and_gabors_are_stimupys(angle):
    stimupy = pytest.importorskip("stimupy")
    # stimupy measures a picture from the centre of its first pixel to that of its last.
    # It also stretches the samples to the full range, so angles at which none hits a crest differ.
    size = {
        "visual_size": 287 / 48,
        "shape": 288,
        "ppd": 288 * 48 / 287,
        "frequency": 2,
        "rotation": angle,
        "origin": "mean",
        "round_phase_width": False,
    }
    grating = np.asarray(shipped("vision/grating", angle=angle, phase=40).pattern)
    gabor = np.asarray(shipped("vision/gabor", angle=angle).pattern)
    theirs = stimupy.waves.sine_linear(**size, phase_shift=40, intensities=(0.25, 0.75))
    assert grating == pytest.approx(theirs["img"], abs=0.002)
    theirs = stimupy.gabors.gabor(**size, sigma=0.8, phase_shift=90, intensities=(0.1, 0.9))
    assert gabor == pytest.approx(theirs["img"], abs=0.002)


@pytest.mark.parametrize("strength", [0.4, 1])
def test_even_and_odd_textures_have_metexs_statistics(strength):
    import metex

    def blocks(cells):
        codes = 8 * cells[1:, 1:] + 4 * cells[1:, :-1] + 2 * cells[:-1, 1:] + cells[:-1, :-1]
        return np.bincount(codes.ravel(), minlength=16) / codes.size

    np.random.seed(0)
    made = patternlang.Spec.from_file(SPECS["vision/even_and_odd"]).items(
        40, params={"strength": strength}
    )
    for panel, alpha in enumerate([strength, -strength]):
        ours = np.mean(
            [blocks(np.asarray(one.panels[panel].pattern.marks[0].pattern, int)) for one in made], 0
        )
        theirs = np.mean(
            [blocks(np.asarray(metex.Texture(64, alpha=alpha).sample(), int)) for _ in made], 0
        )
        assert ours == pytest.approx(theirs, abs=0.015)


@pytest.mark.parametrize("size", [[64, 32], [45, 30], [1, 7], [17, 1]])
def test_filter_is_numpys(size):
    start = f"blank {size}; become rand + 0.001"
    cells, (down, across) = (
        np.asarray(run(start).pattern),
        np.meshgrid(*map(np.fft.fftfreq, size[::-1]), indexing="ij"),
    )
    gain = np.exp(-9 * np.hypot(across, down)) * (2 + np.sin(2 * np.arctan2(-down, across)))
    found = np.asarray(
        run(f"{start}; filter exp(-9 * frequency) * (2 + sin(2 * orientation))").pattern
    )
    assert found == pytest.approx(np.fft.ifft2(np.fft.fft2(cells) * gain).real, abs=1e-12)
    assert np.asarray(run(f"{start}; filter 1 / frequency").pattern).mean() == pytest.approx(
        cells.mean()
    )


def test_a_mirrored_edge_does_not_leak():
    spec = 'blank 32; become x > 15; filter exp(-99 * frequency^2), edges="{}"'
    assert (
        run(spec.format("reflect")).pattern.cells[0, 0]
        < 1e-6
        < 0.3
        < run(spec.format("periodic")).pattern.cells[0, 0]
    )


@pytest.mark.parametrize("size", [[32, 32], [21, 30]])
def test_scrambling_keeps_the_amplitudes(size):
    before, after = (
        np.fft.fft2(np.asarray(run(f"blank {size}; become rand; {rule}").pattern))
        for rule in ("", "scramble")
    )
    assert np.abs(after) == pytest.approx(np.abs(before)) and after[0, 0] == pytest.approx(
        before[0, 0]
    )
    assert abs(np.exp(1j * np.angle(after / before)).mean()) < 0.15


@pytest.mark.parametrize(
    "spec", ["blank 8; filter cell", "blank 8; filter x", "blank 8; become frequency"]
)
def test_cells_and_waves_have_their_own_names(spec):
    assert "has no value in" in fault(spec)


def test_keyed_chance_shifts_no_other_draw():
    spec = 'param on = false\nlet a = uniform()\nlet k = keyed("k", uniform()) if on else 0\nlet b = uniform()\nrecord a=a, b=b, k=k'
    off, on = (run(spec, params={"on": on}).records[0] for on in (False, True))
    assert on["k"] not in (0, on["a"], on["b"]) and off == on | {"k": 0}
    first, second, other = value(
        '[keyed("k", uniform()), keyed("k", uniform()), keyed("j", uniform())]'
    )
    assert len({first, second, other}) == 3


def test_keyed_chance_for_each_cell():
    plain, keyed = (
        np.asarray(run(f"blank 8; become [{first}, rand]").pattern)
        for first in ("0", 'keyed("k", rand)')
    )
    assert (plain[..., 1] == keyed[..., 1]).all() and len(np.unique(keyed)) == 128


def test_size_spread_can_keep_the_shapes():
    plain, spread = (
        shipped("miyashita/stimuli", keep_shapes=True, size_spread=s).pattern.marks
        for s in (0, 0.5)
    )
    for one, other in zip(plain, spread, strict=True):
        ratio = other.points[0, 0] / one.points[0, 0]
        assert ratio < 1 and other.points == pytest.approx(one.points * ratio)


def test_from_item_is_that_item_in_any_other():
    blob = "pattern blob() { polygon randint(3, 40); require vertices() % 5 == 0; deflect GA=rand + item }\n"
    seventh = run(f"{blob}start blob()", item=7).digest
    assert run(f"{blob}start from_item(item, blob())", item=7).digest == seventh
    assert run(f"{blob}let other = blob(); start from_item(7, blob())", item=2).digest == seventh
    assert run(f"{blob}let other = from_item(3, blob()); start blob()", item=7).digest == seventh
    assert "attempts" in fault("pattern never() { require item < 0 }; start from_item(1, never())")


def test_a_morphs_ends_are_the_given_stimuli():
    panels = shipped("vision/morph", first=3, second=8).panels
    for panel, item in (panels[0], 3), (panels[-1], 8):
        theirs = patternlang.run_file(SPECS["miyashita/stimuli"], item=item).pattern
        assert np.asarray(panel.pattern) == pytest.approx(2 * np.asarray(theirs))


def test_a_morph_has_the_corners_of_both():
    found = value(
        "corners()", "pattern square() { polygon 4, radius=3 }; polygon 2; morph square()"
    )
    assert np.array(found) == pytest.approx(np.array([[2, 0], [0, 1.5], [-2, 0], [0, -1.5]]))


@pytest.mark.parametrize(
    "rule", ["become level_for(0.5 + 0.05 * cell)", 'set_contrast 0.1, "rms", luminance=0.5']
)
def test_noise_is_even_about_its_mean_in_light(folder, rule):
    light = luminance(
        written(f"figure ppd=32, gamma=2.2; blank degrees=4; become randn; {rule}")[0], "2.2"
    )
    assert (light.mean(), light.std()) == pytest.approx((0.5, 0.05), abs=0.002)
    assert abs(((light - 0.5) ** 3).mean()) / 0.05**3 < 0.1


@pytest.mark.parametrize("rule", ["draw circle(0, 0, 1)", "window circle(0, 0, 1)", "overlay this"])
def test_places_on_a_grid_in_degrees_are_said_to_be_cells(rule):
    assert "in cells" in run(f"figure ppd=8; blank degrees=4; {rule}").notes[0].message
