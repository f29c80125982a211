"""A progress bar on standard error, shown only once work has proved slow."""

import sys
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_PATIENCE = 0.7
#: Seconds between lines, where standard error is a file.
_LOG_EVERY = 10


class ProgressBar:
    def __init__(self) -> None:
        self._since = time.monotonic()
        self._bar: tuple[Progress, TaskID] | None = None

    def __call__(self, doing: str, done: int, total: int) -> None:
        waited = time.monotonic() - self._since
        if not sys.stderr.isatty():
            if waited > _LOG_EVERY:
                print(f"{doing}: {done / max(total, 1):.0%}", file=sys.stderr)
                self._since = time.monotonic()
        elif waited > _PATIENCE:
            bar, task = self._bar = self._bar or _start()
            bar.update(task, description=doing, completed=done, total=total)

    def close(self) -> None:
        if self._bar:
            self._bar[0].stop()


def _start() -> "tuple[Progress, TaskID]":
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        # A file's name is text, never markup.
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
    )
    bar.start()
    return bar, bar.add_task("")
