"""`patternlang gallery`: a page of every shipped spec, with its picture, claims and source."""

import argparse
from collections import Counter
from html import escape
from itertools import groupby
from pathlib import Path

from patternlang.api import examples
from patternlang.api.result import Result
from patternlang.api.spec import run_file
from patternlang.cli.terminal import Bar, Misuse, say
from patternlang.formats.disk import output
from patternlang.messages.errors import SpecError

_STYLE = """
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
body { max-width: 84rem; margin: 0 auto; padding: 1rem 1.5rem 4rem }
nav a { margin-right: 1rem } h2 { margin-top: 3rem; text-transform: capitalize }
section { display: grid; gap: 1.5rem; grid-template-columns: repeat(auto-fill, minmax(24rem, 1fr)) }
article { border: 1px solid #8884; border-radius: 10px; padding: 1rem; min-width: 0 }
h3 { margin: .6rem 0 .2rem; font: 600 1rem ui-monospace, monospace } p { margin: .3rem 0 }
img { width: 100%; height: 19rem; object-fit: contain; background: white; border-radius: 6px }
ul { list-style: none; padding: 0; margin: .5rem 0; font-size: .9rem }
.held::before { content: "✓ "; color: #1a9850 }
.failed::before { content: "✗ " } .failed { color: #d73027 }
pre { overflow: auto; font-size: .78rem; background: #8881; padding: .6rem; border-radius: 6px }
summary { cursor: pointer } small { opacity: .7 }
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang gallery` to the parser."""
    parser.add_argument("names", nargs="*", metavar="NAME", help="only those that begin so")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("gallery"),
        metavar="FOLDER",
        help="default: gallery",
    )


def _claims(result: Result) -> str:
    counts = Counter((e.claim, e.holds) for e in result.expectations)
    return "".join(
        f'<li class="{"held" if holds else "failed"}">'
        f"{escape(claim)}{f' <small>×{n}</small>' * (n > 1)}</li>"
        for (claim, holds), n in counts.items()
    )


def _card(name: str, path: Path, folder: Path) -> tuple[str, bool]:
    text = path.read_text("utf-8")
    try:
        result = run_file(path)
        for ending in ("png", "svg"):
            output.make_folder_for(folder / name)
            result.save(folder / f"{name}.{ending}")
    except SpecError as error:
        say(error)
        top, body, ok = "", f'<pre class="failed">{escape(str(error))}</pre>', False
    else:
        shown = f"{name}.{'svg' if result.frames and not result.figure.flicker else 'png'}"
        top = f'<a href="{name}.svg"><img src="{shown}" alt="{name}" loading="lazy"></a>'
        body, ok = (
            f"<ul>{_claims(result)}</ul><small>digest {result.digest[:12]}</small>",
            result.ok,
        )
    about = f"<h3>{name}</h3><p>{escape(examples.summary(text))}.</p>"
    source = f"<details><summary>Source</summary><pre>{escape(text)}</pre></details>"
    return f"<article>{top}{about}{body}{source}</article>", ok


def run(arguments: argparse.Namespace) -> int:
    """Run the chosen examples and write their pictures and `index.html`. Return 1 if any failed."""
    chosen = {
        n: path
        for n, path in examples.catalog().items()
        if n.startswith(tuple(arguments.names or [""]))
    }
    if not chosen:
        raise Misuse("no example begins so", "`patternlang examples` lists them")
    cards: dict[str, tuple[str, bool]] = {}
    with Bar("gallery") as bar:
        for name in sorted(chosen, key=lambda name: not name.startswith("showcase")):
            bar(len(cards) / len(chosen))
            cards[name] = _card(name, chosen[name], arguments.output)
    groups = {
        title: [cards[n][0] for n in names]
        for title, names in groupby(cards, lambda n: n.split("/")[0])
    }
    page = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>patternlang gallery</title>',
        f'<meta name="viewport" content="width=device-width"><style>{_STYLE}</style>',
        "<h1>patternlang gallery</h1>",
        "<p>Run any of these by its name: <code>patternlang cohen/fig08</code></p><nav>",
        *(f'<a href="#{title}">{title}</a>' for title in groups),
        "</nav>",
        *(
            f'<h2 id="{title}">{title}</h2><section>{"".join(group)}</section>'
            for title, group in groups.items()
        ),
    ]
    output.write(arguments.output / "index.html", "\n".join(page).encode(), make_folder=True)
    say(f"wrote {arguments.output / 'index.html'}")
    return int(not all(ok for _, ok in cards.values()))
