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
_STATUS_FAULT = 1
_STATUS_INTERRUPTED = 130
_NO_WAKEUP = -1


def start(*, signals: bool) -> None:
    """Watch the limits of the running item and, with `signals`, Ctrl-C and SIGTERM too."""
    reader, writer = socket.socketpair()
    reader.settimeout(_POLL_SECONDS)
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.fileno() if signals else _NO_WAKEUP, warn_on_full_buffer=False)
    threading.Thread(target=_guard, args=(reader, writer), daemon=True).start()


def _guard(reader: socket.socket, writer: socket.socket) -> None:
    """Poll for signals and exceeded limits, and end the process if it does not stop by itself.

    Python writes each signal's number to `writer`, which is passed here only to keep it open.
    """
    while True:
        if _was_interrupted(reader):
            time.sleep(_GRACE_SECONDS)
            _end("interrupted", _STATUS_INTERRUPTED)
        # A copy, since other threads change the list.
        for item_watch in list(watch.active):
            if item_watch.breach():
                time.sleep(_GRACE_SECONDS)
                fault = item_watch.breach()
                if fault and item_watch in watch.active:
                    _end(str(fault), _STATUS_FAULT)


def _was_interrupted(reader: socket.socket) -> bool:
    """Wait for signals for the length of one poll, and say whether Ctrl-C or SIGTERM came."""
    try:
        received = reader.recv(64)
    except TimeoutError:
        return False
    return signal.SIGINT in received or signal.SIGTERM in received


def _end(message: str, status: int) -> NoReturn:
    output.remove_drafts()
    with suppress(OSError):
        os.write(2, f"{message}\n".encode())
    os._exit(status)
