"""Records scenes, as fast as they can be drawn."""

from collections.abc import Sequence
from math import inf
from typing import TYPE_CHECKING

from icestrand.pixels.frame import flatten

from ..scenes.scene import Entry, MediaError, Warn, log_warning
from ..scenes.stage import Stage
from ..scenes.timeline import Timeline

if TYPE_CHECKING:
    from .recording import Recording

_STILL_SECONDS = 1.0  # for a picture with no length. If it is the whole show, it stays for ever
_LONGEST_SCENE_SECONDS = 1e7


def record_entries(
    recording: "Recording",
    entries: Sequence[Entry],
    stage: Stage,
    *,
    loop: bool = False,
    seconds: float = inf,
    warn: Warn = log_warning,
) -> None:
    """Records each entry once, as a scene for the button, and stops after `seconds`.

    With `loop` the first fades in from the last, unless `seconds` may cut that off.
    """
    if any(min(entry.seconds or 0, seconds) > _LONGEST_SCENE_SECONDS for entry in entries):
        raise MediaError(
            f"a stored scene can last {_LONGEST_SCENE_SECONDS:,.0f} s at most. "
            "Give it fewer: the board plays the show again and again."
        )
    lengths = [entry.seconds or entry.scene.seconds(stage) for entry in entries]
    total = min(seconds, sum(inf if length is None else length for length in lengths))
    recording.progress.total_seconds = recording.schedule.seconds + total if total < inf else None

    lead_in = entries[-1:] if loop and entries[0].fade and seconds == inf else []
    with Timeline([*lead_in, *entries], stage, seconds=seconds, warn=warn) as timeline:
        for step in timeline:
            if step.entry < len(lead_in):
                continue
            if step.position == 0:
                recording.schedule.new_scene()
            recording.show(flatten(step.draw(), stage.strips), step.seconds or _STILL_SECONDS)
    recording.progress.total_seconds = None
