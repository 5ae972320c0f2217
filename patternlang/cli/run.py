"""`patternlang run`: make each spec's pictures and data."""

import argparse
import os
import time
from pathlib import Path
from typing import Any, NoReturn

from patternlang.api.result import Result
from patternlang.api.spec import Spec
from patternlang.cli import options, sweeps
from patternlang.cli.terminal import Misuse, for_each, print_item, progress_bar, say
from patternlang.export import file_names, recipe, table
from patternlang.export.recipe import Recipe
from patternlang.formats.disk import output
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Diagnostic, Fault, Level, SpecError, did_you_mean, listing
from patternlang.patterns.figure import USUAL_PEN

_POLL_SECONDS = 0.2
_MOST_SPECS_NAMED = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang run` to the parser."""
    options.add_specs(parser)
    options.add_choices(parser)
    add = parser.add_argument
    options.add_outputs(
        parser,
        "a file to write, in the format that its ending names; it may have fields such as "
        "{name}, {item:04}, {panel} and {frame:04} (default: {name}.png)",
    )
    add(
        "--size",
        type=options.size,
        metavar="SIZE",
        help='such as 800, 800x600, 120mm, A4 or "A3 landscape"',
    )
    add("--background", type=options.background, metavar="COLOR", help="`none` is transparent")
    add("--plotter", action="store_true", help="write only what pens can draw, a layer each")
    add("--pen", type=options.pen, metavar="MM", help=f"a pen's width (default: {USUAL_PEN})")
    add("--pens", type=options.pens, metavar="COLORS", help="the pens, such as black,crimson")
    add("--json", action="store_true", help="print a line for each item: digest, records and more")
    add("--no-spec", action="store_true", help="leave the spec out of the pictures, for blinding")
    add("--watch", action="store_true", help="run again whenever the spec or an input changes")
    sets = parser.add_argument_group("sets")
    add = sets.add_argument
    add("--count", type=options.positive, metavar="N", help="make N items, from --item on")
    add(
        "--sweep",
        type=sweeps.sweep,
        action="append",
        default=[],
        metavar="NAME=VALUES",
        help="run with each of 1,2,5 or 1..5 or 0..1:0.25; several give all combinations",
    )
    add("--pick", type=options.positive, metavar="K", help="keep the K that look least alike")
    options.add_workers(sets)
    add("--resume", action="store_true", help="make only the items that are missing")


def run(arguments: argparse.Namespace) -> int:
    """Run each spec and return the exit status. With `--watch`, run again at every change."""
    _fill_in_defaults(arguments)
    _check_output_names(arguments.specs, arguments.output)
    if arguments.watch and "-" in arguments.specs:
        raise Misuse("standard input cannot be watched")
    is_set = arguments.count or arguments.sweep
    if not is_set and (arguments.pick or arguments.scheduler or arguments.resume):
        raise Misuse("`--pick`, `--scheduler` and `--resume` are for sets", "add `--count N`")
    if arguments.watch:
        _run_at_every_change(arguments)
    return _run_all(arguments, read=set())


def _fill_in_defaults(arguments: argparse.Namespace) -> None:
    """Give the options whose defaults depend on other options their values."""
    if (arguments.plotter or arguments.pens) and not arguments.pen:
        arguments.pen = USUAL_PEN
    if not arguments.output:
        arguments.output = ["{name}.svg" if arguments.pen else "{name}.png"]


def _check_output_names(specs: list[str], templates: list[str]) -> None:
    names = [
        file_names.filled(template, {"name": options.stem(spec)}, last=False)
        for spec in specs
        for template in templates
    ]
    if len(set(names)) < len(names):
        hints = []
        if len(specs) > 1:
            hints.append(
                f"{listing(specs[:_MOST_SPECS_NAMED], 'and')} are taken for specs; an input goes "
                f"in `--set input=FILE`, and a value with a space in quotes"
            )
        hints.append("put the spec's name in it: `-o out/{name}.png`")
        raise Misuse("two outputs have one name", *hints)
    try:
        for name in names:
            table.ending_of(name)
    except Fault as fault:
        raise Misuse(fault.message, *fault.hints) from None


def _run_at_every_change(arguments: argparse.Namespace) -> NoReturn:
    watched: set[Path] = set()
    while True:
        watched.update(options.spec_path(name).resolve() for name in arguments.specs)
        # The stamps are taken before the run, so that an edit during it is noticed.
        stamps = {path: _stamp(path) for path in watched}
        _run_all(arguments, watched)
        for path in watched - stamps.keys():
            stamps[path] = _stamp(path)

        say("watching for changes; Ctrl-C stops")
        while all(_stamp(path) == stamp for path, stamp in stamps.items()):
            time.sleep(_POLL_SECONDS)
        # An editor may save in several steps.
        time.sleep(_POLL_SECONDS / 2)


def _stamp(path: Path) -> tuple[int, int] | None:
    """Return what changes when a file is saved, or None if the file is not there."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _run_all(arguments: argparse.Namespace, read: set[Path]) -> int:
    """Run each spec once and return the exit status. Add every file that was read to `read`."""

    def run_named(name: str) -> int:
        spec = None
        try:
            spec = options.open_spec(name, arguments)
            return _run_spec(spec, options.stem(name), arguments)
        except SpecError as error:
            # If a used file has a mistake, there is no spec to say that the file was read.
            for diagnostic in error.diagnostics:
                if diagnostic.span:
                    read.add(Path(diagnostic.span.source.name).resolve())
            raise
        finally:
            if spec:
                read.update(spec.program.files.read)

    return for_each(arguments.specs, run_named)


def _run_spec(spec: Spec, stem: str, arguments: argparse.Namespace) -> int:
    settings = spec.settings(options.settings(arguments))
    spec.program.check_settings({**settings, **dict(arguments.sweep)})
    names = _field_values(spec, stem, settings, arguments)

    is_contact_sheet = spec.origin and spec.origin.items and arguments.item is None
    if arguments.count or arguments.sweep or is_contact_sheet:
        # A single run should not pay for importing the pools of processes.
        from patternlang.cli.batch import Batch

        return Batch(spec, settings, names, arguments).run()
    return _run_one(spec, settings, names, arguments)


def _field_values(
    spec: Spec, stem: str, settings: dict[str, object], arguments: argparse.Namespace
) -> dict[str, Any]:
    """Return the values for the fields in the outputs' names. Refuse a field that has none."""
    seed = spec.seed if arguments.seed is None else arguments.seed
    item = arguments.item
    if item is None:
        item = spec.origin.item if spec.origin else 0
    names = {**spec.program.defaults, **settings}
    names.update(name=stem, seed=seed, item=item, index=0)

    known = [*names, *dict(arguments.sweep), *sorted(file_names.PARTS)]
    for template in arguments.output:
        for field in file_names.fields(template).difference(known):
            hints = did_you_mean(field, known)
            if not hints:
                hints = (f"the fields are {', '.join(known)}",)
            raise Misuse(f"{template}: there is no field `{field}`", *hints)

    if spec.origin:
        # A picture is not trusted, so its text does not take over the fields for parts.
        names.pop("frame", None)
        if "panel" not in dict(arguments.set) and not file_names.is_number(names.get("panel")):
            names.pop("panel", None)
        _refuse_carried_names(spec.origin, names, arguments)
    return names


def _refuse_carried_names(
    origin: Recipe, names: dict[str, Any], arguments: argparse.Namespace
) -> None:
    """Refuse to fill an output's name with text that came in a picture.

    Such text could name any file. A picture's numbers may fill a field that the user wrote.
    """
    trusted = {*file_names.OWN_FIELDS, *dict(arguments.set), *dict(arguments.sweep)}
    settings_of_items: list[dict[str, object]] = [{}]
    if origin.items:
        settings_of_items = [recipe.restored(settings) for _, settings in origin.items]
    for template in arguments.output:
        for field in file_names.fields(template) - trusted:
            values = [settings.get(field, names[field]) for settings in settings_of_items]
            if not all(map(file_names.is_number, values)):
                raise Misuse(
                    f"{template}: the picture's own text for `{field}` would choose this name",
                    f"give it yourself with `--set {field}=...`, or use {{item}} or {{index}}",
                )


def _prepared_target(template: str, names: dict[str, Any], inputs: set[Path]) -> str:
    """Return an output's name with its fields filled in. Fail before the run if it is unusable.

    A name with fields gets its folder made.
    """
    fields = file_names.fields(template)
    is_folder_fixed = not file_names.fields(os.path.dirname(template))
    if fields & file_names.PARTS and is_folder_fixed:
        output.make_folder_for(Path(template))
    target = file_names.for_one_result(template, names)
    unfilled_parts = (fields & file_names.PARTS) - names.keys()
    if not unfilled_parts:
        if fields:
            output.make_folder_for(Path(target))
        output.check_target(Path(target), inputs)
    return target


def _run_and_tell(spec: Spec, settings: dict[str, object], seed: int, item: int) -> Result:
    """Run the spec and print its notes: the urgent ones at once, and the others at the end."""
    shown = set()

    def say_at_once(note: Diagnostic) -> None:
        if note not in shown:
            shown.add(note)
            say(note)

    with notes.urgent_sent_to(say_at_once):
        result = spec.run(seed=seed, params=settings, item=item, progress=watch.poll_whole_job)
    for note in result.notes:
        if not isinstance(note, notes.UrgentNote):
            say(note)
    return result


def _run_one(
    spec: Spec, settings: dict[str, object], names: dict[str, Any], arguments: argparse.Namespace
) -> int:
    files = spec.program.files
    targets = [_prepared_target(template, names, files.read) for template in arguments.output]
    with progress_bar(names["name"], with_stages=True), watch.watching(files.limits):
        result = _run_and_tell(spec, settings, names["seed"], names["item"])
        styled = result.styled(
            arguments.size,
            arguments.background,
            embed=not arguments.no_spec,
            plotter=arguments.pen,
            pens=arguments.pens,
        )
        written = _save_all(styled, targets)

    for expectation in result.expectations:
        if not expectation.holds:
            say(expectation.diagnostic())
    if arguments.json:
        paths = []
        for target in written:
            paths += file_names.of_each_part(target, len(result.frames), len(result.panels))
        print_item(result, result.seed, result.item, paths)
    elif written:
        say(f"wrote {', '.join(written)} (seed {result.seed}, digest {result.digest[:12]})")
    return 0 if result.ok and written == targets else 1


def _save_all(result: Result, targets: list[str]) -> list[str]:
    """Write each file that can be written, and name each loss once. Returns those written."""
    written = []
    losses: dict[str, list[str]] = {}
    for target in targets:
        try:
            for loss in result.save(target):
                losses.setdefault(loss, []).append(target)
            written.append(target)
        except SpecError as error:
            say(error)
            if watch.is_out_of_time():
                break
    for loss, names in losses.items():
        say(Diagnostic(f"{', '.join(names)}: {loss}", level=Level.NOTE))
    return written
