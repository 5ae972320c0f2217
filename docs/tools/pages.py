"""Writes the pages that come from the code: the reference, the gallery and the papers' figures."""

from collections.abc import Iterator
from itertools import groupby

import pictures

import patternlang
from patternlang.api import examples
from patternlang.library import reference
from patternlang.library.declare import Builtin

# What people want to do: a page's file and title, and the modules of `library` that it holds.
TASKS = {
    "compose": ("Show, record and combine patterns", "any_pattern arranging charts"),
    "verbs": ("Paint, stamp, remove and read elements", "painting stamping removing reading"),
    "dots": ("Throw dots, and go from kind to kind", "scattering converting"),
    "draw": ("Draw shapes and colour them", "outlines shapes colors"),
    "grow": ("Grow a tree", "growing shaping"),
    "measure-trees": ("Measure a tree", "tree_measures"),
    "grammars": ("Write a grammar", "grammars"),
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
    pages, rows, index = {}, [], []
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
                index.append(
                    (
                        builtin.name,
                        f"[{heading}](reference/{file}.md#{heading.lower().replace(' ', '-')})",
                    )
                )
        pages[f"reference/{file}.md"] = "\n\n".join(parts) + "\n"
        rows.append(f"| [{task}](reference/{file}.md) | {', '.join(title for title, _ in own)} |")
    assert not families, f"add {[*families]} to TASKS"
    letters = groupby(
        sorted(index, key=lambda entry: entry[0].lower()), lambda entry: entry[0][0].upper()
    )
    parts = [
        GENERATED,
        "# Reference",
        "Every rule and function, each with an example. `patternlang help NAME` gives the same in a terminal.",
        "\n".join(["| To | Sections |", "|---|---|", *rows]),
        "## From A to Z",
        *(
            f"**{letter}** " + " · ".join(link for _, link in entries)
            for letter, entries in letters
        ),
    ]
    return pages | {"reference.md": "\n\n".join(parts) + "\n"}


def gallery() -> str:
    parts = [
        GENERATED,
        "# Gallery",
        "Each picture leads to its spec. Run one by its name, as in `patternlang biology/oak`.",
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
