"""What the commands share of the terminal: plain text, tables and progress."""

import re
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TaskID, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from roaddust.core.progress import listening

_LOGGED_AFTER_S = 2.0


def plain(text: str) -> Text:
    """Wrap text so that neither markup nor control codes in a user's words take effect."""
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text))


def say(text: str = "", *, style: str | None = None, stderr: bool = False) -> None:
    """Print a line, leaving any wrapping to the terminal so that paths can be copied."""
    Console(stderr=stderr, highlight=False).print(plain(text), style=style, soft_wrap=True)


def show_table(columns: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1) -> None:
    """Print a table whose first columns are text and whose others are figures."""
    table = Table(box=None, header_style="bold")
    for number, name in enumerate(columns):
        table.add_column(plain(name), justify="left" if number < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(plain, row))
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 160
    console.print(table)


def show_files(folder: Path, files: Iterable[Path]) -> None:
    """Say where results went, naming a folder of files once."""
    names = dict.fromkeys(file.relative_to(folder).parts[0] for file in files)
    say(f"\nWritten to {folder}: {', '.join(names)}")


def show_notes(remarks: Iterable[str], warnings: Iterable[str], *, stderr: bool = False) -> None:
    for remark in remarks:
        say(f"Note: {remark}", style="dim", stderr=stderr)
    for warning in warnings:
        say(f"Warning: {warning}", style="yellow", stderr=stderr)


class _Bars:
    """Shows stages as bars in a terminal; in a log, each long stage leaves one line."""

    def __init__(self, bars: Progress) -> None:
        self.bars = bars
        self.open: list[tuple[TaskID, float]] = []

    def begin(self, name: str) -> None:
        self.open.append((self.bars.add_task(name, total=None), time.monotonic()))

    def advance(self, done: int, total: int) -> None:
        if self.open:
            self.bars.update(self.open[-1][0], completed=done, total=total)

    def end(self, name: str) -> None:
        task, started = self.open.pop()
        self.bars.remove_task(task)
        if self.bars.disable and (seconds := time.monotonic() - started) > _LOGGED_AFTER_S:
            say(f"{name}: {seconds:.0f} s", stderr=True)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show the stages of the enclosed work on standard error."""
    console = Console(stderr=True)
    columns = (
        SpinnerColumn("line"),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
    )
    bars = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    with bars, listening(_Bars(bars)):
        yield
