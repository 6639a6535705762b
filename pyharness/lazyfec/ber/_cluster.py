"""Runs tasks on a Dask cluster, which repeats those of a worker that dies."""

from __future__ import annotations

import importlib
import logging
import pickle
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import ExitStack, contextmanager
from typing import Any

from lazyfec._base.arguments import brief
from lazyfec._base.extras import lack_of
from lazyfec.ber._settings import Settings
from lazyfec.ber._tasks import Outcome, Task

_CONNECT_SECONDS = 5.0
_FIRST_WORKER_SECONDS = 10.0
_NEW_WORKER_SECONDS = 60.0  # after the last one has gone
_CENSUS_SECONDS = 0.5
_TASK_SECONDS = 0.25
_TASKS_A_SECOND = 100  # from all workers, since each costs the scheduler milliseconds
_CLIENT_LOGS = ("distributed.client", "distributed.batched", "tornado.application")
_TLS_SETTINGS = "distributed.comm.tls.ca-file, .client.cert and .client.key"
_ADDRESS = re.compile(r"((tcp|tls|ws|wss)://)?([\w.-]+|\[[\w:.%]+\]):(?P<port>\d{1,5})")


def check_address(address: Any) -> None:
    """Refuse what cannot name a scheduler, or cannot be reached without the extra."""
    found = _ADDRESS.fullmatch(address) if isinstance(address, str) else None
    if not found or not 0 < int(found["port"]) < 1 << 16:
        error = ValueError if isinstance(address, str) else TypeError
        raise error(f"scheduler must be an address such as tcp://HOST:8786, not {brief(address)}")
    if lack := lack_of("cluster", "a Dask cluster", "distributed"):
        raise ImportError(lack)


def _remote_function(settings: Settings) -> Callable[[tuple[int, ...]], object]:
    """Make a function that travels whole, with plain data only.

    So the scheduler needs no lazyfec, and a worker with the wrong one can say so.
    """
    packed, kernel = pickle.dumps(settings), settings.kernel
    wanted = (settings.library_version, settings.simulation_version)

    def simulate_batches(task: Any) -> object:
        try:
            import lazyfec
            from lazyfec.ber._tasks import perform_packed
            from lazyfec.ber._trials import SIMULATION_VERSION
        except ImportError as error:
            return f"cannot import the simulator ({error}): install lazyfec {wanted[0]} there"
        found = (lazyfec.__version__, SIMULATION_VERSION)
        if found != wanted:
            return (
                f"has lazyfec {found[0]} (simulation version {found[1]}), and this run needs "
                f"{wanted[0]} (simulation version {wanted[1]}): install the same everywhere"
            )
        if kernel not in lazyfec.kernels():
            return (
                f"cannot run the kernel {kernel}, which all workers must share: "
                f"choose a kernel from {', '.join(lazyfec.kernels())}"
            )
        return perform_packed(packed, task)

    return simulate_batches


@contextmanager
def _quiet_client() -> Iterator[None]:
    """Drop the tracebacks that Dask logs as a connection goes. The pool raises its own error."""

    def drop(_: logging.LogRecord) -> bool:
        return False

    with ExitStack() as filters:
        for logger in map(logging.getLogger, _CLIENT_LOGS):
            logger.addFilter(drop)
            filters.callback(logger.removeFilter, drop)
        yield


def _check_certificates(dask: Any, address: str) -> None:
    try:
        if dask.Security().get_connection_args("client")["ssl_context"]:
            return
        fault = "Dask's configuration has none"
    except (OSError, ValueError) as error:
        fault = f"those of Dask's configuration cannot be loaded ({error})"
    raise ConnectionError(f"{address} needs certificates, and {fault}: set {_TLS_SETTINGS}")


def _connect(dask: Any, address: str) -> Any:
    encrypted = address.startswith(("tls:", "wss:"))
    if encrypted:
        _check_certificates(dask, address)
    try:
        return dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, futures.TimeoutError):
        advice = f", or check {_TLS_SETTINGS}" if encrypted else ""
        raise ConnectionError(
            f"no Dask scheduler answers at {address}: start one with `dask scheduler`{advice}"
        ) from None
    except TypeError as error:  # the scheduler's, at a request that it does not know
        raise ConnectionError(
            f"the scheduler at {address} does not understand Dask {dask.__version__} ({error}): "
            "use one version of Dask and of Python everywhere"
        ) from None


def _check_pythons(versions: dict[str, Any]) -> None:
    """Refuse another Python, which would misread or crash on the bytecode of a task."""
    ours = "{}.{}".format(*sys.version_info)
    workers = {f"worker {address}": found for address, found in versions["workers"].items()}
    for name, found in {"scheduler": versions["scheduler"], **workers}.items():
        theirs = ".".join(found["host"]["python"].split(".")[:2])
        if theirs != ours:
            raise RuntimeError(
                f"the Dask {name} runs Python {theirs}, and this is Python {ours}: "
                "tasks are pickled functions, so use one version of Python everywhere"
            )


class DaskPool:
    """Keeps two tasks submitted for each thread of the cluster, as workers come and go."""

    def __init__(self, settings: Settings, address: str) -> None:
        self._dask = importlib.import_module("distributed")
        self._address = address
        self._function = _remote_function(settings)
        self._pending: set[futures.Future[Any]] = set()
        self._checked_workers: set[str] | None = None
        with ExitStack() as resources:
            resources.enter_context(_quiet_client())
            # Dask's table of differing versions is held back, in case one line says it better.
            with warnings.catch_warnings(record=True) as remarks:
                warnings.simplefilter("always", self._dask.versions.VersionMismatchWarning)
                self._client = _connect(self._dask, address)
            resources.callback(self._client.close)
            self._executor = self._client.get_executor(pure=False)
            self._count_workers(_FIRST_WORKER_SECONDS)
            for remark in remarks:
                warnings.warn(remark.message, stacklevel=1)
            self._resources = resources.pop_all()

    def _lost(self) -> ConnectionError:
        return ConnectionError(
            f"lost the Dask scheduler at {self._address}: a run with an output file can be resumed"
        )

    def _threads(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        try:
            workers = self._client.nthreads()
            is_known = self._checked_workers == set(workers)
            versions = None if is_known else self._client.get_versions()
        except (OSError, RuntimeError, AttributeError):  # Dask's, as its connection goes
            raise self._lost() from None
        if versions:
            _check_pythons(versions)
            self._checked_workers = set(workers)
        return int(sum(workers.values()))

    def _count_workers(self, patience: float) -> None:
        deadline = time.monotonic() + patience
        while not (threads := self._threads()):
            if time.monotonic() > deadline:
                raise ConnectionError(
                    f"the Dask cluster at {self._address} has had no workers for {patience:g} s: "
                    f"start some with `dask worker {self._address}`"
                )
            time.sleep(0.1)
        self.slots = 2 * threads
        self.task_seconds = max(_TASK_SECONDS, threads / _TASKS_A_SECOND)
        self._counted = time.monotonic()

    def submit(self, task: Task) -> None:
        if self._client.status != "running":
            raise self._lost()
        self._pending.add(self._executor.submit(self._function, tuple(task)))

    def collect(self, timeout: float) -> list[Outcome]:
        if time.monotonic() > self._counted + _CENSUS_SECONDS:
            self._count_workers(_NEW_WORKER_SECONDS)
        done, self._pending = futures.wait(self._pending, timeout, futures.FIRST_COMPLETED)
        return [self._outcome(future) for future in done]

    def _outcome(self, future: futures.Future[Any]) -> Outcome:
        try:
            answer: Outcome | str = future.result()
        except (futures.CancelledError, OSError):
            raise self._lost() from None
        except self._dask.KilledWorker:
            raise RuntimeError(
                "several Dask workers died on the same frames, perhaps out of memory"
            ) from None
        if isinstance(answer, str):
            raise RuntimeError(f"a Dask worker {answer}")
        return answer

    def close(self) -> None:
        self._resources.close()
