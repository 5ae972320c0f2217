"""The one way to tell the user what was guessed, clipped or dropped.

Code calls `tell` or `warn`, without knowing who started the work. That caller is listening, and
adds what only it knows: the place in the spec, or the name of the file.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from patternlang.messages.errors import Diagnostic, Level, Span

Listener = Callable[[Diagnostic], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_waiting_user: ContextVar[Listener | None] = ContextVar("waiting user", default=None)


class UrgentNote(Diagnostic):
    """A note that a user who is waiting has been shown already."""

    __slots__ = ()


def tell(message: str, *hints: str, span: Span | None = None, urgent: bool = False) -> None:
    """Tell the user of something that is no fault. The hints say how to choose otherwise.

    Notes are shown when the work is done. An `urgent` one is also shown at once, since the user
    may not want to wait for the rest.
    """
    note = Diagnostic(message, span, hints, level=Level.NOTE)
    waiting_user = _waiting_user.get()
    if urgent and waiting_user:
        note = UrgentNote(*note)
        waiting_user(note)
    _send(note, _listener.get())


def warn(message: str, *hints: str, span: Span | None = None) -> None:
    """Tell the user of something that is legal, but probably not what was meant."""
    _send(Diagnostic(message, span, hints, level=Level.WARNING), _listener.get())


def sent_to(listener: Listener) -> AbstractContextManager[None]:
    """Send the notes of the block to `listener`, in place of whoever was listening."""
    return _setting(_listener, listener)


def urgent_sent_to(listener: Listener) -> AbstractContextManager[None]:
    """Send the urgent notes of the block to `listener` as well."""
    return _setting(_waiting_user, listener)


def about(subject: object) -> AbstractContextManager[None]:
    """Begin each note of the block with its subject, such as the name of a file."""
    outer = _listener.get()

    def pass_on(note: Diagnostic) -> None:
        _send(note._replace(message=f"{subject}: {note.message}"), outer)

    return sent_to(pass_on)


def at(span: Span) -> AbstractContextManager[None]:
    """Give this place to each note of the block that has none."""
    outer = _listener.get()

    def pass_on(note: Diagnostic) -> None:
        _send(note._replace(span=note.span or span), outer)

    return sent_to(pass_on)


def silenced() -> AbstractContextManager[None]:
    """Drop the notes of the block, for work whose result the user never sees."""
    return _setting(_listener, None)


@contextmanager
def collected() -> Iterator[list[str]]:
    """Gather the notes of the block, each once and as one line."""
    lines: list[str] = []

    def keep(note: Diagnostic) -> None:
        line = "; ".join([note.message, *note.hints])
        if line not in lines:
            lines.append(line)

    with sent_to(keep):
        yield lines


def _send(note: Diagnostic, listener: Listener | None) -> None:
    if listener:
        listener(note)


@contextmanager
def _setting(variable: ContextVar[Listener | None], listener: Listener | None) -> Iterator[None]:
    token = variable.set(listener)
    try:
        yield
    finally:
        variable.reset(token)
