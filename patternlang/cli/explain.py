"""`patternlang explain`."""

import argparse

from patternlang.api import explaining
from patternlang.cli import options
from patternlang.cli.terminal import for_each, progress_bar, show
from patternlang.limits import watch


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang explain` to the parser."""
    options.add_specs(parser)
    options.add_choices(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print each spec in plain words, then run it and print how much information it holds."""

    def explain(name: str) -> int:
        spec = options.open_spec(name, arguments)
        show(explaining.rules(spec) + "\n\n")
        with progress_bar(options.stem(name)):
            result = spec.run(
                seed=arguments.seed,
                params=options.settings(arguments),
                item=arguments.item,
                progress=watch.poll_whole_job,
            )
        show(explaining.information(spec, result) + "\n")
        return 0

    return for_each(arguments.specs, explain)
