"""Ends a process that is stuck in a library's compiled code when it should have stopped.

Python acts on a signal only between its own instructions, so one long sort in NumPy is deaf to
Ctrl-C, SIGTERM and the timeout. Only the command and its workers start this thread: a library may
not end its host.
"""

import os
import signal
import socket
import threading
import time
from contextlib import suppress
from typing import NoReturn

from patternlang.formats.disk import output
from patternlang.limits import watch

_POLL_SECONDS = 0.1
_GRACE_SECONDS = 1.2
"""How long the main thread has to stop by itself, which gives a better message."""


def start(*, signals: bool) -> None:
    """Watch the limits of the running item and, with `signals`, Ctrl-C and SIGTERM too."""
    ends = socket.socketpair()
    ends[0].settimeout(_POLL_SECONDS)
    ends[1].setblocking(False)
    signal.set_wakeup_fd(ends[1].fileno() if signals else -1, warn_on_full_buffer=False)
    threading.Thread(target=_guard, args=ends, daemon=True).start()


def _guard(reader: socket.socket, writer: socket.socket) -> None:
    """Poll for signals and exceeded limits, and end the process if it does not stop by itself.

    Python writes each signal's number to `writer`, which is passed here only to keep it open.
    """
    while True:
        with suppress(TimeoutError):
            if {signal.SIGINT, signal.SIGTERM} & set(reader.recv(64)):
                time.sleep(_GRACE_SECONDS)
                _end("interrupted", 130)
        for running in [*watch.active]:
            if running.breach():
                time.sleep(_GRACE_SECONDS)
                if running in watch.active and (fault := running.breach()):
                    _end(str(fault), 1)


def _end(message: str, status: int) -> NoReturn:
    output.remove_drafts()
    with suppress(OSError):
        os.write(2, f"{message}\n".encode())
    os._exit(status)
