"""`patternlang explain`."""

import argparse

from patternlang.api import explaining
from patternlang.cli import options
from patternlang.cli.terminal import Bar, for_each, show
from patternlang.runtime.settings import TypedSetting


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang explain` to the parser."""
    options.add_specs(parser)
    options.add_choices(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print each spec in plain words, then run it and print how much information it holds."""

    def explain(name: str) -> int:
        spec = options.open_spec(name, arguments)
        show(explaining.rules(spec) + "\n\n")
        params = {key: TypedSetting(value) for key, value in arguments.set}
        with Bar(options.stem(name)) as bar:
            result = spec.run(seed=arguments.seed, params=params, item=arguments.item, progress=bar)
        show(explaining.information(spec, result) + "\n")
        return 0

    return for_each(arguments.specs, explain)
