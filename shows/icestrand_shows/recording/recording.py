"""One show while it is being recorded: from a frame's channels to the finished file."""

from dataclasses import replace
from pathlib import Path

from icestrand.pixels.encoder import Encoded, Encoder
from icestrand.pixels.values import Values
from icestrand_contract.layout.loading import LayoutLike, load_spec
from icestrand_contract.layout.model import LayoutSpec, refusal
from icestrand_contract.protocol.packets import Request
from icestrand_contract.protocol.show_header import SHOW_FILE, Feature
from icestrand_contract.protocol.status import Status
from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.planning.stored_show import flash_pace, show_room, show_target
from icestrand_platforms.planning.summary import summarize

from ..scenes.scene import MediaError
from .coding import StoredCoder
from .progress import ProgressBar
from .schedule import Schedule
from .show_file import ShowFile

_CODES = {Request.FRAME_LZ4: Feature.LZ4, Request.FRAME_VIDEO: Feature.VIDEO}


class Recording:
    """Takes the frames of a `Recorder`, in the place of boards. Only `save` changes the folder.

    To the `Connection` it is both the `Destination` and its only `Member`.
    `fps` is the rate of the frames that have no time of their own.
    """

    timeout = 0.0  # it never waits

    def __init__(self, layout: LayoutLike, folder: Path, fps: float) -> None:
        spec = load_spec(layout)
        if not spec.settings.standalone:
            cure = "Add a line [standalone] to the layout."
            raise refusal(spec, "[standalone]", f"missing, so no stored show would play. {cure}")
        plan = make_plan(spec)
        summary = summarize(plan)
        self.fps = fps
        self.members = (self,)
        self.strips = spec.strips
        self.color = spec.settings.color
        self.closed = False
        self._dither_bits = plan.design.dither_bits
        self.change_layout(spec)
        self._target = show_target(summary)
        self._newest: Encoded | None = None
        self._is_whole = True  # no frame was left half stored

        coder = StoredCoder(plan.design.description, flash_pace(plan))
        self.file = ShowFile(folder / SHOW_FILE, show_room(summary), coder.longest_seconds)
        self.schedule = Schedule(self.file, coder, fades=spec.settings.interpolate)
        self.progress = ProgressBar()

    @property
    def amps(self) -> float | None:
        return self._newest.amps() if self._newest else None

    def change_layout(self, layout: LayoutSpec) -> None:
        self._encoder = Encoder(layout, dither_bits=self._dither_bits)
        self.layout = layout

    def show(self, channels: Values, seconds: float | None = None) -> None:
        if self.closed:
            raise MediaError("the recording is closed. Show every frame inside its `with` block.")
        self._newest = self._encoder.encode(channels, self.color)
        if not self._is_whole:  # a frame from a `finally` must not hide the first error
            return
        self._is_whole = False
        self.schedule.add(self._newest, seconds or 1 / self.fps)
        self._is_whole = True
        self.progress.update(self.schedule.seconds, self.file.size / self.file.room)

    def flush(self) -> None:
        """Nothing is ever on its way."""

    def statuses(self) -> list[Status]:
        """The frames that are stored count as shown, and those that are skipped as dropped."""
        counts = {"frames_shown": self.file.frames, "frames_dropped": self.schedule.skipped}
        return [Status(**counts, link_errors=0, requests_refused=0)]

    def save(self) -> None:
        if not self._is_whole:
            raise MediaError(f"recording failed on the way, so {self.file.path} is not written.")
        if not self.file.frames:
            raise MediaError("the show has no frame, so nothing is stored. Show at least one.")
        unused = sum(code for kind, code in _CODES.items() if kind not in self.schedule.kinds)
        target = replace(self._target, features=self._target.features & ~unused)
        self.file.save(self.schedule.loop_seconds, target)

    def close(self, patience: float = 0) -> None:
        """Whatever was not saved is gone."""
        self.closed = True
        self.progress.close()
        self.file.close()
