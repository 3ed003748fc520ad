"""Writing in independent parts, here or on other machines."""

from collections.abc import Callable, Sequence
from pathlib import Path

from roaddust.progress import track

# A job writes one part of a format into a folder. It can be pickled, and run again if it was cut short.
Job = Callable[[Path], object]
JobRunner = Callable[[Sequence[Job], Path], None]


def run_here(jobs: Sequence[Job], folder: Path) -> None:
    """Run jobs one after another in this process."""
    for job in track(jobs):
        job(folder)
