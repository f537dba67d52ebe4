"""The board of `icestrand demo`, and the picture that is made of its frames."""

from collections.abc import Sequence

from icestrand_contract.layout.loading import load_spec
from icestrand_contract.layout.model import LayoutSpec

from ...planning.plan import BUILT_IN
from ..picture import Recording, as_hung
from ..refresh import Pixels
from .board import why_slow

# What Amaranth's simulator manages in about a minute.
_SMALL = {"board": "icebreaker", "strips": [{"chip": "lc8812b", "length": 16, "count": 4}]}
_FRAME_SECONDS = 0.08


def demo_setup() -> tuple[LayoutSpec, int]:
    """A layout and a number of frames that suit this computer's simulator."""
    return (load_spec(_SMALL), 3) if why_slow() else (load_spec(BUILT_IN), 24)


def save_demo(recording: Recording, layout: LayoutSpec, frames: Sequence[list[Pixels]]) -> None:
    for number, frame in enumerate(frames):
        recording.add(number * _FRAME_SECONDS, as_hung(layout, frame))
    recording.save(len(frames) * _FRAME_SECONDS)
