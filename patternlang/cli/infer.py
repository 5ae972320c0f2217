"""`patternlang infer`: find the parameters with which specs make patterns like a target."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from patternlang.api.spec import Spec
from patternlang.cli import options
from patternlang.cli.terminal import Misuse, progress_bar, say, show
from patternlang.export import table
from patternlang.formats.disk import output
from patternlang.formats.tables import table_writing
from patternlang.inference import ranking, report, targets
from patternlang.inference.fitting import USUAL_RUNS, Effort, Inference
from patternlang.inference.targets import Target
from patternlang.limits import watch
from patternlang.messages import notes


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
        _check_ending(name)
    specs = [options.open_spec(name, arguments) for name in arguments.specs]
    with notes.collected() as remarks:
        target = targets.read(arguments.to, specs[0].program.files.limits)
    for name in arguments.output:
        output.check_target(Path(name), _inputs(specs, target))

    effort = Effort(
        arguments.runs, arguments.seed, arguments.jobs, arguments.scheduler, watch.poll_whole_job
    )
    with progress_bar("infer"):
        free = _free_parameters(arguments.free)
        best_first = ranking.ranked(specs, target, free, options.settings(arguments), effort)

    # An example is reported by the name that was typed, and not by its path.
    source_names = [spec.program.source.name for spec in specs]
    as_typed = dict(zip(source_names, arguments.specs, strict=True))
    for inference in best_first:
        inference = replace(inference, spec=as_typed[inference.spec])
        remarks += [f"{inference.spec}: {note}" for note in inference.notes]
        if arguments.json:
            show(json.dumps(report.as_json(inference)) + "\n")
        else:
            show(report.in_words(inference) + "\n")

    for name in arguments.output:
        remarks += _write(Path(name), best_first[0], target, _inputs(specs, target))
    for remark in remarks:
        say(f"note: {remark}")
    if arguments.output:
        say(f"wrote {', '.join(arguments.output)}")
    return 0


def _check_ending(name: str) -> None:
    if name.lower().endswith(".pat"):
        return
    file_format = table.BY_ENDING.get(Path(name).suffix.lower())
    if file_format and (file_format.is_picture or file_format.content is table.Content.TABLE):
        return
    raise Misuse(f"{name} cannot hold an inference", "end it in .pat, .png, .svg, .pdf or .csv")


def _free_parameters(option: str | None) -> list[str] | None:
    if option is None:
        return None
    return [name.strip() for name in option.split(",") if name.strip()]


def _inputs(specs: Sequence[Spec], target: Target) -> frozenset[Path]:
    """Return the files that have been read so far, which no output may replace."""
    return target.inputs.union(*(spec.program.files.read for spec in specs))


def _write(path: Path, best: Inference, target: Target, inputs: frozenset[Path]) -> list[str]:
    """Write one output, and return the notes on it."""
    if path.suffix.lower() == ".pat":
        output.write(path, best.text.encode(), inputs)
        return []
    if table.format_of(path.name).content is table.Content.TABLE:
        columns = table_writing.columns_of(best.sample)
        output.write(path, table_writing.encoded(best.sample, columns, path.suffix), inputs)
        return []
    picture = report.picture(best, target)
    return replace(picture, inputs=inputs).save(path)
