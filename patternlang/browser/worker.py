"""Answers the page in a browser, as `playground.server` does on a desktop."""

import json
import math
import time
import traceback
from collections.abc import Callable
from typing import Protocol

import numpy as np

from patternlang.browser.pillow import opening
from patternlang.limits import watch
from patternlang.messages.errors import BY_COMMAND, Fault, SpecError
from patternlang.playground import desk, documents, tasks
from patternlang.playground.report import Json

LIMITS = {"memory": 1.5e9, "bytes": 3e8}
"""These are lower than the command's, since the page gives a worker up at 2 GB."""

_SECONDS_BETWEEN_REPORTS = 0.1

Report = Callable[[float], bool]
"""Tells the page the share that is done, or NaN. Returns whether the answer is still wanted."""


class _JsBuffer(Protocol):
    """Bytes that JavaScript holds."""

    def to_bytes(self) -> bytes: ...


class _Stopped(BaseException):
    """Ends a run from inside. It is no `Exception`, so that nothing takes it for a fault."""


class _PageProgress:
    """Follows the polls of a run, and now and then tells the page how far that has come."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._next_report = time.monotonic() + _SECONDS_BETWEEN_REPORTS
        self._share = math.nan

    def follow(self, stage: str, share: float) -> None:
        if stage == watch.WHOLE_JOB:
            self._share = share
        if time.monotonic() < self._next_report:
            return
        if not self._report(self._share):
            raise _Stopped
        self._next_report = time.monotonic() + _SECONDS_BETWEEN_REPORTS


class PageWorker:
    """Each answer is the text of JSON."""

    def __init__(self) -> None:
        self._desk = desk.Desk(None, documents.welcome(), LIMITS)

    def answer(self, route: str, body: str, report: Report) -> str:
        """Answer what the server would be sent at `/api/` and a route. Null if it was stopped."""
        try:
            with watch.followed_by(_PageProgress(report).follow):
                return _as_json(lambda: self._routed(route, json.loads(body)))
        except _Stopped:
            return "null"

    def _routed(self, route: str, body: object) -> Json:
        if route.startswith("run/"):
            return tasks.answer(self._desk.page_request(route.removeprefix("run/"), body))
        return {"example": self._desk.example, "complete": self._desk.complete}[route](body)

    def refusal_of_size(self, size: int) -> str | None:
        """Return the answer to a file that is too large to be read, or else None."""
        try:
            self._desk.check_size(size)
        except Fault as fault:
            return json.dumps(desk.failure(fault))
        return None

    def drop(self, name: str, buffer: _JsBuffer, rgba: _JsBuffer | None, width: int | None) -> str:
        """Take a dropped file, with its rows of pixels if the browser has decoded it."""

        def take() -> Json:
            data = buffer.to_bytes()
            if rgba and width:
                pixels = np.frombuffer(rgba.to_bytes(), np.uint8).reshape(-1, width, 4)
                opening.keep_decoded(data, pixels)
            return self._desk.drop(name, data)

        return _as_json(take)


def _as_json(work: Callable[[], Json]) -> str:
    try:
        answer = work()
    except SpecError as error:
        answer = desk.failure(error)
    except desk.Malformed as error:
        answer = desk.failure(Fault(f"this link or draft is damaged: {error}"))
    except MemoryError:
        answer = desk.failure(Fault("the browser has run out of memory", BY_COMMAND))
    except Exception as error:
        # This goes to the browser's console, for whoever mends it.
        traceback.print_exc()
        answer = desk.failure(Fault(f"this has gone wrong in the browser ({error})", BY_COMMAND))
    return json.dumps(answer)
