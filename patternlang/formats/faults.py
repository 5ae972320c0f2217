"""Words the faults that arise while a file is read or written."""

from collections.abc import Iterator
from contextlib import contextmanager

from patternlang.messages.errors import Fault, SpecError

DAMAGED = "it is cut short or damaged"


@contextmanager
def prefixed(context: str) -> Iterator[None]:
    """Begin the message of any fault in the block with its context, such as the part being read."""
    try:
        yield
    except Fault as fault:
        raise Fault(f"{context}: {fault.message}", *fault.hints) from None


@contextmanager
def from_library(message: str = DAMAGED + " ({error})") -> Iterator[None]:
    """Turn whatever a library raises in the block into a fault. `{error}` stands for its own words.

    On damaged data, decoders raise nearly every kind of exception, so no list of kinds would do.
    """
    try:
        yield
    except (SpecError, MemoryError):
        raise
    except Exception as error:
        raise Fault(message.format(error=error)) from None
