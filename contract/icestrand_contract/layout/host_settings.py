"""The settings that a board does not hold, and that apply only when a host has the layout."""

from .keys import COLOR_KEYS, TINT_KEYS
from .model import Color, LayoutSpec, Tint


def host_settings(layout: LayoutSpec) -> tuple[str, ...]:
    """The host's settings that `layout` uses, each named as it is in the file."""
    settings, strips = layout.settings, layout.strips
    used = {key: getattr(settings.color, key) != getattr(Color, key) for key in COLOR_KEYS}
    for key in TINT_KEYS:
        used[key] |= any(getattr(strip.tint, key) != getattr(Tint, key) for strip in strips)
    used["reverse"] = any(strip.reverse for strip in strips)
    used["channel"] = any(strip.channel is not None for strip in strips)
    used["[matrix]"] = settings.matrix is not None
    used["[map]"] = settings.map is not None
    return tuple(key for key, is_used in used.items() if is_used)
