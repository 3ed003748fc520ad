"""Run the jobs that write hourly files on dask.distributed."""

import asyncio
import logging
import pickle
import threading
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from roaddust.core.progress import track
from roaddust.errors import InputError
from roaddust.export.jobs import Job, running_with
from roaddust.version import __version__

_CONNECT_S = 10
_WORKERS_WAIT_S = 600  # long enough for a batch system to start them
_one_at_a_time = threading.Lock()  # the NetCDF library is not safe in a worker's threads


@contextmanager
def on_cluster(scheduler: str | None = None, *, workers: int | None = None) -> Iterator[None]:
    """Write the enclosed results on a cluster: emissions.zarr by region, and model files by day.

    It connects to a scheduler and waits for `workers`, or with no scheduler starts that many on this machine.
    """
    try:
        import zarr  # noqa: F401
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "Running on a cluster needs dask.distributed and zarr, which are not both installed.",
            "Install roaddust with its `cluster` extra.",
        ) from error
    local = {"n_workers": workers, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    options: dict[str, Any] = (
        {"address": scheduler} if scheduler else {**local, "silence_logs": logging.ERROR}
    )
    try:
        if scheduler:
            with ThreadPoolExecutor(1) as thread:  # a notebook's own loop is already running
                thread.submit(asyncio.run, _greet(scheduler)).result()
        client = Client(timeout=_CONNECT_S if scheduler else "120s", set_as_default=False, **options)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No dask scheduler answers at {scheduler or 'this machine'}. {error}".strip(),
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786.",
        ) from error
    with client:
        try:
            client.wait_for_workers(workers or 1, timeout=_WORKERS_WAIT_S)
        except TimeoutError as error:
            raise InputError(str(error), "Start more workers, or ask for fewer with --workers.") from error
        with running_with(partial(_run_on, client)):
            yield


async def _greet(address: str) -> None:
    """A client would wait for ever on a port that accepts it and then says nothing, as a dashboard does."""
    from distributed import Security
    from distributed.comm.core import connect

    connection = connect(address, timeout=_CONNECT_S, **Security().get_connection_args("client"))
    await (await asyncio.wait_for(connection, _CONNECT_S)).close()


def _run_on(client: Any, jobs: Sequence[Job], folder: Path) -> None:
    from distributed import as_completed

    # The jobs share their weights, so they travel as one value. As a task's result, and not scattered
    # data, it is made again when a worker that holds it dies.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        shared = client.submit(_unpack, pickle.dumps(jobs), __version__, pure=False)
    futures = client.map(_run_job, range(len(jobs)), jobs=shared, folder=folder.resolve(), pure=False)
    finished = as_completed(futures, loop=client.loop)
    try:
        for _ in track(futures):
            next(finished).result()
    finally:
        client.cancel(futures)


def _unpack(jobs: bytes, version: str) -> Sequence[Job]:
    if version != __version__:
        raise InputError(
            f"A worker has roaddust {__version__}, and this machine has {version}.",
            "Install the same version on all machines.",
        )
    return pickle.loads(jobs)


def _run_job(number: int, *, jobs: Sequence[Job], folder: Path) -> None:
    if not folder.is_dir():
        raise InputError(
            f"A worker cannot see the output folder {folder}.",
            "Choose with --out a folder that all machines mount under the same path.",
        )
    with _one_at_a_time:
        jobs[number](folder)
