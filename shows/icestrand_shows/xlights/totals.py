"""Checks the imported strips against the channels that the controller is sent."""

from collections.abc import Sequence

from .controllers import Controller
from .report import Remarks
from .strips import ImportedStrip

_MOST_GAPS = 5


def check_totals(controller: Controller, strips: Sequence[ImportedStrip], remarks: Remarks) -> str:
    """A sentence on how many of the controller's channels the strips use, and which not."""
    size = len(controller.channels)
    gaps = []
    reached = 1  # the first channel that no strip so far has
    for strip in sorted(strips, key=lambda strip: strip.channel):
        if strip.channel > reached:
            gaps.append(range(reached, strip.channel))
        reached = max(reached, strip.channels.stop)
        if strip.channels.stop > size + 1:
            remarks.add(
                f"it runs past the controller's {size:,} channels, so its end gets no data, or "
                "another controller's. Give the controller more channels in xLights.",
                strip.name,
            )
    if reached <= size:
        gaps.append(range(reached, size + 1))

    if reached > size + 1:
        return f"The strips need {reached - 1:,} channels, but the controller has only {size:,}."
    if not gaps:
        return f"The strips use all {size:,} of the controller's channels."
    unused = [f"{gap[0]}-{gap[-1]}" if len(gap) > 1 else str(gap[0]) for gap in gaps[:_MOST_GAPS]]
    return (
        f"The strips use {size - sum(map(len, gaps)):,} of the controller's {size:,} channels. "
        f"Unused: {', '.join(unused)}{' and more' if len(gaps) > _MOST_GAPS else ''}."
    )
