"""Checking and formatting the text of a spec, without running it."""

from collections.abc import Mapping

from patternlang.api.spec import Spec
from patternlang.formats.disk import text
from patternlang.messages.errors import Diagnostic, Source, SpecError
from patternlang.syntax import formatter


def check(
    source: str, *, name: str = "<spec>", limits: Mapping[str, float] | None = None
) -> list[Diagnostic]:
    """Find a spec's mistakes without running it. If it has none, return its warnings and notes.

    Each has a `level` ("error", "warning" or "note"), a `message`, `hints` and a `span` with its
    `line` and `column`.

    Args:
        source: the spec's text
        name: what messages call it
        limits: changes to the limits, such as `{"seconds": 10}`

    Example:
        >>> [(found.span.line, found.message) for found in check("polygon 3 +\\nfil 2")]
        [(1, 'this ends too soon'), (2, 'there is no rule `fil`')]
    """
    try:
        return list(Spec(source, name=name, limits=limits).program.notes)
    except SpecError as error:
        return list(error.diagnostics)


def format_spec(source: str) -> str:
    """Lay a spec out as `patternlang fmt` does. A mistake of syntax raises `SpecError`.

    Args:
        source: the spec's text

    Example:
        >>> print(format_spec("polygon  5 ,radius = 2"), end="")
        polygon 5, radius=2
    """
    return formatter.formatted(Source("<spec>", text.tidy(source)))
