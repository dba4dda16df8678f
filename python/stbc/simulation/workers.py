# SPDX-License-Identifier: GPL-3.0-or-later
"""Where batches run: on this machine's cores, or on a Dask cluster."""

import contextlib
import logging
import os
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from typing import Any, Callable, ContextManager, Iterator, NamedTuple, Optional

MAX_WORKERS = 1024
CONNECT_SECONDS = 10  # ample for a scheduler that is up; a wrong address fails soon


class Workers(NamedTuple):
    executor: Executor
    #: How many batches can run at once. A cluster's workers come and go.
    capacity: Callable[[], int]
    #: Long enough to hide the cost of handing a batch out, and short enough for Ctrl-C.
    batch_seconds: float


def open_workers(
    count: Optional[int], scheduler: Optional[str]
) -> ContextManager[Workers]:
    if scheduler is not None:
        if count is not None:
            raise ValueError(
                "give workers or a scheduler, not both: a cluster has its own"
            )
        return _cluster(scheduler)
    return _threads(thread_count(count))


def thread_count(workers: Optional[int]) -> int:
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise ValueError(f"workers must be from 1 to {MAX_WORKERS}, not {workers}")
    return workers or len(os.sched_getaffinity(0))


@contextlib.contextmanager
def _threads(count: int) -> Iterator[Workers]:
    """Threads suffice: a batch runs in C++ or in a flowgraph, without the GIL."""
    executor = ThreadPoolExecutor(count)
    try:
        yield Workers(executor, lambda: count, 0.2)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    """Dask runs a batch again elsewhere when its worker dies."""
    try:
        import distributed
    except ImportError:
        raise ValueError(
            "a scheduler needs Dask's distributed; `gr_stbc doctor` says how to get it"
        ) from None

    with _without_dask_tracebacks(), _connect(distributed, address) as client:

        def capacity() -> int:
            info = client.scheduler_info()
            # Dask from 2025.4 lists only five workers, but gives the total.
            listed = sum(each["nthreads"] for each in info.get("workers", {}).values())
            return int(info.get("total_threads", listed))

        try:
            yield Workers(client.get_executor(pure=False), capacity, 1.0)
        except (ImportError, distributed.KilledWorker) as error:
            raise OSError(
                f"the workers at {address} cannot run the simulation; each needs this "
                f"version of gr-stbc on its Python's path: {error}"
            ) from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise OSError(f"lost the Dask scheduler at {address}") from None


def _connect(distributed: Any, address: str) -> "contextlib.closing[Any]":
    # A client that is given a malformed address takes 20 seconds to give up.
    try:
        host, port = distributed.comm.get_address_host_port(address)
    except ValueError:
        host, port = "", 0
    if not host or not 0 < port < 1 << 16:
        raise ValueError(f"'{address}' is no scheduler's address; one is tcp://HOST:8786")
    try:
        return contextlib.closing(
            distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        )
    except (OSError, TypeError) as error:  # TypeError: tls:// without certificates
        raise OSError(f"no Dask scheduler answers at {address}: {error}") from None


@contextlib.contextmanager
def _without_dask_tracebacks() -> Iterator[None]:
    """Dask logs several for each fault, which is then raised here in plain words."""

    def has_none(record: logging.LogRecord) -> bool:
        return not record.exc_info

    # Dask logs under the name of whichever module called the failing function.
    loggers = list(map(logging.getLogger, ["distributed.client", "asyncio.events"]))
    for logger in loggers:
        logger.addFilter(has_none)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(has_none)
