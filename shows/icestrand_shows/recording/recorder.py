"""`icestrand_shows.record`, and the recorder that it returns."""

import weakref
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from icestrand.connection import Connection
from icestrand_contract.layout.loading import LayoutLike
from icestrand_contract.layout.table import TableReader

from ..scenes.scene import log_warning
from ..scenes.stage import DEFAULT_FPS, MAX_FPS, MIN_FPS

if TYPE_CHECKING:
    from .recording import Recording


def record(
    layout: LayoutLike, out: str | PathLike[str] = "build", *, fps: float = DEFAULT_FPS
) -> "Recorder":
    """Records a show for a board with `[standalone]`, as show.bin in the folder `out`.

    Each frame that is shown lasts 1 / `fps` seconds, however long it took to draw.
    """
    from .recording import Recording  # here, since planning a layout loads Amaranth

    rate = TableReader({}, "record", ()).as_number("fps", fps, MIN_FPS, MAX_FPS)
    return Recorder(Recording(layout, Path(out), rate))


class Recorder(Connection):
    """A `Connection` to no board, whose frames become a stored show.

    `close` writes the file, and so does leaving a `with` block, unless that is by an exception.
    """

    def __init__(self, recording: "Recording") -> None:
        super().__init__(recording)
        self._recording = recording
        reminder = f"{recording.file.path} is not written, since its recorder was never closed."
        self._reminder = weakref.finalize(self, log_warning, reminder)

    def new_scene(self) -> None:
        """Makes the next frame the start of a scene, which the board's button steps to."""
        self._recording.schedule.new_scene()

    def close(self) -> None:
        """Writes the file."""
        self._reminder.detach()
        try:
            if not self._recording.closed:
                self._recording.save()
        finally:
            super().close()

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        self._reminder.detach()
        if error_type is None:
            self.close()
        super().__exit__(error_type)


def recording_of(leds: Connection) -> "Recording | None":
    """Where the frames go, if `leds` is a recorder."""
    return leds._recording if isinstance(leds, Recorder) else None  # noqa: SLF001 (our own class)
