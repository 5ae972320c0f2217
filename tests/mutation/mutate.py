"""Plants faults in a copy of the project, and counts those that the tests find: `make mutate`.

Cosmic Ray makes the mutants. Each meets the tests that run its line, the quickest first, until one
fails or the budget is spent. So the score is a lower bound on that of the whole suite. The
survivors are printed, and a reader must judge which of them cannot change any result.
"""

import argparse
import ast
import json
import os
import queue
import re
import shutil
import signal
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from covering import Coverage, pytest_command, record_tests
from mutants import sample

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "build" / "mutation"
RECORD = WORK / "record"
PACKAGES = ["models", "library", "formats", "inference", "lsp"]
KERNELS = {"kernel", "lean_kernel", "inlined"}
FIRST_SECONDS = 2
"""The quickest tests are tried on their own, since they kill most mutants and load few files."""
MOST_FILES_AT_FIRST = 4
SPARE_SECONDS = 90
"""Time for starting and for compiling kernels, before a mutant counts as stuck."""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="which sample to draw")
    parser.add_argument("--count", type=int, default=200, help="how many mutants")
    parser.add_argument("--budget", type=float, default=60, help="seconds of tests for a mutant")
    parser.add_argument("--packages", nargs="+", default=PACKAGES)
    parser.add_argument(
        "--again",
        nargs="*",
        metavar="TEST",
        help="if only tests have changed: keep the coverage, add that of these tests, and try only "
        "the mutants that this seed has not yet killed",
    )
    options = parser.parse_args()

    original = WORK / "original"
    if options.again is None:
        shutil.rmtree(WORK, ignore_errors=True)
        copy_project(original)
        record_tests(original, RECORD)
    elif options.again:
        shutil.copytree(ROOT / "tests", original / "tests", dirs_exist_ok=True)
        record_tests(original, RECORD, *options.again)

    mutants = sample(original, options.packages, options.count, options.seed)
    log = WORK / f"seed-{options.seed}.jsonl"
    killers = read_killers(log)
    alive = [mutant for mutant in mutants if not killers.get(mutant)]
    for mutant, killer in try_all(original, alive, options.budget):
        killers[mutant] = killer
        print(f"{mutant.file}:{mutant.line}: {killer or 'SURVIVED'}", flush=True)
        with log.open("a") as file:
            print(json.dumps([mutant, killer]), file=file)
    report(original, mutants, killers)


def copy_project(target):
    """Copy the files that git knows or would add, with their times, on which Numba's cache rests."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.run(listing, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    for name in names.split("\0"):
        if (ROOT / name).is_file():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, target / name)


def read_killers(log):
    if not log.exists():
        return {}
    return {tuple(mutant): killer for mutant, killer in map(json.loads, log.open())}


def try_all(original, mutants, budget):
    """Yield each mutant with the test that killed it, or None. Each core has a copy of its own."""
    covered = Coverage(original, RECORD)
    free_copies = queue.Queue()
    for number in range(os.cpu_count()):
        free_copies.put(shutil.copytree(original, WORK / f"copy-{number}", dirs_exist_ok=True))

    def killer_of(mutant, rounds):
        copy = free_copies.get()
        try:
            return mutant, try_one(original, copy, mutant, rounds, covered.seconds)
        finally:
            free_copies.put(copy)

    plans = []
    for mutant in mutants:
        source = (original / mutant.file).read_text("utf-8")
        tests = covered.tests_for(mutant.file, *first_line_and_tracing(source, mutant.line))
        plans.append(in_rounds(tests, covered.seconds, budget))
    with ThreadPoolExecutor(free_copies.qsize()) as pool:
        yield from pool.map(killer_of, mutants, plans)


def first_line_and_tracing(source, line):
    """Return the first line of the statement at a line, and whether coverage sees it run."""
    is_traced = False
    first = line
    # The walk meets outer nodes first, so the innermost statement comes last.
    for node in ast.walk(ast.parse(source)):
        if not isinstance(node, ast.stmt) or not node.lineno <= line <= node.end_lineno:
            continue
        first = node.lineno
        if isinstance(node, ast.FunctionDef) and line >= node.body[0].lineno:
            is_traced = not KERNELS & {ast.unparse(name) for name in node.decorator_list}
    return first, is_traced


def in_rounds(tests, seconds, budget):
    """Split tests, which come quickest first, into a short round and the rest of the budget."""
    first = []
    second = []
    files = set()
    spent = 0
    for test in tests:
        if spent > budget:
            break
        spent += seconds[test]
        with_this = files | {file_of(test)}
        if not first or (spent < FIRST_SECONDS and len(with_this) <= MOST_FILES_AT_FIRST):
            first.append(test)
            files = with_this
        else:
            second.append(test)
    return [tests for tests in (first, second) if tests]


def file_of(test):
    return test.partition("::")[0]


def try_one(original, copy, mutant, rounds, seconds):
    path = copy / mutant.file
    source = path.read_text("utf-8")
    caches = path.parent / "__pycache__"
    if "numerics.jit" in source:
        # A cached kernel holds the code of the kernels that it calls, whichever file they are in.
        shutil.rmtree(caches, ignore_errors=True)
    path.write_text(mutant.applied_to(source), "utf-8")
    try:
        for tests in rounds:
            patience = SPARE_SECONDS + 3 * sum(seconds[test] for test in tests)
            killer = first_failure(copy, tests, patience)
            if killer:
                return killer
        return None
    finally:
        shutil.copy2(original / mutant.file, path)
        shutil.rmtree(caches, ignore_errors=True)
        original_caches = (original / mutant.file).parent / "__pycache__"
        if original_caches.exists():
            shutil.copytree(original_caches, caches)


def first_failure(copy, tests, patience):
    """Run some tests, and return a few words on the first that fails, or None."""
    chosen = copy / "chosen.json"
    chosen.write_text(json.dumps(tests))
    files = sorted({file_of(test) for test in tests})
    command, environment = pytest_command(copy, "-x", "--tb=no", *files)
    environment["MUTATION_CHOSEN"] = str(chosen)
    with subprocess.Popen(
        command,
        cwd=copy,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            output, _ = process.communicate(timeout=patience)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return "the tests did not end"
    no_tests_collected = 5
    if process.returncode in (0, no_tests_collected):
        return None
    failure = re.search(r"^(FAILED|ERROR) (.{,100})", output, re.M)
    return failure[2] if failure else f"pytest ended with status {process.returncode}"


def report(original, mutants, killers):
    survivors = [mutant for mutant in mutants if not killers[mutant]]
    for mutant in sorted(survivors):
        source = (original / mutant.file).read_text("utf-8")
        print(f"\n{mutant.file}:{mutant.line}\n{mutant.diff(source)}")
    print()
    tried = Counter(mutant.package for mutant in mutants)
    survived = Counter(mutant.package for mutant in survivors)
    for package in sorted(tried):
        print(f"{package}: {tried[package] - survived[package]} of {tried[package]} killed")
    killed = len(mutants) - len(survivors)
    print(f"in all: {killed} of {len(mutants)}, or {killed / len(mutants):.1%}")


if __name__ == "__main__":
    main()
