"""A set's items on a Dask cluster whose workers share no disk with the caller.

Which files an item reads is known only when it runs. A worker that lacks one asks for it, and the
caller sends it and submits the work again.
"""

from collections.abc import Generator, Iterable, Mapping
from typing import Any

from patternlang.formats.disk.files import Files, Input, Request
from patternlang.messages.errors import Fault, SpecError, missing_extra
from patternlang.sets import pools
from patternlang.sets.job import ItemOrder, ItemResult, Job, Worker
from patternlang.version import __version__

_KEPT = 16
"""How many inputs stay on the cluster for later items."""


class _Lacks(Exception):
    pass


class _SentFiles(Files):
    def __init__(self, like: Files, sent: Mapping[Request, Input | Fault]) -> None:
        super().__init__(like.limits, like.folder, like.uses)
        self._sent = sent

    def fetch(self, request: Request) -> Input:
        if request not in self._sent:
            raise _Lacks(request)
        found = self._sent[request]
        if isinstance(found, Fault):
            raise found
        return Input(*found)


class _Parcel:
    """Wraps data to hide it from Dask, which searches tuples and lists for tasks of its own."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _make(parcel: _Parcel, *inputs: _Parcel) -> _Parcel:
    job, orders, release = parcel.content
    if release != __version__:
        return _Parcel(Fault(f"a worker has patternlang {__version__}, but this is {release}"))
    worker = Worker(
        job._replace(files=_SentFiles(job.files, dict(sent.content for sent in inputs)))
    )
    try:
        return _Parcel([worker.make(order) for order in orders])
    except _Lacks as lack:
        return _Parcel(lack.args[0])


class Cluster:
    """A `Pool` that makes items on the Dask cluster whose scheduler is at `address`."""

    def __init__(self, job: Job, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise missing_extra("`--scheduler`", "cluster") from None
        self._job = job
        self._sent: dict[Request, object] = {}
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
            self._client.wait_for_workers(1, timeout=60)
        except (OSError, ValueError, RuntimeError) as error:
            raise Fault(f"no Dask scheduler with workers answers at {address}: {error}") from None
        self.width = max(sum(self._client.nthreads().values()), 1)

    def _submit(self, orders: list[ItemOrder], inputs: Mapping[Request, object]) -> Any:
        parcel = _Parcel((self._job, orders, __version__))
        return self._client.submit(_make, parcel, *inputs.values(), pure=False)

    def _input(self, request: Request) -> object:
        if request not in self._sent:
            try:
                found: Input | Fault = self._job.files.fetch(request)
            except Fault as fault:
                found = fault
            self._sent[request] = self._client.scatter(_Parcel((request, found)), hash=False)
            self._sent = dict(list(self._sent.items())[-_KEPT:])
        return self._sent[request]

    def submit(self, orders: list[ItemOrder]) -> pools.Pending:
        inputs = dict(self._sent)
        first = self._submit(orders, inputs)

        def result() -> list[ItemResult]:
            answer = _awaited(first, orders)
            while isinstance(answer, Request):
                inputs[answer] = self._input(answer)
                answer = _awaited(self._submit(orders, inputs), orders)
            if isinstance(answer, SpecError):
                raise answer
            return [made._replace(inputs=frozenset(self._job.files.read)) for made in answer]

        return result

    def close(self) -> None:
        self._client.close()


def _awaited(future: Any, orders: list[ItemOrder]) -> Any:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    try:
        return future.result().content
    except (KilledWorker, CancelledError, OSError):
        raise pools.lost(orders) from None
    except (ImportError, RuntimeError) as error:
        raise Fault(
            f"the cluster cannot run this: {error}", "is patternlang installed on it?"
        ) from None


def anywhere(
    job: Job,
    orders: Iterable[ItemOrder | ItemResult],
    count: int,
    jobs: int | None,
    scheduler: str | None,
) -> Generator[ItemResult, None, None]:
    """Run the orders on the cluster at `scheduler`, or else on this machine, and yield in order."""
    if scheduler:
        yield from pools.through(Cluster(job, scheduler), iter(orders), 0.02)
    else:
        yield from pools.locally(job, orders, count, jobs)
