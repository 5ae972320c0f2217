"""`patternlang run`: make each spec's pictures and data."""

import argparse
import os
import time
from pathlib import Path
from typing import Any

from patternlang.api.result import Result
from patternlang.api.spec import Spec
from patternlang.cli import options, sweeps
from patternlang.cli.terminal import Bar, Misuse, for_each, print_item, say
from patternlang.export import file_names, recipe, table
from patternlang.export.recipe import Recipe
from patternlang.formats.disk import output
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Diagnostic, Fault, Level, SpecError, did_you_mean, listing
from patternlang.patterns.figure import USUAL_PEN
from patternlang.runtime.settings import TypedSetting

_POLL_SECONDS = 0.2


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
    add("--plotter", action="store_true", help="write only what a pen can draw, a layer a colour")
    add("--pen", type=options.pen, metavar="MM", help=f"the plotter's pen (default: {USUAL_PEN})")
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


def _check_call(arguments: argparse.Namespace) -> None:
    arguments.pen = arguments.pen or (USUAL_PEN if arguments.plotter else None)
    arguments.output = arguments.output or ["{name}.svg" if arguments.pen else "{name}.png"]
    names = [
        file_names.filled(out, {"name": options.stem(spec)}, False)
        for spec in arguments.specs
        for out in arguments.output
    ]
    if len(set(names)) < len(names):
        hints = ["put the spec's name in it: `-o out/{name}.png`"]
        if len(arguments.specs) > 1:
            hints.insert(
                0,
                f"{listing(arguments.specs[:4], 'and')} are taken for specs; an input goes "
                f"in `--set input=FILE`, and a value with a space in quotes",
            )
        raise Misuse("two outputs have one name", *hints)
    try:
        for name in names:
            table.ending_of(name)
    except Fault as fault:
        raise Misuse(fault.message, *fault.hints) from None
    if arguments.watch and "-" in arguments.specs:
        raise Misuse("standard input cannot be watched")
    if (arguments.pick or arguments.scheduler or arguments.resume) and not (
        arguments.count or arguments.sweep
    ):
        raise Misuse("`--pick`, `--scheduler` and `--resume` are for sets", "add `--count N`")


def run(arguments: argparse.Namespace) -> int:
    """Run each spec and return the exit status. With `--watch`, run again at every change."""
    _check_call(arguments)
    read: set[Path] = set()
    while arguments.watch:
        read |= {options.spec_path(name).resolve() for name in arguments.specs}
        before = {path: _stamp(path) for path in read}
        _run_all(arguments, read)
        before = {path: before.get(path, _stamp(path)) for path in read}
        say("watching for changes; Ctrl-C stops")
        while all(_stamp(path) == stamp for path, stamp in before.items()):
            time.sleep(_POLL_SECONDS)
        # An editor may save in several steps.
        time.sleep(_POLL_SECONDS / 2)
    return _run_all(arguments, read)


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        return path.stat().st_mtime_ns, path.stat().st_size
    except OSError:
        return None


def _run_all(arguments: argparse.Namespace, read: set[Path]) -> int:
    """Run each spec once and return the exit status. Add every file that was read to `read`."""

    def run_named(name: str) -> int:
        files = []
        try:
            spec = options.open_spec(name, arguments)
            files.append(spec.program.files)
            return _run_spec(spec, options.stem(name), arguments)
        except SpecError as error:
            read.update(Path(d.span.source.name).resolve() for d in error.diagnostics if d.span)
            raise
        finally:
            read.update(*(one.read for one in files))

    return for_each(arguments.specs, run_named)


def _run_spec(spec: Spec, stem: str, arguments: argparse.Namespace) -> int:
    settings = spec.settings({key: TypedSetting(value) for key, value in arguments.set})
    spec.program.check_settings({**settings, **dict(arguments.sweep)})
    seed = spec.seed if arguments.seed is None else arguments.seed
    item = (spec.origin.item if spec.origin else 0) if arguments.item is None else arguments.item
    is_sheet = bool(spec.origin and spec.origin.items and arguments.item is None)
    names = {
        **spec.program.defaults,
        **settings,
        "name": stem,
        "seed": seed,
        "item": item,
        "index": 0,
    }
    known = [*names, *dict(arguments.sweep), *sorted(file_names.PARTS)]
    for template in arguments.output:
        for field in file_names.fields(template) - {*known}:
            hints = did_you_mean(field, known) or (f"the fields are {', '.join(known)}",)
            raise Misuse(f"{template}: there is no field `{field}`", *hints)
    if spec.origin:
        names.pop("frame", None)
        if "panel" not in dict(arguments.set) and not file_names.is_number(names.get("panel")):
            names.pop("panel", None)
        _refuse_carried_names(spec.origin, names, arguments)
    if arguments.count or arguments.sweep or is_sheet:
        from patternlang.cli.batch import Batch

        return Batch(spec, settings, names, arguments).run()
    return _run_one(spec, settings, names, arguments)


def _refuse_carried_names(
    origin: Recipe, names: dict[str, Any], arguments: argparse.Namespace
) -> None:
    """Refuse to fill an output's name with text that came in a picture.

    Such text could name any file. A picture's numbers may fill a field that the user wrote.
    """
    own = {*file_names.OWN_FIELDS, *dict(arguments.set), *dict(arguments.sweep)}
    panels = [recipe.restored(given) for _, given in origin.items or []]
    for template in arguments.output:
        for field in file_names.fields(template) - own:
            values = [panel.get(field, names[field]) for panel in panels or [{}]]
            if not all(map(file_names.is_number, values)):
                raise Misuse(
                    f"{template}: the picture's own text for `{field}` would choose this name",
                    f"give it yourself with `--set {field}=...`, or use {{item}} or {{index}}",
                )


def _run_one(
    spec: Spec, settings: dict[str, object], names: dict[str, Any], arguments: argparse.Namespace
) -> int:
    targets = []
    for template in arguments.output:
        if file_names.fields(template) & file_names.PARTS and not file_names.fields(
            os.path.dirname(template)
        ):
            output.make_folder_for(Path(template))
        fields = file_names.fields(template)
        targets.append(file_names.for_one_result(template, names))
        if not fields & file_names.PARTS - names.keys():
            if fields:
                output.make_folder_for(Path(targets[-1]))
            output.check_target(Path(targets[-1]), spec.program.files.read)
    limits = spec.program.files.limits
    with (
        Bar(names["name"]) as bar,
        watch.followed_by(bar.stage),
        notes.urgent_sent_to(bar.warn),
        watch.watching(limits),
    ):
        result = spec.run(seed=names["seed"], params=settings, item=names["item"], progress=bar)
        for note in result.notes:
            if note.message not in bar.warned:
                say(note)
        style = arguments.size, arguments.background, not arguments.no_spec
        written = _save_all(result.styled(*style, plotter=arguments.pen), targets)
    for expectation in result.expectations:
        if not expectation.holds:
            say(expectation.diagnostic())
    if arguments.json:
        each = [file_names.of_each_part(t, len(result.frames), len(result.panels)) for t in written]
        print_item(result, result.seed, result.item, [path for paths in each for path in paths])
    elif written:
        say(f"wrote {', '.join(written)} (seed {result.seed}, digest {result.digest[:12]})")
    return int(not result.ok or len(written) < len(targets))


def _save_all(result: Result, targets: list[str]) -> list[str]:
    """Write each file that can be written, and name each loss once. Returns those written."""
    written, losses = [], dict[str, list[str]]()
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
