"""`patternlang gallery`: a page of every shipped spec, with its picture, claims and source."""

import argparse
from collections import Counter
from html import escape
from pathlib import Path
from typing import NamedTuple

from patternlang.api import examples
from patternlang.api.result import Result
from patternlang.api.spec import run_file
from patternlang.cli.terminal import Misuse, progress_bar, say
from patternlang.formats.disk import output
from patternlang.limits import watch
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


class _Card(NamedTuple):
    """An example's part of the page, and whether the example ran with all its claims holding."""

    html: str
    ok: bool


def _claims(result: Result) -> str:
    counts = Counter((expected.claim, expected.holds) for expected in result.expectations)
    entries = []
    for (claim, holds), times in counts.items():
        words = escape(claim)
        if times > 1:
            words += f" <small>×{times}</small>"
        outcome = "held" if holds else "failed"
        entries.append(f'<li class="{outcome}">{words}</li>')
    return "".join(entries)


def _card(name: str, path: Path, folder: Path) -> _Card:
    """Run an example, write its pictures into the folder, and return its card."""
    text = path.read_text("utf-8")
    about = f"<h3>{name}</h3><p>{escape(examples.summary(text))}.</p>"
    source = f"<details><summary>Source</summary><pre>{escape(text)}</pre></details>"
    try:
        result = run_file(path)
        output.make_folder_for(folder / name)
        result.save(folder / f"{name}.png")
        result.save(folder / f"{name}.svg")
    except SpecError as error:
        say(error)
        failure = f'<pre class="failed">{escape(str(error))}</pre>'
        return _Card(f"<article>{about}{failure}{source}</article>", ok=False)

    # An SVG plays by itself, which a flickering animation must not do.
    plays = result.frames and not result.figure.flicker
    shown = f"{name}.svg" if plays else f"{name}.png"
    picture = f'<a href="{name}.svg"><img src="{shown}" alt="{name}" loading="lazy"></a>'
    claims = f"<ul>{_claims(result)}</ul><small>digest {result.digest[:12]}</small>"
    return _Card(f"<article>{picture}{about}{claims}{source}</article>", result.ok)


def _page(cards: dict[str, _Card]) -> str:
    sections: dict[str, list[str]] = {}
    for name, card in cards.items():
        title, _, _ = name.partition("/")
        sections.setdefault(title, []).append(card.html)

    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>patternlang gallery</title>',
        f'<meta name="viewport" content="width=device-width"><style>{_STYLE}</style>',
        "<h1>patternlang gallery</h1>",
        "<p>Run any of these by its name: <code>patternlang cohen/fig08</code></p><nav>",
    ]
    lines += [f'<a href="#{title}">{title}</a>' for title in sections]
    lines.append("</nav>")
    for title, section in sections.items():
        lines.append(f'<h2 id="{title}">{title}</h2><section>{"".join(section)}</section>')
    return "\n".join(lines)


def run(arguments: argparse.Namespace) -> int:
    """Run the chosen examples and write their pictures and `index.html`. Return 1 if any failed."""
    paths = examples.catalog()
    chosen = list(paths)
    if arguments.names:
        chosen = [name for name in paths if name.startswith(tuple(arguments.names))]
    if not chosen:
        raise Misuse("no example begins so", "`patternlang examples` lists them")
    showcase_first = sorted(chosen, key=lambda name: not name.startswith("showcase"))

    cards: dict[str, _Card] = {}
    with progress_bar("gallery"):
        for name in showcase_first:
            watch.poll_whole_job(len(cards) / len(chosen))
            cards[name] = _card(name, paths[name], arguments.output)
    index = arguments.output / "index.html"
    output.write(index, _page(cards).encode(), make_folder=True)
    say(f"wrote {index}")
    return 0 if all(card.ok for card in cards.values()) else 1
