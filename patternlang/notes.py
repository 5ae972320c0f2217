"""How code that knows neither the run nor the output tells the user what it guessed or dropped.

It calls `tell`. Whoever started the work is listening, and adds the place or the file's name.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol


class Listener(Protocol):
    """A function that receives a note's message and hints."""

    def __call__(self, message: str, /, *hints: str) -> None: ...


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def tell(message: str, *hints: str) -> None:
    """Pass a note to the innermost listener. The hints say how to choose otherwise."""
    if listener := _listener.get():
        listener(message, *hints)


@contextmanager
def sent_to(listener: Listener) -> Iterator[None]:
    """Send every note that is told inside the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def collected() -> Iterator[list[str]]:
    """Gather the notes that are told inside the block, each once and as one line."""
    lines: list[str] = []

    def keep(message: str, /, *hints: str) -> None:
        if (line := "; ".join([message, *hints])) not in lines:
            lines.append(line)

    with sent_to(keep):
        yield lines
