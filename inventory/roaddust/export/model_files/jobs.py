"""Files as independent jobs."""

from collections.abc import Callable, Sequence
from pathlib import Path

from roaddust.progress import track

Job = Callable[[Path], None]


def run_jobs(jobs: Sequence[Job], folder: Path) -> None:
    """Run jobs in turn."""
    for job in track(jobs):
        job(folder)


def place(folder: Path, model: str, name: str) -> Path:
    """Return the path of a model's file, making the model's folder if this job is the first."""
    (folder / model).mkdir(exist_ok=True)
    return folder / model / name
