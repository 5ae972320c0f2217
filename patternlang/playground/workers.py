"""Warm processes that run specs. One whose answer is no longer wanted is killed."""

import importlib
import multiprocessing
import os
import socket
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from patternlang.messages.errors import Fault
from patternlang.playground import tasks
from patternlang.playground.report import Json
from patternlang.sets.pools import follow_parent

_WARM = "patternlang.playground.warm"
_MOST_IDLE = 3


def _serve(pipe: Connection) -> None:
    threading.Thread(target=follow_parent, daemon=True).start()
    importlib.import_module(_WARM)
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(tasks.answer(pipe.recv()))


class _WorkerProcess:
    """A process that answers each request that comes down its pipe."""

    def __init__(self, context: Any) -> None:
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self.process.start()
        far_end.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Workers:
    """Keeps processes ready to run specs, with the libraries already loaded.

    On Linux each is a fork of one warm process. Elsewhere a spare warms up while one works.
    """

    def __init__(self) -> None:
        # A new Python would otherwise look for modules among the user's files first.
        os.environ["PYTHONSAFEPATH"] = "1"
        self._context = multiprocessing.get_context(
            "forkserver" if sys.platform == "linux" else "spawn"
        )
        self._context.set_forkserver_preload([_WARM])
        self._idle: list[_WorkerProcess] = []
        self._lock = threading.Lock()
        threading.Thread(target=self._keep_a_spare, daemon=True).start()

    def _keep_a_spare(self) -> None:
        with self._lock:
            self._idle = [worker for worker in self._idle if worker.process.is_alive()]
            if not self._idle:
                self._idle.append(_WorkerProcess(self._context))

    def _take(self) -> _WorkerProcess:
        # This also drops the idle workers that have died.
        self._keep_a_spare()
        with self._lock:
            # Another thread may have taken the spare.
            worker = self._idle.pop() if self._idle else _WorkerProcess(self._context)
        self._keep_a_spare()
        return worker

    def ask(self, request: tasks.PageRequest, client: socket.socket) -> Json:
        """Have a worker answer the request, and kill that worker if the client hangs up first.

        The client has sent its whole request, so its socket becomes readable only when it hangs up.
        """
        worker = self._take()
        try:
            worker.pipe.send(request)
            if worker.pipe not in wait([worker.pipe, client]):
                worker.end()
                raise Fault("the run was cancelled")
            answer: Json = worker.pipe.recv()
        except (EOFError, OSError):
            worker.end()
            hint = "it may have run out of memory; the next edit runs in a new one"
            raise Fault("the process that ran the spec has died", hint) from None
        with self._lock:
            self._idle.append(worker)
            while len(self._idle) > _MOST_IDLE:
                self._idle.pop(0).end()
        return answer
