"""Hides parameters, finds them again with `infer`, and prints how well that went.

inference.py [trees] [classes] [CELL.swc...]
"""

import contextlib
import functools
import sys
import time
from unittest import mock

import numpy as np

import patternlang
from patternlang.inference import fitting

RANGES = {"DBL": (1, 10), "DDL": (1, 10), "BRAS": (20, 90), "ST": (0, 6), "bias": (0, 2)}
TREE = "".join(f"param {name} = {a:.1f} in {a}..{b}\n" for name, (a, b) in RANGES.items()) + (
    "sprout; repeat until NT >= 1500 or stalled "
    "{ grow ST=ST, bias=bias; branch DBL=DBL, DDL=DDL, BRAS=BRAS, STBR=6 }"
)
CLASSES = "param class = 1 in 1..4; param p = 0.5 in 0..1; tdpi class, p=p, size=128"


def sharing_the_first_round():
    """The first round of runs is the same for every target, so its patterns are made only once."""
    run, kept = fitting._Runner.run, {}

    def shared(runner, rows):
        if runner.run_count:
            return run(runner, rows)
        job, runner.run_count = runner._job, len(rows)
        if job.source.text not in kept:
            spec = patternlang.Spec(job.source.text)
            kept[job.source.text] = [
                spec.run(seed=job.seed, params=runner.values(row), item=fitting._FIRST_ITEM + n)
                for n, row in enumerate(rows)
            ]
        measured = map(job.summarizer, kept[job.source.text])
        return rows, np.array([[one[name] for name in runner._names] for one in measured])

    return mock.patch.object(fitting._Runner, "run", shared)


def trees(count=50):
    chance, errors, held, seconds = np.random.default_rng(0), [], [], []
    for item in range(count):
        hidden = {name: chance.uniform(*ends) for name, ends in RANGES.items()}
        target = patternlang.Spec(TREE).run(seed=100 + item, params=hidden)
        started = time.perf_counter()
        with SHARING() if item > 1 else contextlib.nullcontext():
            found = patternlang.infer(TREE, target)[0].params
        seconds.append(time.perf_counter() - started)
        errors.append([abs(found[n].value - hidden[n]) / np.ptp(RANGES[n]) for n in RANGES])
        held.append([found[n].low <= hidden[n] <= found[n].high for n in RANGES])
        print(item, np.mean(errors, 0).round(3), np.mean(held, 0).round(2), file=sys.stderr)
    print(f"\n| {count} trees | {' | '.join(RANGES)} | All |\n{'|---' * 7}|")
    for name, table in ("Mean error", errors), ("Intervals that hold the truth", held):
        cells = [*np.mean(table, axis=0), np.mean(table)]
        print(f"| {name} |", " | ".join(f"{cell:.3f}" for cell in cells), "|")
    print(f"\nA whole inference takes {seconds[1]:.0f} s.")


def classes(count=40):
    chance, right, errors = np.random.default_rng(0), [], []
    for item in range(count):
        hidden = {"class": item % 4 + 1, "p": chance.uniform(0.05, 0.95)}
        target = patternlang.Spec(CLASSES).run(seed=100 + item, params=hidden)
        with SHARING():
            found = patternlang.infer(CLASSES, target)[0].params
        right.append(found["class"].value == hidden["class"])
        errors.append(abs(found["p"].value - hidden["p"]))
        print(hidden, found, file=sys.stderr)
    print(f"\nThe class is right for {sum(right)} of {count} images.")
    print(f"The error in p is {np.mean(errors):.4f} on average, and {max(errors):.4f} at most.")


def cell(path):
    measures = "[total_length(), tips()] + sholl([25, 50, 100])"

    def measured(text, **given):
        return patternlang.Spec(f"{text}\nrecord m={measures}").run(**given)

    (found,) = patternlang.infer("biology/neuron", path)
    own = measured('param file = ""; load file', params={"file": path}).records[-1]["m"]
    runs = [measured(found.text, item=item).records[-1]["m"] for item in range(100)]
    print(
        f"\n{path} {'fits' if found.fits else 'does not fit'}:",
        [d.measure for d in found.differences],
    )
    print("length, tips, Sholl at 25, 50, 100:", np.round(own), np.mean(runs, axis=0).round(1))


SHARING = functools.cache(sharing_the_first_round)

if __name__ == "__main__":
    for word in sys.argv[1:] or ["trees", "classes"]:
        {"trees": trees, "classes": classes}.get(word, functools.partial(cell, word))()
