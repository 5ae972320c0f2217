"""Writes the pages that come from the code: the reference, the gallery and the papers' figures."""

from collections.abc import Iterator
from itertools import groupby

import pictures

import patternlang
from patternlang.api import examples
from patternlang.library import reference
from patternlang.library.declare import ANY, Builtin, Role
from patternlang.patterns.kind import Kind

# What people want to do: a page's file and title, and the modules of `library` that it holds.
TASKS = {
    "compose": ("Show, record and combine patterns", "any_pattern arranging charts"),
    "verbs": ("Paint, stamp, remove and read elements", "painting stamping removing reading"),
    "dots": ("Throw dots, and go from kind to kind", "scattering converting rasterizing"),
    "draw": ("Draw shapes and colour them", "outlines shapes colors"),
    "grow": ("Grow a tree", "growing shaping"),
    "measure-trees": ("Measure a tree", "tree_measures"),
    "grammars": ("Write a grammar", "deriving pen_words rewriting"),
    "grids": ("Make and change a grid", "making automata pasting cell_names neighbors"),
    "measure-grids": ("Measure a grid or a landscape", "grid_measures landscape"),
    "maps": ("Load a map and fill its gaps", "loading gaps inpainting"),
    "stimuli": ("Make a stimulus", "stimuli light fields"),
    "channels": ("Send a picture through noise", "transmission"),
    "compute": ("Compute with numbers, lists and chance", "maths lists chance"),
}
FOLDERS = {
    "showcase": "Showcase", "art": "Art", "biology": "Biology", "classics": "Classic grammars and automata",
    "vision": "Vision", "tools": "Tools", "cohen": "Cohen", "bozkov": "Božkov", "sprott": "Sprott",
    "huang": "Huang", "miyashita": "Miyashita", "kolers": "Kolers",
}  # fmt: skip
PAPERS = {
    "cohen.md": ["cohen"],
    "bozkov.md": ["bozkov"],
    "sprott.md": ["sprott"],
    "huang.md": ["huang"],
    "stimuli.md": ["miyashita", "kolers"],
}
# A spec for each row of the core, in the core's own words.
CORE_EXAMPLES = {
    "Start": "polygon 6\nscatter spacing=0.15",
    "Change": "sprout\nrepeat 24 { grow; branch }",
    "Change kind": "scatter 60, relax=3\nvoronoi",
    "Transform": "polygon 3; move [1.2, 0.9]\nmirror; rotate 20",
    "Paint": 'polygon 6; fill "gold"\npolygon 3; fill hatch(0.1); stroke',
    "Combine": "blank size=5\nstamp rect(-0.3, -0.3, 0.6, 0.6), angle=4 * index",
    "Remove": "scatter 200, relax=3; voronoi\nprune when rand < 0.1; clip circle(50, 50, 45)",
    "Shapes": "draw circle(0, 0, 1, between=[0, 270], closed=true)\ndraw path([[0.3, -0.3], [0.9, -0.5], [1, -1]], smooth=true)",
    "Local names": "scatter 80, relax=2\nstamp circle(0, 0, 1), scale=nearest / 2\nfill hsl(3 * x, 0.6, 0.55)",
    "Chance": "blank size=60\nbecome smooth_noise(x / 15, y / 15)",
    "Measure": 'scatter spacing=12\ntext "{points()} dots", at=[50, 112], size=14',
    "Put out": 'polygon 5; show\nfill "teal"; show',
}
GENERATED = "<!-- `make pages` writes the rest of this page. -->"


def _plain(text: str) -> str:
    return text.replace("|", "\\|")


def _entry(builtin: Builtin, heading: str) -> Iterator[str]:
    yield from (
        f"### {heading}",
        f"`{reference.signature(builtin)}` ({reference.role(builtin)})",
        builtin.doc,
    )
    if rows := [
        f"| `{n}` | {_plain(doc)} | {_plain(kind)} |"
        for n, doc, kind in reference.arguments(builtin)
    ]:
        yield "\n".join(["| Argument | Meaning | Type |", "|---|---|---|", *rows])
    if (path := pictures.path_of(builtin)).exists():
        yield f'<img src="pictures/{path.name}" align="right" alt="What this example makes">'
    yield f"```pat\n{builtin.example}\n```"
    if path.exists():
        yield '<br clear="right">'


def reference_pages() -> dict[str, str]:
    """The text of each page, by its path from docs/."""
    families = {
        members[0].function.__module__.rpartition(".")[2]: (title, members)
        for title, members in reference.families()
    }
    pages, rows, links = {}, [], {}
    for file, (task, modules) in TASKS.items():
        parts, taken = [GENERATED, f"# {task}"], set()
        own = [families.pop(module) for module in modules.split()]
        for title, members in own:
            parts.append(f"## {title}")
            for builtin in members:
                is_taken = builtin.name in taken or any(
                    builtin.name == other.lower() for other, _ in own
                )
                heading = f"{builtin.name} as a {builtin.role}" if is_taken else builtin.name
                taken.add(builtin.name)
                parts += _entry(builtin, heading)
                links[builtin] = (
                    f"[{heading}](reference/{file}.md#{heading.lower().replace(' ', '-')})"
                )
        pages[f"reference/{file}.md"] = "\n\n".join(parts) + "\n"
        rows.append(f"| [{task}](reference/{file}.md) | {', '.join(title for title, _ in own)} |")
    assert not families, f"add {[*families]} to TASKS"
    in_order = sorted(links, key=lambda builtin: builtin.name.lower())
    letters = groupby(in_order, lambda builtin: builtin.name[0].upper())
    parts = [
        GENERATED,
        "# Reference",
        "Every rule and function, each with an example. `patternlang help NAME` gives the same in a terminal. "
        "[The core](core.md) has the words to learn first.",
        "\n".join(["| To | Sections |", "|---|---|", *rows]),
        "## Words by kinds",
        "Each row's words work on the kinds that are ticked. On any other, the error names the "
        "step that leads to one of those. Functions, such as `sin` or `circle`, need no pattern.",
        _words_by_kinds(links),
        "## From A to Z",
        *(f"**{letter}** " + " · ".join(links[one] for one in some) for letter, some in letters),
    ]
    return pages | {"reference.md": "\n\n".join(parts) + "\n", "core.md": _core(links)}


def _words_by_kinds(links: dict[Builtin, str]) -> str:
    """A table with a row for each set of kinds that some words work on, the widest first."""
    words: dict[frozenset[Kind], list[str]] = {}
    for builtin, link in links.items():
        needs_no_pattern = builtin.role in (Role.FUNCTION, Role.PEN_WORD, Role.NAME)
        if needs_no_pattern and builtin.on == ANY:
            continue
        kinds = builtin.on
        if builtin.role is Role.LOCAL:
            kinds -= {Kind.EMPTY, Kind.CHART}
        words.setdefault(kinds, []).append(link)
    rows = [f"| Words | {' | '.join(Kind)} |", "|---" * (len(Kind) + 1) + "|"]
    for kinds in sorted(words, key=len, reverse=True):
        ticks = ["✓" if kind in kinds else "" for kind in Kind]
        rows.append(f"| {', '.join(words[kinds])} | {' | '.join(ticks)} |")
    return "\n".join(rows)


def _core(links: dict[Builtin, str]) -> str:
    rows = ["| To | Words | | |", "|---|---|---|---|"]
    for title, members in reference.core():
        spec = CORE_EXAMPLES[title]
        code = "<br>".join(f"`{line}`" for line in spec.splitlines())
        picture = f"![What this makes](pictures/core/{pictures.file_name_for(title)}.webp)"
        rows.append(
            f"| **{title}** | {', '.join(links[one] for one in members)} | {code} | {picture} |"
        )
    parts = [
        GENERATED,
        "# The core",
        "These words, with the usual maths and lists, make most patterns. [The language](language.md) "
        "says how they combine, and the [reference](reference.md) has the rest by subject.",
        "\n".join(rows),
    ]
    return "\n\n".join(parts) + "\n"


def gallery() -> str:
    parts = [
        GENERATED,
        "# Gallery",
        "Each picture leads to its spec. The playground has them all, and the command runs one by its name, as in `patternlang biology/oak`.",
    ]
    for folder, title in FOLDERS.items():
        cells = [
            f"[![{name}](pictures/{name}.webp)](../specs/{name}.pat)<br>`{name.partition('/')[2]}`"
            for name in examples.catalog()
            if name.startswith(f"{folder}/")
        ]
        rows = [
            f"| {' | '.join([*cells[at : at + 3], '', ''][:3])} |" for at in range(0, len(cells), 3)
        ]
        parts += [f"## {title}", "\n".join(["| | | |", "|---|---|---|", *rows])]
    return "\n\n".join(parts) + "\n"


def with_figures(page: str, results: dict[str, patternlang.Result]) -> str:
    """A paper's page, with each of its figures and the claims that the figure's spec checks."""
    parts = [
        (pictures.DOCS / page).read_text("utf-8").partition(GENERATED)[0].rstrip(),
        GENERATED,
        "## The figures",
    ]
    for name, path in examples.catalog().items():
        if name.partition("/fig")[0] in PAPERS[page]:
            claims = dict.fromkeys(expectation.claim for expectation in results[name].expectations)
            title = examples.summary(path.read_text("utf-8"))
            parts += [
                f"**{title}.**",
                f"[![{name}](pictures/{name}.webp)](../specs/{name}.pat)",
                f"`{name}` checks: {'; '.join(claims)}.",
            ]
    return "\n\n".join(parts) + "\n"
