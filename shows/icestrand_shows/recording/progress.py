"""A recording's progress bar, on standard error if that is a terminal."""

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn


class ProgressBar:
    """Shows the share of the show that is recorded, or else the share of the flash in use."""

    def __init__(self) -> None:
        self.total_seconds: float | None = None  # of the whole show, where that is known
        terminal = Console(stderr=True)
        self._bar = Progress(
            TextColumn("Recording"),
            BarColumn(),
            TextColumn("{task.fields[seconds]:.0f} s, in {task.fields[used]:.0%} of the flash"),
            console=terminal,
            refresh_per_second=4,
            transient=True,
            redirect_stdout=False,
            disable=not terminal.is_terminal,
        )
        self._task = self._bar.add_task("", total=1, seconds=0, used=0)
        self._bar.start()

    def update(self, seconds: float, used: float) -> None:
        done = seconds / self.total_seconds if self.total_seconds else used
        self._bar.update(self._task, completed=done, seconds=seconds, used=used)

    def close(self) -> None:
        self._bar.stop()
