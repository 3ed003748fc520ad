"""Writing in independent parts, here or on other machines."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from roaddust.core.progress import track

# A job writes one part of a format into a folder. It can be pickled, and run again if it was cut short.
Job = Callable[[Path], object]
JobRunner = Callable[[Sequence[Job], Path], None]

_runner: ContextVar[JobRunner | None] = ContextVar("runner", default=None)


@contextmanager
def running_with(runner: JobRunner) -> Iterator[None]:
    """Hand the jobs of the enclosed work to `runner`."""
    token = _runner.set(runner)
    try:
        yield
    finally:
        _runner.reset(token)


def is_distributed() -> bool:
    return _runner.get() is not None


def run_jobs(jobs: Sequence[Job], folder: Path) -> None:
    """Run jobs on the cluster if there is one, and else in turn."""
    if runner := _runner.get():
        runner(jobs, folder)
        return
    for job in track(jobs):
        job(folder)


def place(folder: Path, model: str, name: str) -> Path:
    """Return the path of a model's file, making the model's folder if this job is the first."""
    (folder / model).mkdir(exist_ok=True)
    return folder / model / name
