import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from PIL import Image
from support import SPECS, run

import patternlang

CLEAN = 'param größe = 0.5\nlet α = -1e-3\nrepeat 2 {\n  polygon 4, radius=größe - α\n}\ntext "café {[1, 2]}"\n'


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode("utf-16-be"),
        CLEAN.replace("α", "a").encode("cp1252"),
        CLEAN.replace("  ", "\t")
        .replace(" = ", "\xa0=\u202f")
        .replace("0.5", ".5")
        .replace("2]", "2,]")
        .encode(),
        CLEAN.replace('"c', "“c")
        .replace('}"', "}”")
        .replace("-", "−")
        .replace("é", "e\u0301")
        .encode(),
        CLEAN.replace("=größe", "=gro\u0308ße").encode(),
    ],
)
def test_specs_as_people_save_them(cli, data):
    Path("a.pat").write_bytes(data)
    assert cli("a.pat", "--json").lines[0]["digest"] == run(CLEAN).digest


@pytest.mark.parametrize(
    ("setting", "wanted"),
    [
        ("x=−.5", -0.5),
        ("x=\xa01e-3 ", 0.001),
        ("x=1/4", 0.25),
        ("t=“a b”", "a b"),
        ("v=1, 2,", [1, 2]),
        ("b=False", False),
    ],
)
def test_values_as_people_type_them(cli, setting, wanted):
    spec = 'param x = 1.0; param t = ""; param v = [0]; param b = true'
    assert (
        cli("a.pat", "--json", "--set", setting, spec=spec).lines[0]["params"][setting[0]] == wanted
    )
    assert "a decimal takes a point" in cli("a.pat", "--set", "x=0,5").err


def test_fmt(cli):
    assert cli("fmt", "--check", "a.pat", spec="polygon  3 # a").status == 1
    assert cli("fmt", "a.pat").status == cli("fmt", "--check", "a.pat").status == 0
    assert Path("a.pat").read_text() == "polygon 3  # a\n"
    for data in (b"polygon  (", 'text  "ž"'.encode("cp1250")):
        Path("a.pat").write_bytes(data)
        assert cli("fmt", "a.pat").status == 1 and Path("a.pat").read_bytes() == data


def test_explain(cli):
    out = cli("explain", "a.pat", spec="sprout  # a root\nrepeat 9 { grow ST=2 }").out
    assert (
        "Do this 9 times:" in out and "ST = 2: how strongly" in out and "DGT = 6 (default)" in out
    )
    size = len("sprout\nrepeat 9{grow ST=2}")
    assert re.search(rf"without comments +{8 * size} +{4 * size}\n", out)


def test_examples(cli):
    assert len(cli("examples").out.splitlines()) == len(SPECS)
    assert cli("examples", "cohen/fig08").out == SPECS["cohen/fig08_stages"].read_text("utf-8")
    assert (
        cli("examples", "miyashita/lures", "--copy", "mine").status
        == cli("check", "mine/lures.pat").status
        == 0
    )
    Path("mine/lures.pat").write_text("edited")
    assert cli("examples", "miyashita/lures", "--copy", "mine").status == 1
    assert cli("kolers/fig01").status == 0 and Path("fig01_spiral.png").exists()
    assert "several examples" in cli("kolers/fig").err


def test_gallery(cli, monkeypatch):
    Path("a.pat").write_text('# <b>\nexpect 1 > 2, "<script>"')
    monkeypatch.setattr(
        "patternlang.api.examples.catalog",
        lambda: {"x/a": Path("a.pat"), "x/b": SPECS["kolers/fig01_spiral"]},
    )
    assert cli("gallery").status == 1
    page = Path("gallery/index.html").read_text("utf-8")
    assert (
        '<li class="failed">&lt;script&gt;' in page and '<li class="held">it is 4° across' in page
    )
    assert "<b>" not in page and all(
        Path("gallery", f).exists() for f in re.findall('src="(.*?)"', page)
    )


def test_watch_follows_a_used_file_and_outlives_a_mistake(folder):
    Path("a.pat").write_text('use "b.pat"; noise size=n')
    command = [sys.executable, "-m", "patternlang", "a.pat", "--watch"]
    Path("b.pat").write_text("let n = 3")
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        widths = []
        for text in ("let n = ", "let n = 55", ""):
            next(line for line in process.stderr if "watching" in line)
            widths.append(Image.open("a.png").width)
            time.sleep(0.02)
            Path("b.pat").write_text(text)
        process.terminate()
    assert widths == [3, 3, 55]


def test_version(cli):
    assert cli("--version").out == f"patternlang {patternlang.__version__}\n"


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("ver", "verify"),
        ("help defl", "deflect"),
        ("cohen/fig08 --set ''", "spacing="),
        ("a --swe", "--sweep"),
        ("kolers/i", "kolers/illusion"),
    ],
)
def test_completion_in_bash(folder, line, wanted):
    script = f"""eval "$(patternlang completion bash)"; COMP_WORDS=(patternlang {line})
    COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _patternlang patternlang "${{COMP_WORDS[@]: -1}}"; echo "${{COMPREPLY[*]}}" """
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    assert subprocess.run(
        ["bash", "-c", script], env=env, capture_output=True, text=True
    ).stdout.split() == [wanted]


def test_the_cell_magic(folder, monkeypatch, capsys):
    monkeypatch.setenv("IPYTHONDIR", str(folder))
    from IPython.core.interactiveshell import InteractiveShell

    shell = InteractiveShell.instance()
    shell.run_line_magic("load_ext", "patternlang")
    result = shell.run_cell_magic("pat", "--seed 3 --set n=5", "param n = 3\npolygon n")
    assert result.seed == 3 and "image/png" in shell.display_formatter.format(result)[0]
    assert (
        shell.run_cell_magic("pat", "", "poligon 3") is None
        and "did you mean" in capsys.readouterr().err
    )
