"""Times the site in Chromium beside the desktop, and prints the table of docs/benchmarks.md.

It needs the site that `make site` builds.
"""

import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import site_support
from page_support import Visitor, chromium

import patternlang
from patternlang.messages.errors import Source
from patternlang.playground import documents, tasks

RUNS = 5
OTHERS = ["classics/canopy", "classics/gray_scott", "showcase/leaf", "sprott/spectrum"]


def first_picture(browser):
    """The seconds and the bytes from a new profile's first request to the welcome's picture."""
    with site_support.hosted() as host, Visitor(browser, service_workers="block") as visit:
        started = time.perf_counter()
        page = visit.tab(f"{host.address}playground/")
        page("#picture").wait_for()
        return time.perf_counter() - started, host.bytes_sent


def on_the_desktop(document):
    source = Source(document["name"], document["text"])
    return tasks.answer(tasks.PageRequest("draw", source, uses=document["uses"]))["seconds"]


def main():
    cohens = [name for name in patternlang.example_names() if name.startswith("cohen/")]
    with chromium() as browser:
        seconds, sizes = zip(*(first_picture(browser) for _ in range(2 * RUNS)), strict=True)
        print(
            f"\nFirst picture: {statistics.median(seconds):.1f} s, from {min(seconds):.1f} to "
            f"{max(seconds):.1f} s, after {max(sizes) / 1e6:.1f} MB"
        )
        print(
            "\n| Spec | Desktop | Browser | Ratio | Its first run in the browser |\n|---|---|---|---|---|"
        )
        with site_support.hosted() as host, Visitor(browser, service_workers="block") as visit:
            page = visit(f"{host.address}playground/")
            for name in cohens + OTHERS:
                document = documents.example(name)
                here = min(on_the_desktop(document) for _ in range(RUNS))
                there = [
                    site_support.call(page, "run/draw", **document)["seconds"] for _ in range(RUNS)
                ]
                ratio = min(there) / here
                print(
                    f"| `{name}` | {here:.2f} s | {min(there):.2f} s | {ratio:.1f}× | {there[0]:.2f} s |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
