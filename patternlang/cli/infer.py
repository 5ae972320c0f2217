"""`patternlang infer`: find the parameters with which specs make patterns like a target."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from patternlang.api.spec import Spec
from patternlang.cli import options
from patternlang.cli.terminal import Bar, Misuse, say, show
from patternlang.export import table
from patternlang.formats.disk import output
from patternlang.formats.tables import table_writing
from patternlang.inference import ranking, report, targets
from patternlang.inference.fitting import USUAL_RUNS, Effort, Inference
from patternlang.inference.targets import Target
from patternlang.messages import notes
from patternlang.runtime.settings import TypedSetting


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang infer` to the parser."""
    options.add_specs(parser)
    options.add_choices(parser, with_item=False)
    add = parser.add_argument
    add(
        "--to",
        required=True,
        metavar="TARGET",
        help="an SWC file, a picture, a map, or a CSV of wanted records",
    )
    add(
        "--free", metavar="A,B", help="the parameters to find (default: all with a range or a list)"
    )
    add(
        "--runs",
        type=options.positive,
        default=USUAL_RUNS,
        metavar="N",
        help=f"for each spec (default: {USUAL_RUNS})",
    )
    options.add_workers(parser)
    add("--json", action="store_true", help="print a line for each spec, best first")
    options.add_outputs(
        parser,
        "for the best spec: the fitted .pat, a report as a picture, or a .csv of plausible values",
    )


def run(arguments: argparse.Namespace) -> int:
    """Fit the specs, print what was found, and write the outputs.

    A spec that does not fit is no fault.
    """
    for name in arguments.output:
        row = table.BY_ENDING.get(Path(name).suffix.lower())
        if not (
            name.lower().endswith(".pat")
            or (row and (row.is_picture or row.content is table.Content.TABLE))
        ):
            raise Misuse(
                f"{name} cannot hold an inference", "end it in .pat, .png, .svg, .pdf or .csv"
            )
    specs = [options.open_spec(name, arguments) for name in arguments.specs]
    with notes.collected() as said:
        target = targets.read(arguments.to, specs[0].program.files.limits)
    for name in arguments.output:
        output.check_target(Path(name), _inputs(specs, target))
    free = (
        None
        if arguments.free is None
        else [name.strip() for name in arguments.free.split(",") if name.strip()]
    )
    settings = {name: TypedSetting(value) for name, value in arguments.set}
    with Bar("infer") as bar:
        effort = Effort(arguments.runs, arguments.seed, arguments.jobs, arguments.scheduler, bar)
        found = ranking.ranked(specs, target, free, settings, effort)
    names = {
        spec.program.source.name: name for spec, name in zip(specs, arguments.specs, strict=True)
    }
    for one in (replace(one, spec=names[one.spec]) for one in found):
        said += [f"{one.spec}: {note}" for note in one.notes]
        show(f"{json.dumps(report.as_json(one)) if arguments.json else report.in_words(one)}\n")
    for name in arguments.output:
        said += _write(Path(name), found[0], target, _inputs(specs, target))
    for note in said:
        say(f"note: {note}")
    if arguments.output:
        say(f"wrote {', '.join(arguments.output)}")
    return 0


def _inputs(specs: Sequence[Spec], target: Target) -> frozenset[Path]:
    return target.inputs.union(*(spec.program.files.read for spec in specs))


def _write(path: Path, found: Inference, target: Target, inputs: frozenset[Path]) -> list[str]:
    """Write one output, and return the notes on it."""
    if path.suffix.lower() == ".pat":
        output.write(path, found.text.encode(), inputs)
    elif table.format_of(path.name).content is table.Content.TABLE:
        output.write(
            path,
            table_writing.encoded(
                found.sample, table_writing.columns_of(found.sample), path.suffix
            ),
            inputs,
        )
    else:
        return replace(report.picture(found, target), inputs=inputs).save(path)
    return []
