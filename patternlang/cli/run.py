"""`patternlang run`: make each spec's pictures and data."""

import argparse
import json
from pathlib import Path

from patternlang.api import export
from patternlang.api.result import Result
from patternlang.cli import options
from patternlang.cli.terminal import Bar, Misuse, say
from patternlang.compiler.params import Typed
from patternlang.errors import Diagnostic, Fault, SpecError
from patternlang.formats import output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_specs(parser)
    add = parser.add_argument
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="OUT",
        help="a file to write, in the format that its ending names; {name} is the spec's name "
        "(default: {name}.png)",
    )
    add("--seed", type=options.seed, metavar="N|random", help="override the spec's seed")
    add(
        "--set",
        type=options.assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="override a `param`",
    )
    add("--size", type=options.size, metavar="PX", help="such as 800, 800x600 or 120mm")
    add("--background", type=options.background, metavar="COLOR", help="`none` is transparent")
    add("--json", action="store_true", help="print the digest, records and more, as one line")


def _targets(arguments: argparse.Namespace) -> list[list[Path]]:
    templates = arguments.output or ["{name}.png"]
    targets = [
        [Path(template.replace("{name}", options.stem(name))) for template in templates]
        for name in arguments.specs
    ]
    paths = [path for group in targets for path in group]
    if len(set(paths)) < len(paths):
        raise Misuse("two outputs have one name", "put the spec's name in it: `-o out/{name}.png`")
    try:
        for path in paths:
            export.ending_of(path)
    except Fault as fault:
        raise Misuse(fault.message, *fault.hints) from None
    return targets


def run(arguments: argparse.Namespace) -> int:
    status = 0
    for name, targets in zip(arguments.specs, _targets(arguments), strict=True):
        try:
            status |= _run_one(name, targets, arguments)
        except SpecError as error:
            say(error)
            status = 1
    return status


def _run_one(name: str, targets: list[Path], arguments: argparse.Namespace) -> int:
    spec = options.open_spec(name, dict(arguments.limit))
    for target in targets:
        output.check_target(target, spec.program.files.read)
    params = {key: Typed(value) for key, value in arguments.set}
    with Bar(options.stem(name)) as bar:
        result = spec.run(seed=arguments.seed, params=params, progress=bar)
    for note in result.notes:
        say(note)
    written = []
    for target in targets:
        try:
            for loss in result.save(target, size=arguments.size, background=arguments.background):
                say(Diagnostic(f"{target}: {loss}", level="note"))
            written.append(str(target))
        except SpecError as error:
            say(error)
    _report(result, written, arguments.json)
    return int(not result.ok or len(written) < len(targets))


def _report(result: Result, written: list[str], as_json: bool) -> None:
    for expectation in result.expectations:
        if not expectation.holds:
            say(expectation.diagnostic())
    if as_json:
        fields = ("digest", "seed", "item", "params", "records", "ok")
        line = {name: getattr(result, name) for name in fields}
        print(json.dumps({**line, "outputs": written}), flush=True)
    elif written:
        say(f"wrote {', '.join(written)} (seed {result.seed}, digest {result.digest[:12]})")
