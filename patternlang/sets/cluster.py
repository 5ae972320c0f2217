"""A set's items on a Dask cluster whose workers share no disk with the caller.

Which files an item reads is known only when it runs. A worker that lacks one asks for it, and the
caller sends it and submits the work again.
"""

from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import CancelledError
from typing import Any

from patternlang.formats.disk.files import Files, Input, Request
from patternlang.messages.errors import Fault, SpecError, missing_extra
from patternlang.sets import pools
from patternlang.sets.job import ItemOrder, ItemResult, Job, Worker
from patternlang.version import __version__

_MOST_INPUTS_KEPT = 16
"""How many inputs stay on the cluster for later items."""
_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60
_GUESSED_SECONDS_EACH = 0.02
"""No item is timed before the cluster is used, so this sets the size of a batch."""


class _InputNotSent(Exception):
    """Stops an item on a worker that has not been sent the file that it asks for."""

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self.request = request


class _SentFiles(Files):
    """A worker's files: those that it was sent, or the faults that came of reading them."""

    def __init__(self, like: Files, sent: Mapping[Request, Input | Fault]) -> None:
        super().__init__(like.limits, like.folder, like.uses)
        self._sent = sent

    def fetch(self, request: Request) -> Input:
        if request not in self._sent:
            raise _InputNotSent(request)
        sent = self._sent[request]
        if isinstance(sent, Fault):
            raise sent
        return Input(*sent)


class _Parcel:
    """Wraps data to hide it from Dask, which searches tuples and lists for tasks of its own."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _make(parcel: _Parcel, *inputs: _Parcel) -> _Parcel:
    """Run a batch on a worker. The answer is its results, a `Request` for a file, or a fault."""
    job, orders, release = parcel.content
    if release != __version__:
        return _Parcel(Fault(f"a worker has patternlang {__version__}, but this is {release}"))
    files = _SentFiles(job.files, dict(sent.content for sent in inputs))
    worker = Worker(job._replace(files=files))
    try:
        return _Parcel([worker.make(order) for order in orders])
    except _InputNotSent as missing:
        return _Parcel(missing.request)


class Cluster:
    """A `Pool` that makes items on the Dask cluster whose scheduler is at `address`."""

    def __init__(self, job: Job, address: str) -> None:
        try:
            # Dask is an extra, and slow to import.
            from distributed import Client, KilledWorker
        except ImportError:
            raise missing_extra("`--scheduler`", "cluster") from None
        self._job = job
        self._signs_of_loss = (KilledWorker, CancelledError, OSError)
        self._sent: dict[Request, object] = {}
        """Dask's handle for each input that is on the cluster, the oldest first."""
        try:
            self._client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
            self._client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except (OSError, ValueError, RuntimeError) as error:
            raise Fault(f"no Dask scheduler with workers answers at {address}: {error}") from None
        self.width = max(sum(self._client.nthreads().values()), 1)

    def _submit(self, orders: list[ItemOrder], inputs: Mapping[Request, object]) -> Any:
        parcel = _Parcel((self._job, orders, __version__))
        return self._client.submit(_make, parcel, *inputs.values(), pure=False)

    def _send(self, request: Request) -> object:
        """Put an input on the cluster, unless it is there, and return Dask's handle for it."""
        if request in self._sent:
            return self._sent[request]
        try:
            content: Input | Fault = self._job.files.fetch(request)
        except Fault as fault:
            # Only the items that read this file are to fail.
            content = fault
        self._sent[request] = self._client.scatter(_Parcel((request, content)), hash=False)
        if len(self._sent) > _MOST_INPUTS_KEPT:
            oldest = next(iter(self._sent))
            del self._sent[oldest]
        return self._sent[request]

    def _awaited(self, future: Any, orders: list[ItemOrder]) -> Any:
        try:
            return future.result().content
        except self._signs_of_loss:
            raise pools.lost(orders) from None
        except (ImportError, RuntimeError) as error:
            hint = "is patternlang installed on it?"
            raise Fault(f"the cluster cannot run this: {error}", hint) from None

    def submit(self, orders: list[ItemOrder]) -> pools.Pending:
        inputs = dict(self._sent)
        first = self._submit(orders, inputs)

        def result() -> list[ItemResult]:
            answer = self._awaited(first, orders)
            while isinstance(answer, Request):
                inputs[answer] = self._send(answer)
                answer = self._awaited(self._submit(orders, inputs), orders)
            if isinstance(answer, SpecError):
                raise answer
            # It is here that the files were read, and so here that their paths are known.
            read = frozenset(self._job.files.read)
            return [item._replace(inputs=read) for item in answer]

        return result

    def close(self) -> None:
        self._client.close()


def make_items(
    job: Job,
    orders: Iterable[ItemOrder | ItemResult],
    count: int,
    jobs: int | None,
    scheduler: str | None,
) -> Generator[ItemResult, None, None]:
    """Run the orders on the cluster at `scheduler`, or else on this machine, and yield in order."""
    if scheduler:
        yield from pools.through(Cluster(job, scheduler), iter(orders), _GUESSED_SECONDS_EACH)
    else:
        yield from pools.locally(job, orders, count, jobs)
