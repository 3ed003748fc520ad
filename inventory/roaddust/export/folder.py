"""Replace the results in a folder whole or not at all, and leave everything else there alone.

Files are written to a hidden draft folder and renamed into place only when all are finished. A manifest
lists them, so the next run knows which files are its own to replace. A run killed among the renames
leaves a journal, from which the next run puts the earlier results back before it starts.
"""

import json
import os
import re
import secrets
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Literal

from filelock import FileLock, Timeout

from roaddust.core.wording import round_figure
from roaddust.errors import InputError

MANIFEST = ".roaddust-files"
_WORK = ".roaddust-work"
_LOCK = ".roaddust-lock"
_SEAL = "summary.json"  # leaves first and arrives last, so a folder that has it is complete

Command = Literal["run", "compare", "plan"]
_OWN_FILES: dict[Command, str] = {"compare": "comparison.csv", "plan": "plan.toml"}  # tell whose a folder is


@dataclass
class Draft:
    folder: Path
    published: list[Path] = field(default_factory=list)


def check_writable(folder: Path, *, command: Command = "run") -> None:
    """Refuse a folder that cannot take a command's results, without creating it."""
    try:
        tempfile.TemporaryFile(dir=_nearest_existing(folder)).close()
    except OSError as error:
        raise InputError(
            f"Results cannot be written to {folder}: {error.strerror}.",
            "Choose another folder with --out, or make this one writable.",
        ) from error
    _check_replaceable(folder, _earlier_results(folder), command)


def _earlier_results(folder: Path) -> list[str]:
    return [name for name in _read_names(folder / MANIFEST, folder) if (folder / name).is_file()]


def _check_replaceable(folder: Path, names: Sequence[str], command: Command) -> None:
    listed = _read_names(folder / MANIFEST, folder)
    earlier = next((one for one, name in _OWN_FILES.items() if name in listed), "run")
    if earlier != command and _earlier_results(folder):
        raise InputError(
            f"{folder} holds the results of `roaddust {earlier}`, which those of {command} would replace.",
            f"Choose another folder with --out, such as {folder / command}.",
        )
    # SQLite would lay the pages of such a file over the new GeoPackage.
    for log in (folder / f"{name}{end}" for name in names for end in ("-wal", "-journal")):
        if ".gpkg-" in log.name and log.exists():
            raise InputError(
                f"{log.with_suffix('.gpkg')} is open in another program, such as QGIS.",
                f"Close it, or choose another folder with --out. If no program has it, delete {log.name}.",
            )


@contextmanager
def publishing(folder: Path, *, inputs: Sequence[Path] = (), command: Command = "run") -> Iterator[Draft]:
    """Give an empty folder to write in; when the block succeeds, its files replace the earlier results."""
    check_writable(folder, command=command)
    folder.mkdir(parents=True, exist_ok=True)
    work = folder / _WORK
    with _locked(folder):
        _roll_back(folder, work)
        # A name of its own, in case the workers of a killed run are still writing to theirs.
        draft = Draft(work / secrets.token_hex(4))
        try:
            draft.folder.mkdir(parents=True)
            with _disk_faults_as_os_errors():
                yield draft
            draft.folder.rename(work / "new")
            draft.published = _swap(folder, work, inputs, command)
        finally:
            _roll_back(folder, work)


def check_space(folder: Path, needed_bytes: float) -> None:
    """Refuse results that cannot fit on the folder's disk."""
    free = shutil.disk_usage(_nearest_existing(folder)).free
    if needed_bytes > free:
        needed_gb, free_gb = (round_figure(size / 1e9) for size in (needed_bytes, free))
        raise InputError(
            f"The results need about {needed_gb} GB, and {folder} has {free_gb} GB free.",
            "Free some space, choose another folder with --out, or use fewer hours, cells or formats.",
        )


def _nearest_existing(folder: Path) -> Path:
    return next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))


@contextmanager
def _disk_faults_as_os_errors() -> Iterator[None]:
    """NetCDF, HDF5 and GDAL report a full disk as a RuntimeError."""
    try:
        yield
    except RuntimeError as error:
        if re.search(r"HDF error|errno = |No space|too large|disk is full|I/O error", str(error)):
            raise OSError(f"A result could not be written: {error}") from error
        raise


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    try:
        lock = FileLock(folder / _LOCK, timeout=0).acquire()
    except Timeout:
        raise InputError(
            f"Another run is writing to {folder}.", "Wait for it to end, or choose another folder with --out."
        ) from None
    with lock:
        yield


def _swap(folder: Path, work: Path, inputs: Sequence[Path], command: Command) -> list[Path]:
    draft = work / "new"
    new = sorted(path.relative_to(draft).as_posix() for path in draft.rglob("*") if path.is_file())
    old = _earlier_results(folder)
    _check_replaceable(folder, [*old, *new], command)
    # A GIS keeps a raster's statistics and pyramids beside it, and would show them for the new one.
    sidecars = (
        f"{name}{end}" for name in old if name.endswith((".tif", ".nc")) for end in (".aux.xml", ".ovr")
    )
    old += [name for name in list(sidecars) if name not in old and (folder / name).is_file()]
    if clash := {(folder / name).resolve() for name in (*old, *new)} & set(inputs):
        raise InputError(
            f"{clash.pop()} is an input of this run, and its results would replace it.",
            "Choose another folder with --out, or copy that file elsewhere.",
        )
    for name in set(new) - set(old):
        _set_aside(folder / name)
    (draft / MANIFEST).write_text(json.dumps(new, indent=0), encoding="utf-8")
    leaving = sorted([*old, MANIFEST], key=lambda name: name != _SEAL)
    arriving = sorted([MANIFEST, *new], key=lambda name: name == _SEAL)
    for name in leaving:
        (work / "old" / name).parent.mkdir(parents=True, exist_ok=True)
        if (folder / name).exists():
            (folder / name).replace(work / "old" / name)
    (work / "plan").write_text(json.dumps(arriving), encoding="utf-8")
    (work / "plan").replace(work / "arriving")
    for name in arriving:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (draft / name).replace(folder / name)
    (work / "arriving").replace(work / "done")
    _remove_empty_parents(folder, old)
    return [folder / name for name in new]


def _roll_back(folder: Path, work: Path) -> None:
    """Undo a swap that did not finish, and clear the drafts away. It can itself be cut short and rerun."""
    if (work / "done").exists():
        shutil.rmtree(work / "old", ignore_errors=True)
        if (work / "old").exists():  # still open in another program: the marker must outlast it
            return
    arrived = _read_names(work / "arriving", folder)
    for name in reversed(arrived):
        if not (work / "new" / name).exists():
            (folder / name).unlink(missing_ok=True)
    _remove_empty_parents(folder, arrived)
    (work / "arriving").unlink(missing_ok=True)
    for path in sorted((work / "old").rglob("*"), key=lambda path: path.name == _SEAL):
        if path.is_file():
            target = folder / path.relative_to(work / "old")
            target.parent.mkdir(parents=True, exist_ok=True)
            path.replace(target)
    shutil.rmtree(work, ignore_errors=True)


def _read_names(listing: Path, folder: Path) -> list[str]:
    """Read a list of files, ignoring a damaged list and any name that leads out of the folder."""
    try:
        names = json.loads(listing.read_text(encoding="utf-8"))
        return [name for name in names if folder.resolve() in (folder / name).resolve().parents]
    except (OSError, ValueError, TypeError):
        return []


def _set_aside(path: Path) -> None:
    """Rename a file of the user's own that stands where a result belongs."""
    if os.path.lexists(path):
        names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in count(1))
        kept = path.rename(next(name for name in names if not name.exists()))
        warnings.warn(f"{path} was not written by roaddust; it is kept as {kept.name}.", stacklevel=2)


def _remove_empty_parents(folder: Path, names: Sequence[str]) -> None:
    parents = {parent for name in names for parent in Path(name).parents[:-1]}
    for parent in sorted(parents, reverse=True):
        with suppress(OSError):
            (folder / parent).rmdir()
