"""How long work tells a waiting user how far it has come. Nothing listens unless a command does."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol

from patternlang import notes, watch


class Audience(Protocol):
    """Whoever shows the progress."""

    def stage(self, name: str, share: float) -> None:
        """Show that this share of a stage, such as "reading", is done."""

    def warn(self, message: str, *hints: str) -> None:
        """Show a note now, since the user may not want to wait for the rest."""


_audience: ContextVar[Audience | None] = ContextVar("audience", default=None)


@contextmanager
def shown_to(audience: Audience) -> Iterator[None]:
    """Send the progress of the work inside the block to `audience`."""
    token = _audience.set(audience)
    try:
        yield
    finally:
        _audience.reset(token)


def report(stage: str, share: float) -> None:
    """Say how much of a stage is done, and check the limits on time and memory."""
    watch.pulse()
    if audience := _audience.get():
        audience.stage(stage, share)


def warn(message: str, *hints: str) -> None:
    """Tell a note, and show it at once to a user who is waiting."""
    notes.tell(message, *hints)
    if audience := _audience.get():
        audience.warn(message, *hints)
